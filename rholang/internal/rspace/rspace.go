// Package rspace is the tuple space: messages and receives that wait on
// channels. One engine does the matching, over three storage backends.
//
// Waiting messages, and waiting receives, are tried oldest first.
package rspace

import (
	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/match"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Space is a tuple space. Its methods fail in the way of package fail. A deploy
// calls Begin, then any of the rest, then Commit, or Rollback if anything failed.
type Space interface {
	// Begin returns the deploy's number, which counts committed deploys from 1.
	Begin(c *Caller) uint64
	// Produce offers a message, a List, to the receives on a channel, and leaves
	// it there if none takes it.
	Produce(c *Caller, channel *term.Term, message Message)
	// Consume fires the first of the choices that is ready, and reports whether
	// there was one. With wait, choices that did not fire are left waiting, to be
	// withdrawn together. A persistent receive must be the only choice.
	Consume(c *Caller, wait bool, choices ...*Receiver) bool
	// Messages returns what waits on a channel.
	Messages(c *Caller, channel *term.Term) []Message
	// Oldest returns the first of them, if there is any, and reads no other.
	Oldest(c *Caller, channel *term.Term) (Message, bool)
	Commit(c *Caller)
	Rollback()

	table
}

// Message is the data of a send.
type Message struct {
	Data       *term.Term
	Persistent bool
	// Sender is the low bits of the deploy's number. It is not stored.
	Sender uint32
}

// Continuation is a block with the values that it captured.
type Continuation struct {
	Block    *bytecode.Block
	Captured []*term.Term
	Author   uint64 // the deploy whose source the block's lines refer to
}

// Cells returns the memory that keeping the continuation may keep.
func (k Continuation) Cells() int { return k.Block.Cells + term.SizeOf(k.Captured) }

// Bind is one channel of a receive, and the pattern for its message.
type Bind struct{ Channel, Pattern *term.Term }

// Receiver is a receive. The space owns it once it is passed in.
type Receiver struct {
	Kind  term.Kind // Receive, Contract or Peek
	Binds []Bind
	Continuation

	group *group // nil unless it waits in several places
}

// group ties together the entries of a join, or of the choices of a select.
type group struct {
	id       groupID
	channels []*term.Term
}

type groupID struct{ deploy, index uint64 }

// Caller is one goroutine's access to a space.
type Caller struct {
	*budget.Budget
	// Wake is given each continuation that fires, and the values for its
	// parameters. It must not use the space.
	Wake func(k Continuation, args []*term.Term)
	// Admits tests the guard of a continuation that has one, under the same rule.
	Admits func(k Continuation, args []*term.Term) bool

	matcher  match.Matcher
	key      []byte
	opened   []*channel // since the operation began
	channels []*channel // of the receiver being tried
	picked   []*entry   // the messages that it would take
}

// NewCaller returns a caller that charges b.
func NewCaller(b *budget.Budget, wake func(Continuation, []*term.Term)) *Caller {
	return &Caller{Budget: b, Wake: wake, matcher: match.Matcher{Budget: b}}
}

// Unanswered reports, in no fixed order and for no gas, the messages of a deploy
// that wait on a name where a contract listens.
func Unanswered(s Space, deploy uint64, report func(name, message *term.Term)) {
	for ch := range s.channels {
		var name *term.Term
		for e := ch.receivers.head; e != nil && name == nil; e = e.next {
			if r := e.receiver; r != nil && r.Kind == term.Contract && len(r.Binds) == 1 {
				name = r.Binds[0].Channel
			}
		}
		for e := ch.messages.head; e != nil && name != nil; e = e.next {
			if e.Data != nil && e.Sender == uint32(deploy) {
				report(name, e.Data)
			}
		}
	}
}
