package vm

import (
	"slices"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/library"
	"github.com/quintet-chain/quintet/rholang/internal/rspace"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// libraryOf returns the library that a channel is an object of, or nil.
func libraryOf(channel *term.Term) *library.Library {
	if channel.Kind != term.Tuple || len(channel.Kids) < 2 || channel.Kids[0].Kind != term.System {
		return nil
	}
	return library.Owning(channel.Kids[0])
}

// libraryInEntry returns the library's own object if a channel is the whole pair
// that the registry gives for it, or nil. F1R3FLY gives treeHashMap without the
// nonce, so its programs send to whatever they looked up.
func libraryInEntry(channel *term.Term) *term.Term {
	if channel.Kind != term.Tuple || len(channel.Kids) != 2 {
		return nil
	}
	nonce, held := channel.Kids[0], channel.Kids[1]
	if nonce.Kind != term.Int || nonce.Num != library.Nonce || held.Kind != term.Bundle || held.Num != term.CanSend {
		return nil
	}
	if object := held.Kids[0]; libraryOf(object) != nil && object.Kids[1].Text == library.Face {
		return object
	}
	return nil
}

// callLibrary gives a message to one of a library's objects, or to a primitive.
func (w *worker) callLibrary(object *term.Term, message rspace.Message) {
	w.budget.Charge(budget.Send, 0)
	if message.Persistent {
		w.budget.Exhaust("a persistent send to a library would be served for ever")
	}
	lib, args := libraryOf(object), message.Data.Kids
	if call, ok := primitives[object.Kids[1].Text]; ok {
		var to, answer *term.Term
		if w.exclusively(func() { to, answer = call(w, lib, args) }); to != nil {
			w.send(to, rspace.Message{Data: term.Node(w.budget, term.List, answer)})
		}
		return
	}
	w.runLibrary(lib, term.Node(w.budget, term.List, slices.Concat(object.Kids[1:], args)...), message.Data)
}

func (w *worker) runLibrary(lib *library.Library, message, args *term.Term) {
	signed := len(args.Kids) > 1 && w.signs(args.Kids[1])
	w.start(rspace.Continuation{Block: lib.Code(), Author: lib.Author}, []*term.Term{lib.Secret, message, args, term.OfBool(signed)})
}

// signs reports whether id is the deploy's own deployerId, in the hands of the
// deploy's own source. Code that it woke, or ran from a value, may be that of a
// stranger who was given the id on the promise that it moves no coin.
func (w *worker) signs(id *term.Term) bool {
	return id.Kind == term.DeployerID &&
		(w.Tests != nil || id.Text == string(w.Deployer) && w.current.Author == w.Deploy && w.current.Block.Cells == 0)
}

// primitive is an atomic step that only libraries can take. It returns a name
// and the value to send there, or nil.
type primitive func(w *worker, lib *library.Library, args []*term.Term) (to, answer *term.Term)

var primitives map[string]primitive

// The table refers to code that refers to the table.
func init() {
	primitives = map[string]primitive{
		"#read": (*worker).readCell, "#write": (*worker).writeCell, "#all": (*worker).readAll,
		"#lock": (*worker).lockCell, "#unlock": (*worker).unlockCell,
		"#open": (*worker).openObject, "#channel": (*worker).channelOfReceive,
		"#call": (*worker).callAgain, "#warn": (*worker).warnFor,
		"#plan": (*worker).planTest, "#done": (*worker).finishTest,
	}
}

// readCell takes (cell, reply), and gives Nil for a cell that was never written.
func (w *worker) readCell(lib *library.Library, args []*term.Term) (to, answer *term.Term) {
	if found, ok := w.Space.Oldest(w.caller, term.Node(w.budget, term.List, lib.Secret, args[0])); ok {
		return args[1], found.Data.Kids[0]
	}
	return args[1], term.Nothing
}

// writeCell takes (cell, value).
func (w *worker) writeCell(lib *library.Library, args []*term.Term) (to, answer *term.Term) {
	cell := term.Node(w.budget, term.List, lib.Secret, args[0])
	w.discardOldest(cell)
	w.Space.Produce(w.caller, cell, rspace.Message{Data: term.Node(w.budget, term.List, args[1])})
	return nil, nil
}

// readAll takes (channel, reply), and lists the value of each waiting message.
func (w *worker) readAll(_ *library.Library, args []*term.Term) (to, answer *term.Term) {
	var values []*term.Term
	for _, message := range w.Space.Messages(w.caller, args[0]) {
		values = append(values, message.Data.Kids[0])
	}
	return args[1], term.Node(w.budget, term.List, values...)
}

// lockQueue is where the holder of a cell's lock, and then those who want it,
// leave their reply names. A free lock takes no storage.
func (w *worker) lockQueue(lib *library.Library, cell *term.Term) *term.Term {
	return term.Node(w.budget, term.List, lib.Secret, cell, term.Nothing)
}

// lockCell takes (cell, reply).
func (w *worker) lockCell(lib *library.Library, args []*term.Term) (to, answer *term.Term) {
	queue := w.lockQueue(lib, args[0])
	_, held := w.Space.Oldest(w.caller, queue)
	w.Space.Produce(w.caller, queue, rspace.Message{Data: term.Node(w.budget, term.List, args[1])})
	if held {
		return nil, nil
	}
	return args[1], term.Nothing
}

// unlockCell takes (cell).
func (w *worker) unlockCell(lib *library.Library, args []*term.Term) (to, answer *term.Term) {
	queue := w.lockQueue(lib, args[0])
	w.discardOldest(queue)
	if next, ok := w.Space.Oldest(w.caller, queue); ok {
		return next.Data.Kids[0], term.Nothing
	}
	return nil, nil
}

// openObject takes (value, reply), and lists the fields of one of the library's
// own objects. For any other value it gives Nil.
func (w *worker) openObject(lib *library.Library, args []*term.Term) (to, answer *term.Term) {
	if value := args[0]; value.Kind == term.Bundle && value.Num == term.CanSend && libraryOf(value.Kids[0]) == lib {
		return args[1], term.Node(w.budget, term.List, value.Kids[0].Kids[1:]...)
	}
	return args[1], term.Nothing
}

// channelOfReceive takes (process, reply). What is no receive is its own channel.
func (w *worker) channelOfReceive(_ *library.Library, args []*term.Term) (to, answer *term.Term) {
	if args[0].Kind.IsReceive() {
		return args[1], args[0].Kids[0].Kids[1]
	}
	return args[1], args[0]
}

// callAgain takes (message), a List, as no send can spread one.
func (w *worker) callAgain(lib *library.Library, args []*term.Term) (to, answer *term.Term) {
	w.runLibrary(lib, args[0], term.Node(w.budget, term.List, args[0].Kids[1:]...))
	return nil, nil
}

// warnFor takes (text, value).
func (w *worker) warnFor(lib *library.Library, args []*term.Term) (to, answer *term.Term) {
	w.note("warning: " + lib.Name + " " + args[0].Text + w.brief(args[1]))
	return nil, nil
}
