package rholang

import (
	"strings"
	"sync"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/normalize"
	"github.com/quintet-chain/quintet/rholang/internal/rspace"
	"github.com/quintet-chain/quintet/rholang/internal/syntax"
	"github.com/quintet-chain/quintet/rholang/internal/term"
	"github.com/quintet-chain/quintet/rholang/internal/vm"
)

// Space is a tuple space. Deploys and reads on it take turns.
type Space struct {
	inUse   sync.Mutex
	space   rspace.Space
	workers int
}

// NewMemorySpace returns an empty space in memory.
func NewMemorySpace() *Space { return &Space{space: &rspace.Memory{}} }

// NewConcurrentSpace returns an empty space in memory, in which a deploy's
// threads run on that many goroutines. Their order then varies from run to
// run, and with it results and gas, so it cannot serve a chain.
func NewConcurrentSpace(workers int) *Space {
	return &Space{space: rspace.NewConcurrent(), workers: workers}
}

// Store is the storage under a persistent space; a cosmos-db DB is one. Get
// returns nil for a key that is absent. A store may charge gas for its work.
type Store interface {
	Get(key []byte) ([]byte, error)
	Set(key, value []byte) error
	Delete(key []byte) error
}

// OpenSpace returns the space kept in store, which may be empty. Whoever can
// write to the store can forge any name in it.
//
// A deploy reads only the channels that it uses, and writes only once it has
// succeeded. If the store then fails, its owner must discard those writes.
func OpenSpace(store Store) *Space { return &Space{space: rspace.NewStored(store)} }

// Message is a send that waits on a channel.
type Message struct {
	Values     []Value
	Persistent bool
}

// String returns the values as the arguments of a send would be written.
func (m Message) String() string {
	texts := make([]string, len(m.Values))
	for i, value := range m.Values {
		texts[i] = value.String()
	}
	return strings.Join(texts, ", ")
}

// Read returns the messages on a public channel, oldest first, and changes
// nothing. The name is source text, such as `@("scores", 1)`, whose @ may be
// left out. A rho:id URI gives what the registry holds under it.
func (s *Space) Read(name string, meter *gas.Meter) (messages []Message, err error) {
	s.inUse.Lock()
	defer s.inUse.Unlock()
	b := budget.New(meter)
	b.Withheld = budget.MaxMemory / 2 // nodes read for anyone, at no fee
	err = fail.Catch(func() {
		channel := normalize.Term(b, name, syntax.ParseName(b, name))
		if channel.Free() > 0 {
			fail.Withf(ErrVariable, "only a deploy has a deployId and a deployerId")
		}
		found, err := vm.Read(b, term.Canonical(b, channel, nil), s.space)
		fail.If(err)
		messages = messagesOf(found)
	})
	return messages, err
}

func messagesOf(found []rspace.Message) []Message {
	var messages []Message
	for _, message := range found {
		messages = append(messages, Message{valuesOf(message.Data.Kids), message.Persistent})
	}
	return messages
}
