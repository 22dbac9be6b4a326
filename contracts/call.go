package contracts

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/wire"
)

// callTag starts a data entry that is a call. The ledger's entries use 1 and 2.
const callTag = 3

// Call asks a contract to run a method. It travels as a string data entry of a
// transaction's top-level program, which Caller must have signed.
type Call struct {
	Caller   Key    `json:"caller"`
	Contract string `json:"contract"`
	Method   string `json:"method"`
	Args     []byte `json:"args"`
	// Funds go with the call, and the transaction retires each unblinded. What
	// the contract does not take returns to Caller, as does all if a call fails.
	Funds []Amount `json:"funds,omitempty"`
	// MinOut is the least that the call must pay Caller, returned funds included.
	MinOut []Amount `json:"min_out,omitempty"`
}

// fundsMark stands where the length of the contract's name would. No name is
// empty, so protocol 1 refuses a call with funds, and cannot misread it.
const fundsMark = 0

// Encode returns the call's data entry.
func (c Call) Encode() []byte {
	w := wire.Writer{callTag}
	w.Fixed(c.Caller[:])
	if c.HasFunds() {
		w.Byte(fundsMark)
		for _, list := range [][]Amount{c.Funds, c.MinOut} {
			w.Uint(uint64(len(list)))
			for _, amount := range list {
				amount.write(&w)
			}
		}
	}
	w.Text(c.Contract)
	w.Text(c.Method)
	w.Fixed(c.Args)
	return w
}

// IsCall reports whether a data entry claims to be a call.
func IsCall(data []byte) bool { return len(data) > 0 && data[0] == callTag }

// DecodeCall reads a call's data entry. Args aliases data.
func DecodeCall(data []byte) (Call, error) {
	if !IsCall(data) {
		return Call{}, fmt.Errorf("%w: it does not start with tag %d", ErrMalformedCall, callTag)
	}
	r := wire.NewReader(data[1:])
	call := Call{Caller: r.Array32(), Contract: r.Text()}
	var funds error
	if call.Contract == "" {
		funds = call.readFunds(r)
		call.Contract = r.Text()
	}
	call.Method, call.Args = r.Text(), r.Rest()
	for _, err := range []error{r.Done(), CheckName(call.Contract), CheckName(call.Method), funds} {
		if err != nil {
			return Call{}, fmt.Errorf("%w: %w", ErrMalformedCall, err)
		}
	}
	return call, nil
}

func (c *Call) readFunds(r *wire.Reader) error {
	for _, list := range []*[]Amount{&c.Funds, &c.MinOut} {
		for range r.Count(amountBytes) {
			*list = append(*list, readAmount(r))
		}
	}
	if !c.HasFunds() {
		return errors.New("it has the mark of funds, and lists none")
	}
	// A simulation checks no signature, and its refunds need a key too.
	if _, valid := curve.Compressed(c.Caller).Decompress(); !valid {
		return errors.New("its caller is not a public key")
	}
	return c.CheckFunds()
}

// CheckName accepts the names that users may give to what they create: ASCII
// letters, digits and "_", with "-" and "." allowed after the first.
func CheckName(name string) error {
	if name == "" || len(name) > MaxNameBytes {
		return fmt.Errorf("%w: a name has 1 to %d characters, not %d", ErrBadName, MaxNameBytes, len(name))
	}
	for i, r := range name {
		plain := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || r == '_'
		if !plain && (i == 0 || r != '-' && r != '.') {
			return fmt.Errorf("%w: %q has %q; use ASCII letters, digits, _, and after the first also - and dots", ErrBadName, name, r)
		}
	}
	return nil
}

var priceJSON = gas.Named("tx.json")

// DecodeJSON reads small JSON arguments strictly, and charges for it.
func DecodeJSON[T any](ctx *Context, args []byte) (T, error) {
	var value T
	if len(args) > MaxJSONBytes {
		return value, fmt.Errorf("%w: %d bytes of JSON arguments; the limit is %d", ErrTooLarge, len(args), MaxJSONBytes)
	}
	if err := ctx.Meter().Charge(priceJSON, uint64(len(args))); err != nil {
		return value, err
	}
	decoder := json.NewDecoder(bytes.NewReader(args))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&value); err != nil {
		return value, fmt.Errorf("%w: %w", ErrBadArguments, err)
	}
	if len(bytes.TrimSpace(args[decoder.InputOffset():])) > 0 {
		return value, fmt.Errorf("%w: text follows the JSON value", ErrBadArguments)
	}
	return value, nil
}
