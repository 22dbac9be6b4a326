package filtervm

import (
	"encoding/hex"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/internal/fault"
)

const (
	hexField   = "010000"
	hexConst   = "020000"
	hexCompare = hexField + hexConst + "10"
)

func programOf(bytecode string, consts int) Program {
	return Program{must(hex.DecodeString(bytecode)), make([]uint64, consts)}
}

func TestCheck(t *testing.T) {
	longest := hexCompare + strings.Repeat(hexCompare+"20", 63) + "22"
	for _, c := range []struct {
		name, bytecode string
		consts         int
		want           error
		detail         string
	}{
		{"empty", "", 0, nil, ""},
		{"longest", longest, MaxConsts, nil, ""},
		{"eight on every stack", strings.Repeat(hexField, 8) + strings.Repeat(hexConst, 8) + strings.Repeat("14", 8) + strings.Repeat("21", 7), 1, nil, ""},
		{"a byte too long", longest + "22", 1, ErrBytecodeTooLong, "513"},
		{"a constant too many", "", MaxConsts + 1, ErrConstsTooLong, "65"},
		{"surplus zero", "0100000200000010", 1, ErrUnknownOpcode, "0x00 at offset 6"},
		{"opcode in a gap", hexCompare + "16", 1, ErrUnknownOpcode, "0x16 at offset 7"},
		{"short field operand", "0100", 1, ErrInsufficientBytecode, "PUSH_FIELD at offset 0"},
		{"short constant operand", hexField + "02", 1, ErrInsufficientBytecode, "PUSH_CONST at offset 3"},
		{"field just past the end", "010002", 1, ErrInvalidFieldIndex, "2 columns"},
		{"big-endian field", "010100", 1, ErrInvalidFieldIndex, "256"},
		{"constant just past the end", "020001", 1, ErrInvalidConstantIndex, "1 constants"},
		{"value overflow", strings.Repeat(hexField, 9), 1, ErrStackOverflow, "value"},
		{"const overflow", strings.Repeat(hexConst, 9), 1, ErrStackOverflow, "const"},
		{"bool overflow", strings.Repeat(hexCompare, 9), 1, ErrStackOverflow, "bool"},
		{"value underflow", hexConst + "10", 1, ErrStackUnderflow, "value"},
		{"const underflow", hexField + "10", 1, ErrStackUnderflow, "const"},
		{"AND of one", hexCompare + "20", 1, ErrStackUnderflow, "bool"},
		{"OR of none", "21", 1, ErrStackUnderflow, "bool"},
		{"NOT of none", "22", 1, ErrStackUnderflow, "bool"},
		{"two results", hexCompare + hexCompare, 1, ErrInvalidFinalStackState, "2 results"},
		{"no result comes before leftovers", hexField + hexConst, 1, ErrInvalidFinalStackState, "0 results"},
		{"values come before constants", hexCompare + hexConst + hexField, 1, ErrStackNotEmpty, "value"},
		{"constant left", hexCompare + hexConst, 1, ErrStackNotEmpty, "const"},
		{"the earlier of two faults", "22ff", 1, ErrStackUnderflow, "offset 0"},
	} {
		err := programOf(c.bytecode, c.consts).Check(2)
		if !errors.Is(err, c.want) || err != nil && !strings.Contains(err.Error(), c.detail) {
			t.Errorf("%s: got %v, want %v with %q", c.name, err, c.want, c.detail)
		}
	}
}

func TestErrorNamesItsInstructionAndCode(t *testing.T) {
	err := programOf(hexCompare+"20", 1).Check(1)
	at, ok := errors.AsType[*Error](err)
	if named := fault.Of(err); !ok || at.Op != OpAnd || at.Offset != 7 || named.Code != 305 || named.Name != "FilterVMStackUnderflow" {
		t.Errorf("got %+v, %+v", at, named)
	}
}

func TestDisassembleKeepsWhatPrecedesAFault(t *testing.T) {
	listing, err := Disassemble(programOf("01010202000115ff", 1))
	if want := "  0  PUSH_FIELD 258\n  3  PUSH_CONST 1\n  6  NE\n"; listing != want || !errors.Is(err, ErrUnknownOpcode) {
		t.Errorf("got %q, %v", listing, err)
	}
}

func TestTraceShowsAllThreeStacks(t *testing.T) {
	var steps []Step
	job := Job{Op: Count, Filter: mustBuild(t, And(GT(0, 18), LT(1, 7)))}
	if _, err := NewPlan(job, schemaOf(8, 8), PlanOptions{Tracer: func(s Step) { steps = append(steps, s) }}); err != nil || len(steps) != 7 {
		t.Fatalf("%d steps, %v", len(steps), err)
	}
	want := Step{10, OpPushConst, "PUSH_CONST 1", []string{"c0 > 18"}, []string{"c1"}, []string{"7"}, steps[0].GasUsed}
	if !reflect.DeepEqual(steps[4], want) {
		t.Errorf("got %+v, want %+v", steps[4], want)
	}
}
