package rholang

import (
	"math/big"
	"strings"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Value is an immutable Rholang value; the zero Value is Nil. No function here
// makes a fresh name, a deployerId or a purse.
type Value struct{ t *term.Term }

func (v Value) term() *term.Term {
	if v.t == nil {
		return term.Nothing
	}
	return v.t
}

func valuesOf(terms []*term.Term) []Value {
	values := make([]Value, len(terms))
	for i, t := range terms {
		values[i] = Value{t}
	}
	return values
}

func termsOf(values []Value) []*term.Term {
	terms := make([]*term.Term, len(values))
	for i, v := range values {
		terms[i] = v.term()
	}
	return terms
}

// Bool returns a Bool.
func Bool(b bool) Value { return Value{term.OfBool(b)} }

// Int returns an Int.
func Int(n int64) Value { return Value{term.Raw(term.Int, n, "", nil)} }

// BigInt returns a BigInt, or [ErrOverflow] beyond [MaxBigIntBits].
func BigInt(n *big.Int) (v Value, err error) {
	err = fail.Catch(func() { v.t = term.OfBig(budget.New(nil), n) })
	return v, err
}

// String returns a String; bytes that are not UTF-8 become U+FFFD.
func String(s string) Value {
	return Value{term.Raw(term.String, 0, strings.ToValidUTF8(s, string(utf8.RuneError)), nil)}
}

// Bytes returns a ByteArray.
func Bytes(b []byte) Value { return Value{term.Raw(term.Bytes, 0, string(b), nil)} }

// List returns a List.
func List(items ...Value) Value { return Value{term.Raw(term.List, 0, "", termsOf(items))} }

// Tuple returns a Tuple.
func Tuple(items ...Value) Value { return Value{term.Raw(term.Tuple, 0, "", termsOf(items))} }

// Bool returns the value of a Bool.
func (v Value) Bool() (value, ok bool) {
	ok = v.term().Kind == term.Bool
	return ok && v.t.Num != 0, ok
}

// Int returns the value of an Int.
func (v Value) Int() (int64, bool) {
	if v.term().Kind != term.Int {
		return 0, false
	}
	return v.t.Num, true
}

// BigInt returns the value of a BigInt.
func (v Value) BigInt() (*big.Int, bool) {
	if v.term().Kind != term.BigInt {
		return nil, false
	}
	return v.t.Big(), true
}

// Text returns the content of a String.
func (v Value) Text() (string, bool) {
	if v.term().Kind != term.String {
		return "", false
	}
	return v.t.Text, true
}

// Bytes returns the content of a ByteArray.
func (v Value) Bytes() ([]byte, bool) { return v.bytesOf(term.Bytes) }

// Deployer returns the key that a deployerId stands for. Only a deploy with
// that key as its [Options.Deployer] can have brought the value into the space.
func (v Value) Deployer() ([]byte, bool) { return v.bytesOf(term.DeployerID) }

func (v Value) bytesOf(kind term.Kind) ([]byte, bool) {
	if v.term().Kind != kind {
		return nil, false
	}
	return []byte(v.t.Text), true
}

// List returns the items of a List.
func (v Value) List() ([]Value, bool) { return v.itemsOf(term.List) }

// Tuple returns the items of a Tuple.
func (v Value) Tuple() ([]Value, bool) { return v.itemsOf(term.Tuple) }

func (v Value) itemsOf(kind term.Kind) ([]Value, bool) {
	if v.term().Kind != kind {
		return nil, false
	}
	return valuesOf(v.t.Kids), true
}

// Entry is a key of a Map, and its value.
type Entry struct{ Key, Value Value }

// Map returns the entries of a Map, sorted by key.
func (v Value) Map() ([]Entry, bool) {
	if v.term().Kind != term.Map {
		return nil, false
	}
	entries := make([]Entry, len(v.t.Kids)/2)
	for i := range entries {
		entries[i] = Entry{Value{v.t.Kids[2*i]}, Value{v.t.Kids[2*i+1]}}
	}
	return entries, true
}

// Cells returns the value's size, by which a service can charge for reading it.
func (v Value) Cells() int { return v.term().Size() }

// String returns the value as stdout prints it, cut off after [MaxOutputBytes].
func (v Value) String() string { return term.Print(budget.New(nil), v.term(), MaxOutputBytes) }

// Brief returns the start of [Value.String], for a message.
func (v Value) Brief() string { return v.term().String() }
