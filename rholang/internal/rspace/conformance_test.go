package rspace

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	dbm "github.com/cosmos/cosmos-db"
	"pgregory.net/rapid"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

var implementations = map[string]func() Space{
	"memory":     func() Space { return &Memory{} },
	"concurrent": func() Space { return NewConcurrent() },
	"stored":     func() Space { return NewStored(dbm.NewMemDB()) },
}

func number(n int) *term.Term { return term.Raw(term.Int, int64(n), "", nil) }

func listOf(items ...*term.Term) *term.Term { return term.Raw(term.List, 0, "", items) }

// name makes odd channels long enough to be keyed by hash.
func name(channel int) *term.Term {
	if channel%2 == 1 {
		return term.Raw(term.String, 0, strings.Repeat("long", 20)+fmt.Sprint(channel), nil)
	}
	return number(channel)
}

// In the model a message is (colour, id), and a bind asks for one colour or any.
type (
	modelMessage struct {
		channel, colour, id int
		persistent          bool
	}
	modelBind    struct{ channel, colour int }
	modelReceive struct {
		kind      term.Kind
		binds     []modelBind
		id, group int
	}
	// model keeps two flat lists, and after each change fires the oldest receive
	// that can fire, until none can.
	model struct {
		messages []modelMessage
		receives []modelReceive
	}
)

const anyColour = 2

func (m *model) find(binds []modelBind, taken []int) []int {
	if len(binds) == 0 {
		return taken
	}
	for i, message := range m.messages {
		if b := binds[0]; b.channel == message.channel && (b.colour == anyColour || b.colour == message.colour) && !slices.Contains(taken, i) {
			if all := m.find(binds[1:], append(slices.Clone(taken), i)); all != nil {
				return all
			}
		}
	}
	return nil
}

func (m *model) settle() (fired []string, endless bool) {
	for {
		at := slices.IndexFunc(m.receives, func(r modelReceive) bool { return m.find(r.binds, nil) != nil })
		if at < 0 {
			return fired, false
		}
		r, before := m.receives[at], len(m.messages)
		var ids []int
		for _, i := range m.find(r.binds, nil) {
			ids = append(ids, m.messages[i].id)
		}
		fired = append(fired, fmt.Sprint(r.id, ids))
		m.messages = slices.DeleteFunc(m.messages, func(message modelMessage) bool {
			return r.kind != term.Peek && !message.persistent && slices.Contains(ids, message.id)
		})
		if r.kind != term.Contract {
			m.withdraw(r.group)
		} else if len(m.messages) == before {
			return fired, true
		}
	}
}

func (m *model) withdraw(group int) {
	m.receives = slices.DeleteFunc(m.receives, func(r modelReceive) bool { return r.group == group })
}

func (m *model) clone() *model { return &model{slices.Clone(m.messages), slices.Clone(m.receives)} }

func (r modelReceive) receiver() *Receiver {
	receiver := &Receiver{Kind: r.kind, Continuation: Continuation{
		Block: &bytecode.Block{Params: len(r.binds), Captures: 1}, Captured: []*term.Term{number(r.id)},
	}}
	for i, bind := range r.binds {
		colour := term.Any
		if bind.colour != anyColour {
			colour = number(bind.colour)
		}
		receiver.Binds = append(receiver.Binds, Bind{name(bind.channel), listOf(colour, term.Raw(term.Binder, int64(i), "", nil))})
	}
	return receiver
}

// session drives a space and the model side by side.
type session struct {
	space              Space
	caller             *Caller
	working, committed *model
	fired              []string
	ids                int
	deploys            uint64
}

const channels = 4

func (s *session) begin(t *rapid.T) {
	s.caller = NewCaller(budget.New(nil), func(k Continuation, args []*term.Term) {
		s.fired = append(s.fired, fmt.Sprint(k.Captured[0], args))
	})
	if s.working = s.committed.clone(); s.space.Begin(s.caller) != s.deploys+1 {
		t.Fatal("deploys are not numbered in order")
	}
}

func (s *session) rollback(t *rapid.T) {
	s.space.Rollback()
	s.begin(t)
}

func (s *session) commit(t *rapid.T) {
	s.space.Commit(s.caller)
	s.committed, s.deploys = s.working, s.deploys+1
	s.begin(t)
}

// compare runs an operation that the model has already been told of.
func (s *session) compare(t *rapid.T, operation func()) {
	want, endless := s.working.settle()
	s.fired = nil
	switch err := fail.Catch(operation); {
	case endless && errors.Is(err, gas.ErrOutOfGas):
		s.rollback(t)
	case endless || err != nil || !slices.Equal(s.fired, want):
		t.Fatalf("fired %v (%v); want %v (endless: %v)", s.fired, err, want, endless)
	}
}

func (s *session) produce(t *rapid.T) {
	s.ids++
	m := modelMessage{rapid.IntRange(0, channels-1).Draw(t, "channel"), rapid.IntRange(0, 1).Draw(t, "colour"), s.ids, rapid.IntRange(0, 19).Draw(t, "persistent") == 13}
	s.working.messages = append(s.working.messages, m)
	s.compare(t, func() {
		s.space.Produce(s.caller, name(m.channel), Message{Data: listOf(number(m.colour), number(m.id)), Persistent: m.persistent})
	})
}

func (s *session) consume(t *rapid.T) {
	kind := rapid.SampledFrom([]term.Kind{term.Receive, term.Receive, term.Receive, term.Peek, term.Contract}).Draw(t, "kind")
	count, wait, group := 1, rapid.IntRange(0, 4).Draw(t, "wait") != 3, s.ids+1
	if kind == term.Receive {
		count = rapid.IntRange(1, 3).Draw(t, "choices")
	}
	var choices []*Receiver
	for range count {
		s.ids++
		r := modelReceive{kind: kind, id: s.ids, group: group}
		for range rapid.IntRange(1, 3).Draw(t, "binds") {
			r.binds = append(r.binds, modelBind{rapid.IntRange(0, channels-1).Draw(t, "channel"), rapid.IntRange(0, anyColour).Draw(t, "colour")})
		}
		s.working.receives, choices = append(s.working.receives, r), append(choices, r.receiver())
	}
	s.compare(t, func() {
		if s.space.Consume(s.caller, wait, choices...) != (len(s.fired) > 0) {
			t.Fatal("Consume misreports whether it fired")
		}
	})
	if !wait {
		s.working.withdraw(group)
	}
}

func (s *session) read(t *rapid.T) {
	channel := rapid.IntRange(0, channels-1).Draw(t, "channel")
	var got, want []string
	for _, m := range s.space.Messages(s.caller, name(channel)) {
		got = append(got, fmt.Sprint(m.Data.Kids[1], m.Persistent))
	}
	for _, m := range s.working.messages {
		if m.channel == channel {
			want = append(want, fmt.Sprint(m.id, m.persistent))
		}
	}
	if !slices.Equal(got, want) {
		t.Fatalf("channel %d holds %v; want %v", channel, got, want)
	}
}

func TestConformance(t *testing.T) {
	for _, kind := range slices.Sorted(maps.Keys(implementations)) {
		t.Run(kind, rapid.MakeCheck(func(t *rapid.T) {
			for range 5 {
				s := &session{space: implementations[kind](), committed: &model{}}
				s.begin(t)
				t.Repeat(map[string]func(*rapid.T){
					"produce": s.produce, "produce again": s.produce, "produce more": s.produce, "consume": s.consume, "consume again": s.consume,
					"read": s.read, "commit": s.commit, "commit again": s.commit, "rollback": s.rollback,
				})
			}
		}))
	}
}

// Goroutines race to send and to receive, singly and in joins. Each message must
// be delivered exactly once, or still be waiting.
func TestConcurrentDeliversEachMessageOnce(t *testing.T) {
	const goroutines, rounds = 8, 400
	space, main := NewConcurrent(), NewCaller(budget.New(nil), nil)
	space.Begin(main)
	delivered := make([][]int64, goroutines)
	var running sync.WaitGroup
	for g := range goroutines {
		running.Go(func() {
			c := NewCaller(budget.New(nil), func(_ Continuation, args []*term.Term) {
				for _, arg := range args {
					delivered[g] = append(delivered[g], arg.Num)
				}
			})
			for i := range rounds {
				space.Produce(c, name((g+i)%channels), Message{Data: listOf(number(0), number(g*rounds+i))})
				r := modelReceive{kind: term.Receive, binds: []modelBind{{i % channels, anyColour}}}
				if i%channels == 0 && g%2 == 0 {
					r.binds = append(r.binds, modelBind{1, anyColour})
				}
				space.Consume(c, true, r.receiver())
			}
		})
	}
	running.Wait()
	seen := slices.Concat(delivered...)
	for channel := range channels {
		for _, m := range space.Messages(main, name(channel)) {
			seen = append(seen, m.Data.Kids[1].Num)
		}
	}
	slices.Sort(seen)
	if total := len(seen); total != goroutines*rounds || len(slices.Compact(seen)) != total {
		t.Errorf("saw %d messages, or some twice; want %d", total, goroutines*rounds)
	}
}
