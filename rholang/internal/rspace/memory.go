package rspace

import (
	"maps"

	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Memory is a space in memory, for one goroutine. Its zero value is empty.
type Memory struct {
	committed map[string]*channel
	working   map[string]*channel
	deploys   uint64
	groups    uint64
}

// Begin implements [Space].
func (m *Memory) Begin(*Caller) uint64 {
	m.working = map[string]*channel{}
	return m.deploys + 1
}

// Produce implements [Space].
func (m *Memory) Produce(c *Caller, channel *term.Term, message Message) {
	c.produce(m, channel, message)
}

// Consume implements [Space].
func (m *Memory) Consume(c *Caller, wait bool, choices ...*Receiver) bool {
	return c.consume(m, wait, choices)
}

// Messages implements [Space].
func (m *Memory) Messages(c *Caller, channel *term.Term) []Message { return c.messages(m, channel) }

// Oldest implements [Space].
func (m *Memory) Oldest(c *Caller, channel *term.Term) (Message, bool) { return c.oldest(m, channel) }

// Commit implements [Space].
func (m *Memory) Commit(*Caller) {
	if len(m.committed) == 0 {
		m.committed = m.working
	} else {
		for key, ch := range m.working {
			if m.committed[key] = ch; ch.isEmpty() {
				delete(m.committed, key)
			}
		}
	}
	m.working = nil
	m.deploys++
}

// Rollback implements [Space].
func (m *Memory) Rollback() { m.working = nil }

func (m *Memory) open(c *Caller, name *term.Term) *channel { return m.openKey(c.keyOf(name)) }

func (m *Memory) openKey(key []byte) *channel {
	if ch := m.working[string(key)]; ch != nil {
		return ch
	}
	ch := &channel{key: string(key)}
	if old := m.committed[ch.key]; old != nil {
		ch.messages, ch.receivers = old.messages.clone(), old.receivers.clone()
		ch.kept, ch.entangled = true, old.entangled
	}
	m.working[ch.key] = ch
	return ch
}

func (m *Memory) channels(yield func(*channel) bool) { maps.Values(m.working)(yield) }

func (m *Memory) forget(ch *channel) { delete(m.working, ch.key) }

func (m *Memory) newGroupID() groupID {
	m.groups++
	return groupID{index: m.groups}
}

func (q *queue) clone() (clone queue) {
	for e := q.head; e != nil; e = e.next {
		clone.insertAfter(clone.tail, &entry{Message: e.Message, receiver: e.receiver})
	}
	return clone
}
