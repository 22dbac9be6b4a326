package rspace

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Store is a key-value store. Get returns nil for a key that is absent.
type Store interface {
	Get(key []byte) ([]byte, error)
	Set(key, value []byte) error
	Delete(key []byte) error
}

// The store holds, with numbers as varints:
//
//	"n"                            format version, deploys so far
//	"c" channel                    first and end position of the messages, then of the receives
//	"c" channel "m"|"r" position   the next position, and the entry
//
// Each queue is a linked list whose last entry points at its end, where the
// next one will go. So adding to a queue reads none of it, and a search reads
// only as far as it looks. Most channels hold one small entry, which then
// follows the positions instead of having a key of its own.
const (
	maxInlineBytes = 1024

	formatVersion = 1
	rootKey       = "n"
	channelPrefix = "c"
	messagesTag   = "m"
	receiversTag  = "r"
)

// Stored is a space in a store. It reads what a deploy looks at, and at Commit
// writes the net change, so what comes and goes within a deploy costs no storage.
type Stored struct {
	store   Store
	deploy  uint64
	groups  uint64
	working map[string]*channel
	lists   map[*channel]*[2]list // for channels that the store had
}

// NewStored returns the space kept in store.
func NewStored(store Store) *Stored { return &Stored{store: store} }

// read returns nil if the key is absent.
func (s *Stored) read(c *Caller, key []byte) *term.Reader {
	value, err := s.store.Get(key)
	if fail.If(err); value == nil {
		return nil
	}
	return &term.Reader{Budget: c.Budget, Data: value, Trusted: true}
}

// Begin implements [Space].
func (s *Stored) Begin(c *Caller) uint64 {
	s.deploy, s.groups, s.working, s.lists = 1, 0, map[string]*channel{}, map[*channel]*[2]list{}
	if r := s.read(c, []byte(rootKey)); r != nil {
		if version := r.Uint(); version > formatVersion {
			fail.Withf(fail.ErrVersion, "the tuple space has version %d, and this release reads up to %d; upgrade quintet", version, formatVersion)
		}
		s.deploy += r.Uint()
		r.End()
	}
	return s.deploy
}

// Produce implements [Space].
func (s *Stored) Produce(c *Caller, channel *term.Term, message Message) {
	c.produce(s, channel, message)
}

// Consume implements [Space].
func (s *Stored) Consume(c *Caller, wait bool, choices ...*Receiver) bool {
	return c.consume(s, wait, choices)
}

// Messages implements [Space].
func (s *Stored) Messages(c *Caller, channel *term.Term) []Message { return c.messages(s, channel) }

// Oldest implements [Space].
func (s *Stored) Oldest(c *Caller, channel *term.Term) (Message, bool) { return c.oldest(s, channel) }

// Rollback implements [Space].
func (s *Stored) Rollback() { s.working, s.lists = nil, nil }

func (s *Stored) open(c *Caller, name *term.Term) *channel {
	key := c.keyOf(name)
	if ch := s.working[string(key)]; ch != nil {
		return ch
	}
	ch := &channel{key: string(key)}
	s.working[ch.key] = ch
	if name.Newest == s.deploy {
		return ch // the store cannot know a name that this deploy made
	}
	ch.kept = true
	c.Allocate(entryCells)
	c.Hold(entryCells)
	if r := s.read(c, []byte(channelPrefix+ch.key)); r != nil {
		c.Allocate(entryCells + len(r.Data)/term.CellBytes)
		c.Hold(entryCells + len(r.Data)/term.CellBytes)
		lists := s.listsOf(ch)
		for i := range lists {
			lists[i].first, lists[i].end = r.Uint(), r.Uint()
			lists[i].expect(nil, lists[i].first)
		}
		for i := range lists {
			if lists[i].first != lists[i].end {
				lists[i].inline = r.Rest()
			}
		}
		s.lists[ch] = lists
	}
	return ch
}

func (s *Stored) listsOf(ch *channel) *[2]list {
	if lists := s.lists[ch]; lists != nil {
		return lists
	}
	return &[2]list{
		{space: s, queue: &ch.messages, key: ch.key, tag: messagesTag},
		{space: s, queue: &ch.receivers, key: ch.key, tag: receiversTag},
	}
}

func (s *Stored) channels(yield func(*channel) bool) { maps.Values(s.working)(yield) }

func (s *Stored) forget(ch *channel) { delete(s.working, ch.key) }

func (s *Stored) newGroupID() groupID {
	s.groups++
	return groupID{s.deploy, s.groups}
}

// write sets a key, or deletes it if value is nil.
type write struct{ key, value []byte }

// Commit implements [Space]. It encodes everything before it writes anything,
// so only the store itself can stop it halfway.
func (s *Stored) Commit(c *Caller) {
	var writes []write
	for _, key := range slices.Sorted(maps.Keys(s.working)) {
		writes = s.appendChanges(c, writes, s.working[key])
	}
	writes = append(writes, write{[]byte(rootKey), appendNumbers(nil, formatVersion, s.deploy)})
	for _, w := range writes {
		if w.value == nil {
			fail.If(s.store.Delete(w.key))
		} else {
			fail.If(s.store.Set(w.key, w.value))
		}
	}
	s.working, s.lists = nil, nil
}

func (s *Stored) appendChanges(c *Caller, writes []write, ch *channel) []write {
	c.Charge(budget.Channel, 0)
	lists := s.listsOf(ch)
	header := func() []byte { return appendNumbers(nil, lists[0].first, lists[0].end, lists[1].first, lists[1].end) }
	before := append(append(header(), lists[0].inline...), lists[1].inline...)
	own := append(lists[0].changes(c), lists[1].changes(c)...)
	after := header()
	if ch.holdsOne() && !lists[0].headHasKey() && !lists[1].headHasKey() {
		if i := slices.IndexFunc(own, func(w write) bool { return w.value != nil }); i >= 0 && len(own[i].value) <= maxInlineBytes {
			after = append(after, own[i].value...)
			own = slices.Delete(own, i, i+1)
		}
	}
	switch writes = append(writes, own...); {
	case slices.Equal(before, after):
		return writes
	case ch.isEmpty():
		return append(writes, write{key: []byte(channelPrefix + ch.key)})
	default:
		return append(writes, write{[]byte(channelPrefix + ch.key), after})
	}
}

func appendNumbers(out []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		out = binary.AppendUvarint(out, n)
	}
	return out
}
