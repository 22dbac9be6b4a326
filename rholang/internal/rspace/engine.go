package rspace

import (
	"slices"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Between operations, no waiting receive can fire on the waiting messages. So
// whatever fires involves the newcomer.

func (c *Caller) produce(t table, name *term.Term, message Message) {
	c.Charge(budget.Send, 0)
	ch, e := c.open(t, name), &entry{Message: message}
	ch.messages.push(c, e, message.Data.Size())
	for waiting := c.visit(ch.receivers.head); waiting != nil; waiting = c.visit(waiting.next) {
		r, from := waiting.receiver, e
		if len(r.Binds) == 1 {
			c.channels = append(c.channels[:0], ch)
		} else {
			c.openJoin(t, waiting)
			from = c.channels[0].messages.head
		}
		if c.serve(r, from) && r.Kind != term.Contract {
			c.withdraw(t, ch, waiting)
		}
		if e.removed {
			break
		}
	}
	c.tidy(t)
}

func (c *Caller) consume(t table, wait bool, choices []*Receiver) bool {
	fired := false
	for _, r := range choices {
		c.Charge(budget.Receive, len(r.Binds))
		c.openBinds(t, r)
		if fired = c.serve(r, c.channels[0].messages.head); fired {
			wait = wait && r.Kind == term.Contract
			break
		}
	}
	if wait && len(c.opened) == 1 {
		c.opened[0].receivers.push(c, &entry{receiver: choices[0]}, choices[0].reserve(c))
	} else if wait {
		c.installGroup(t, choices)
	}
	c.tidy(t)
	return fired
}

func (c *Caller) messages(t table, name *term.Term) []Message {
	var all []Message
	for e := c.visit(c.open(t, name).messages.head); e != nil; e = c.visit(e.next) {
		c.Charge(budget.Match, 0)
		all = append(all, e.Message)
	}
	c.tidy(t)
	return all
}

func (c *Caller) oldest(t table, name *term.Term) (Message, bool) {
	defer c.tidy(t)
	if e := c.visit(c.open(t, name).messages.head); e != nil {
		return e.Message, true
	}
	return Message{}, false
}

func (c *Caller) openBinds(t table, r *Receiver) {
	c.channels = c.channels[:0]
	for _, bind := range r.Binds {
		c.channels = append(c.channels, c.open(t, bind.Channel))
	}
}

func (c *Caller) openJoin(t table, waiting *entry) {
	if waiting.joined != nil {
		c.Charge(budget.Match, 0)
		c.Charge(budget.Variables, len(*waiting.joined))
		c.channels = append(c.channels[:0], *waiting.joined...)
		return
	}
	c.openBinds(t, waiting.receiver)
	joined := slices.Clone(c.channels)
	cells := 1 + len(joined)/8
	waiting.joined, waiting.cells = &joined, waiting.cells+int32(cells)
	c.Hold(cells)
	c.Allocate(cells)
}

// serve fires r on c.channels: once or, if it is a contract, as often as it
// can. The first bind looks at the messages from the given one on.
func (c *Caller) serve(r *Receiver, from *entry) (fired bool) {
	if from == nil {
		return false
	}
	for c.matcher.Reset(r.Block.Params); c.pick(r, 0, from); {
		c.fire(r)
		if fired, from = true, c.picked[0]; r.Kind != term.Contract {
			break
		}
	}
	return fired
}

// pick finds messages for the binds from index on. Binds that turn out to share
// a channel take different messages. Only they, and a guard, can need a second try.
func (c *Caller) pick(r *Receiver, index int, from *entry) bool {
	for e := c.visit(from); e != nil; e = c.visit(e.next) {
		c.Charge(budget.Variables, len(r.Binds))
		if slices.Contains(c.picked[:index], e) || !c.matcher.Match(r.Binds[index].Pattern, e.Data) {
			continue
		}
		c.picked = append(c.picked[:index], e)
		later := c.channels[index+1:]
		guarded := r.Block.Guard() != nil
		if len(later) == 0 && (!guarded || c.Admits(r.Continuation, c.matcher.Bindings)) ||
			len(later) > 0 && c.pick(r, index+1, later[0].messages.head) {
			return true
		}
		if !guarded && !slices.Contains(later, c.channels[index]) {
			break
		}
	}
	return false
}

func (c *Caller) fire(r *Receiver) {
	took := false
	for i, e := range c.picked {
		if r.Kind != term.Peek && !e.Persistent {
			c.channels[i].messages.remove(c, e)
			took = true
		}
	}
	if r.Kind == term.Contract && !took {
		c.Exhaust("a persistent receive matches a persistent send, so the two would fire for ever")
	}
	c.Wake(r.Continuation, term.Copy(c.matcher.Bindings))
}

// reserve accounts for the receiver itself, and returns all the cells that it keeps.
func (r *Receiver) reserve(c *Caller) int {
	c.Allocate(1 + len(r.Binds)/4)
	cells := 1 + r.Cells()
	for _, bind := range r.Binds {
		cells += bind.Channel.Size() + bind.Pattern.Size()
	}
	return cells
}

// installGroup makes each choice wait on each of its channels, which are in
// c.opened in the order of the binds.
func (c *Caller) installGroup(t table, choices []*Receiver) {
	g, opened := &group{id: t.newGroupID()}, c.opened
	c.Allocate(1 + len(opened)/4)
	for _, r := range choices {
		r.group = g
		cells := r.reserve(c)
		for i, bind := range r.Binds {
			ch := opened[i]
			if last := ch.receivers.tail; last != nil && last.receiver == r {
				continue
			}
			g.channels, ch.entangled = append(g.channels, bind.Channel), true
			ch.receivers.push(c, &entry{receiver: r}, cells)
			cells = 0
		}
		opened = opened[len(r.Binds):]
	}
}

// withdraw removes a receive that has fired from everywhere that it waits.
func (c *Caller) withdraw(t table, ch *channel, waiting *entry) {
	g := waiting.receiver.group
	if g == nil {
		ch.receivers.remove(c, waiting)
		return
	}
	// The group names a channel once for each entry that it has there.
	for _, name := range g.channels {
		receivers := &c.open(t, name).receivers
		for e := c.visit(receivers.head); e != nil; e = c.visit(e.next) {
			c.Charge(budget.Match, 0)
			if other := e.receiver.group; other != nil && other.id == g.id {
				receivers.remove(c, e)
				break
			}
		}
	}
}
