package rspace

import (
	"crypto/sha256"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// entryCells is the memory of an entry, and of a channel for it alone.
const entryCells = 4

// entry is a waiting message or receive. One that is removed keeps its next,
// so that a walk can go on from it.
type entry struct {
	prev, next *entry
	Message
	receiver *Receiver
	stored   *record // nil unless it came from a store
	// joined caches the channels of a join. None closes while the join waits on it.
	joined  *[]*channel
	cells   int32 // held on this deploy's account
	removed bool
}

type queue struct{ head, tail *entry }

func (q *queue) insertAfter(prev, e *entry) {
	link := &q.head
	if prev != nil {
		link = &prev.next
	}
	e.prev, e.next, *link = prev, *link, e
	if e.next != nil {
		e.next.prev = e
	} else {
		q.tail = e
	}
}

func (q *queue) push(c *Caller, e *entry, cells int) {
	e.cells = int32(min(entryCells+cells, budget.MaxMemory+1))
	c.Allocate(entryCells)
	c.Hold(int(e.cells))
	q.insertAfter(q.tail, e)
}

func (q *queue) remove(c *Caller, e *entry) {
	c.Release(int(e.cells))
	e.removed, e.Data, e.receiver, e.joined = true, nil, nil, nil
	if e.prev != nil {
		e.prev.next = e.next
	} else {
		q.head = e.next
	}
	if e.next != nil {
		e.next.prev = e.prev
	} else {
		q.tail = e.prev
	}
}

// visit returns the first entry from e on that is still there, loaded.
func (c *Caller) visit(e *entry) *entry {
	for e != nil && e.removed {
		e = e.next
	}
	if e != nil && e.stored != nil && !e.stored.loaded {
		e.stored.list.load(c, e)
	}
	return e
}

type channel struct {
	key                 string
	messages, receivers queue
	// kept means that the channel must stay open until the deploy ends, even if
	// empty, as closing it would bring back what was committed.
	kept bool
	// entangled means that a receive here may wait on other channels too.
	entangled bool
}

func (ch *channel) isEmpty() bool { return ch.messages.head == nil && ch.receivers.head == nil }

func (ch *channel) holdsOne() bool {
	messages, receivers := ch.messages, ch.receivers
	return messages.head == messages.tail && receivers.head == receivers.tail && (messages.head == nil) != (receivers.head == nil)
}

// hashedKey starts the key of a long name; no encoded term starts with it.
const hashedKey = 0xff

// keyOf returns a name's encoding or, if that is long, its hash. No key is a
// prefix of another. The result lasts until the next call.
func (c *Caller) keyOf(name *term.Term) []byte {
	c.Charge(budget.Channel, 0)
	if c.key = term.Append(c.Budget, c.key[:0], name); len(c.key) > sha256.Size {
		c.Charge(budget.Hash, len(c.key))
		hash := sha256.Sum256(c.key)
		c.key = append(append(c.key[:0], hashedKey), hash[:]...)
	}
	return c.key
}

// table is the part in which the spaces differ.
type table interface {
	// open returns the deploy's working copy of a channel.
	open(c *Caller, name *term.Term) *channel
	// forget drops a working copy that is empty, and not kept.
	forget(ch *channel)
	newGroupID() groupID
	// channels yields the working copies, in no fixed order.
	channels(yield func(*channel) bool)
}

func (c *Caller) open(t table, name *term.Term) *channel {
	ch := t.open(c, name)
	c.opened = append(c.opened, ch)
	return ch
}

// tidy ends an operation; without it, a loop that makes names would fill memory.
func (c *Caller) tidy(t table) {
	for _, ch := range c.opened {
		if ch.isEmpty() && !ch.kept {
			t.forget(ch)
		}
	}
	c.opened = c.opened[:0]
}
