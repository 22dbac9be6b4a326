package rspace

import (
	"encoding/binary"

	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// list is the stored side of a queue. In memory the queue is the entries read
// so far, then one that stands for the unread rest, then the new ones.
type list struct {
	space      *Stored
	queue      *queue
	key, tag   string
	first, end uint64
	loaded     []*entry
	inline     []byte // the only entry, if it came with the positions
}

// record is where an entry is stored.
type record struct {
	list           *list
	position, next uint64
	loaded         bool
}

func (l *list) keyAt(position uint64) []byte {
	return binary.BigEndian.AppendUint64([]byte(channelPrefix+l.key+l.tag), position)
}

// headHasKey reports whether the first entry is already stored under a key of
// its own. It must stay there, or nothing would ever delete that key.
func (l *list) headHasKey() bool {
	return l.queue.head != nil && l.queue.head.stored != nil && len(l.inline) == 0
}

// expect puts the stand-in for the entries from position on after prev.
func (l *list) expect(prev *entry, position uint64) {
	if position != l.end {
		l.queue.insertAfter(prev, &entry{stored: &record{list: l, position: position}})
	}
}

// load turns the stand-in into the first of the entries that it stood for.
func (l *list) load(c *Caller, e *entry) {
	before := c.Allocated
	r := &term.Reader{Budget: c.Budget, Data: l.inline, Trusted: true}
	if len(l.inline) == 0 {
		r = l.space.read(c, l.keyAt(e.stored.position))
	}
	if r == nil {
		fail.Withf(fail.ErrCorrupt, "entry %d of a channel is missing", e.stored.position)
	}
	next := r.Uint()
	if next <= e.stored.position || next > l.end {
		r.Fail("entry %d points at %d", e.stored.position, next)
	}
	if l.tag == messagesTag {
		e.Message = Message{Persistent: r.UpTo(1) == 1, Data: readValue(r)}
	} else {
		e.receiver = readReceiver(r)
	}
	r.End()
	e.stored.next, e.stored.loaded = next, true
	l.loaded = append(l.loaded, e)
	l.expect(e, next)
	c.Allocate(entryCells)
	c.Hold(c.Allocated - before) // l.loaded keeps it until the deploy ends
}

// changes returns the writes that give each entry of the queue its own key.
func (l *list) changes(c *Caller) (writes []write) {
	wasInline := len(l.inline) > 0
	for _, e := range l.loaded {
		if e.removed && !wasInline {
			writes = append(writes, write{key: l.keyAt(e.stored.position)})
		}
	}
	positionOf := func(e *entry) uint64 {
		if e != nil && e.stored != nil {
			return e.stored.position
		}
		return l.end
	}
	l.first = positionOf(l.queue.head)
	for e := l.queue.head; e != nil; e = e.next {
		position := positionOf(e)
		if e.stored == nil {
			l.end++
		}
		if next := positionOf(e.next); e.stored == nil || e.stored.loaded && e.stored.next != next {
			writes = append(writes, write{l.keyAt(position), e.encode(c, next)})
		} else if wasInline {
			writes = append(writes, write{l.keyAt(position), l.inline})
		}
	}
	return writes
}

func (e *entry) encode(c *Caller, next uint64) []byte {
	out := appendNumbers(nil, next)
	if r := e.receiver; r != nil {
		return r.append(c, out)
	}
	c.Allocate(e.Data.Size())
	return term.Append(c.Budget, append(out, byte(term.OfBool(e.Persistent).Num)), e.Data)
}

func (r *Receiver) append(c *Caller, out []byte) []byte {
	var g group
	if r.group != nil {
		g = *r.group
	}
	c.Allocate(r.reserve(c) + term.SizeOf(g.channels))
	out = appendNumbers(out, uint64(r.Kind), r.Author, uint64(len(r.Binds)))
	for _, bind := range r.Binds {
		out = term.Append(c.Budget, term.Append(c.Budget, out, bind.Channel), bind.Pattern)
	}
	if out = term.AppendAll(c.Budget, out, g.channels); r.group != nil {
		out = appendNumbers(out, g.id.deploy, g.id.index)
	}
	out = r.Block.Append(c.Budget, out)
	for _, value := range r.Captured {
		out = term.Append(c.Budget, out, value)
	}
	return out
}

func readReceiver(r *term.Reader) *Receiver {
	receiver := &Receiver{Kind: term.Kind(r.UpTo(int(term.Peek)))}
	receiver.Author = r.Uint()
	for range r.UpTo(term.MaxJoin) {
		receiver.Binds = append(receiver.Binds, Bind{readValue(r), r.Term()})
	}
	if !receiver.Kind.IsReceive() || len(receiver.Binds) == 0 {
		r.Fail("a malformed receive")
	}
	if channels := r.Terms(); len(channels) > 0 {
		receiver.group = &group{groupID{r.Uint(), r.Uint()}, channels}
	}
	receiver.Block = bytecode.Read(r)
	for range receiver.Block.Captures {
		receiver.Captured = append(receiver.Captured, readValue(r))
	}
	return receiver
}

func readValue(r *term.Reader) *term.Term {
	t := r.Term()
	if t.Free() > 0 || t.IsPattern() {
		r.Fail("a pattern or an open term where a value belongs")
	}
	return t
}
