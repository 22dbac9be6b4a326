package policy

import (
	"bytes"
	"encoding/hex"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/gas"
)

// Chains store this form, so these bytes must load, with this meaning, for good.
func TestVersionOneIsStable(t *testing.T) {
	stored, _ := hex.DecodeString(strings.ReplaceAll("7f51504c 01"+
		" 0100 00 0100 6e"+ // the field n
		" 0200 01 fbffffffffffffff 03 0f00 7265717569726573206e203e202d35"+ // -5 and "requires n > -5"
		" 0100 0100 50 0100 69 0000 0000"+ // policy P: "i"
		" 0600 000000 010000 0204 070200 09010000 09000200", " ", ""))
	if got := mustCompile(t, `policy P: "i" requires n > -5`).Bytes(); !bytes.Equal(got, stored) {
		t.Errorf("compiled to %x", got)
	}
	set, err := Load(stored)
	if err != nil {
		t.Fatal(err)
	}
	if got := evalEverywhere(t, set, Context{"n": Int(-5)}, gas.Unlimited); got.Decision != (Decision{false, "P", "i", "requires n > -5"}) {
		t.Errorf("got %+v", got)
	}
}

func TestVerifierRejects(t *testing.T) {
	push, ret := instruction{op: OpLoadConst, index: 1}, instruction{op: OpReturn}
	branch := func(distance uint16) instruction { return instruction{op: OpJumpIfFalse, index: distance} }
	twins, intoNext, unnamed := assemble(ret, ret), assemble(push, branch(2), ret, ret), assemble(ret)
	twins.policies = []rule{{Policy{Name: "p"}, 0, 1}, {Policy{Name: "p"}, 1, 2}}
	intoNext.policies = []rule{{Policy{Name: "p"}, 0, 3}, {Policy{Name: "q"}, 3, 4}}
	unnamed.policies[0].Name = ""
	for _, c := range []struct {
		set  *Set
		want string
	}{
		{assemble(), "has no code"},
		{twins, "two policies"},
		{unnamed, "no name"},
		{intoNext, "without a Return"},
		{assemble(push), "without a Return"},
		{assemble(instruction{op: OpJump, index: 65535}, ret), "without a Return"},
		{assemble(instruction{op: OpJump}, ret), "must go forward"},
		{assemble(ret, ret), "unreachable"},
		{assemble(instruction{op: OpLoadField, index: 2}, ret), "no field 2"},
		{assemble(instruction{op: OpLoadConst, index: 3}, ret), "no constant 3"},
		{assemble(push, push, instruction{op: OpCompare, small: 6}, ret), "no comparison 6"},
		{assemble(push, instruction{op: OpCall, small: 1, index: 99}, ret), "no function 99"},
		{assemble(instruction{op: OpCall}, ret), "max takes 1 to 255"},
		{assemble(push, instruction{op: OpCall, small: 2}, ret), "underflow"},
		{assemble(push, branch(3), push, instruction{op: OpAnd}, ret), "underflow"},
		{assemble(push, branch(2), push, ret), "stack depths 0 and 1"},
		{assemble(append(slices.Repeat([]instruction{push}, MaxStack+1), ret)...), "overflow"},
		{assemble(instruction{op: OpReturn, small: 3}), "no verdict 3"},
		{assemble(instruction{op: OpReturn, index: 1}), "not a string"},
		{assemble(instruction{op: OpReturn, index: 4}), "not a string"},
	} {
		if _, err := Load(c.set.Bytes()); !errors.Is(err, ErrUnsafe) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v: got %v, want %q", c.set.code, err, c.want)
		}
	}
	full, err := Load(assemble(append(slices.Repeat([]instruction{push}, MaxStack), instruction{op: OpReturn, small: uint8(allow)})...).Bytes())
	if err != nil || !evalEverywhere(t, full, nil, gas.Unlimited).Allowed {
		t.Errorf("a full stack: %v", err)
	}
}

func TestDecoderRejects(t *testing.T) {
	valid := assemble(instruction{op: OpReturn}).Bytes()
	for n := range len(valid) {
		if _, err := Load(valid[:n]); !errors.Is(err, ErrMalformed) {
			t.Errorf("the first %d bytes: %v", n, err)
		}
	}
	with := func(offset int, b byte) []byte {
		changed := bytes.Clone(valid)
		changed[offset] = b
		return changed
	}
	for _, c := range []struct {
		data []byte
		kind error
		want string
	}{
		{with(4, 2), ErrVersion, "2, and this release reads 1"},
		{with(6, 0xff), ErrTooLarge, "fields"},
		{with(7, 4), ErrMalformed, "no field of kind 4"},
		{with(10, 0xff), ErrMalformed, "not UTF-8"},
		{with(17, 4), ErrMalformed, "no type 4"},
		{with(len(valid)-4, 10), ErrMalformed, "no opcode 0x0a"},
		{append(bytes.Clone(valid), 0), ErrMalformed, "bytes follow"},
		{new(Set).Bytes(), ErrMalformed, "no policy"},
		{make([]byte, MaxBinaryBytes+1), ErrTooLarge, "limit"},
	} {
		if _, err := Load(c.data); !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
