package rspace

import (
	"iter"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Leftover is a message or a receive that waits.
type Leftover struct {
	Values   []*term.Term // of the message, or what the receive captured
	Receiver *Receiver    // nil for a message
}

// Leftovers yields what the deploy has left waiting, and whatever else it has
// seen wait, on all channels but one. The order varies, and nothing is charged.
func Leftovers(s Space, except *term.Term) iter.Seq[Leftover] {
	skipped := string(NewCaller(budget.New(nil), nil).keyOf(except))
	return func(yield func(Leftover) bool) {
		for ch := range s.channels {
			if ch.key == skipped {
				continue
			}
			for e := ch.messages.head; e != nil; e = e.next {
				if e.Data != nil && !yield(Leftover{Values: e.Data.Kids}) {
					return
				}
			}
			for e := ch.receivers.head; e != nil; e = e.next {
				if e.receiver != nil && !yield(Leftover{e.receiver.Captured, e.receiver}) {
					return
				}
			}
		}
	}
}

// Receivers returns the receives that wait on a channel. No thread may be running.
func (c *Caller) Receivers(s Space, name *term.Term) (all []*Receiver) {
	for e := c.visit(c.open(s, name).receivers.head); e != nil; e = c.visit(e.next) {
		c.Charge(budget.Match, 0)
		all = append(all, e.receiver)
	}
	c.tidy(s)
	return all
}
