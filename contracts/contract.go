// Package contracts is the host that the contract VMs share. It routes calls,
// tells a contract who is calling, gives each one its own metered storage and
// accounts, and makes the calls of one transaction succeed or roll back together.
//
// A contract type is one package that implements [Contract], and that a
// program of your own passes to cli.Main.
package contracts

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
)

// Contract is one type of contract. Its methods may run concurrently, on
// different contexts, and keep all state in the context's storage.
type Contract interface {
	// Name is what calls and queries address, and the storage namespace.
	Name() string
	// Call runs a method for ctx.Caller(). An error rolls back every call of
	// the transaction.
	Call(ctx *Context, method string, args []byte) ([]byte, error)
	// Query answers for free, from committed state. It cannot write.
	Query(ctx *Context, method string, args []byte) ([]byte, error)
}

// Initializer is a contract that takes parameters from the genesis. They are
// nil if the genesis has none for it.
type Initializer interface {
	Genesis(ctx *Context, parameters json.RawMessage) error
}

// BlockEnder is a contract that has work to do after each block's
// transactions. That work is not metered, so the contract bounds it.
type BlockEnder interface {
	EndBlock(ctx *Context) error
}

// Sponsor is a contract that accepts some calls without a fee. It judges them
// on the last committed state, so earlier transactions of the same block may
// have overtaken a call by the time that it runs.
type Sponsor interface {
	Sponsor(ctx *Context, method string, args []byte) (Sponsorship, error)
}

// Sponsorship admits one call without a fee.
type Sponsorship struct {
	Ticket string // no two calls in a pool or a block have the same
	Gas    uint64 // what the call may use
}

// Key identifies a caller or an owner: a compressed ristretto255 public key.
type Key [32]byte

// ParseKey reads a key from 64 hexadecimal digits.
func ParseKey(text string) (Key, error) {
	var key Key
	err := key.UnmarshalText([]byte(text))
	return key, err
}

// String returns the key in hexadecimal.
func (k Key) String() string { return hex.EncodeToString(k[:]) }

// MarshalText implements [encoding.TextMarshaler].
func (k Key) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (k *Key) UnmarshalText(text []byte) error {
	decoded, err := hex.DecodeString(string(text))
	if err != nil || len(decoded) != len(k) {
		return fmt.Errorf("%.80q is not a key of 64 hexadecimal digits", text)
	}
	*k = Key(decoded)
	return nil
}

// Event is something that a call reports, for indexing and subscriptions.
type Event struct {
	Type       string      `json:"type"`
	Attributes []Attribute `json:"attributes"`
}

// Attribute is one field of an event.
type Attribute struct {
	Key   string `json:"key"`
	Value string `json:"value"`
}
