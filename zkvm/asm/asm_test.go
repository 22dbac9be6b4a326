package asm_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/zkvm"
	"github.com/quintet-chain/quintet/zkvm/asm"
)

func TestEncodings(t *testing.T) {
	zeros := strings.Repeat("00", 30)
	for text, want := range map[string]string{
		"":                            "",
		"# only a comment":            "",
		"DUP\u00a0drop#x\n\troll:7":   "292a2c07",
		"\ufeffdup # x\rdrop # y\r\n": "292a",
		"cloak:2:300":                 "1c020000002c010000",
		"scalar:1_025":                "000104" + zeros,
		"scalar:-1":                   "00ecd3f55c1a631258d69cf7a2def9de1400000000000000000000000000000010",
		"point:key(1)":                "01e2f2ae0a6abc4e71a884a961c500515f58e30b6aa582dd8db6a65945e08d2d76",
		"point:commit( 0 , 0 )":       "010000" + zeros,
		`string:"#}\n"`:               "0203000000237d0a",
		"string:0x":                   "0200000000",
		"string:{dup string:{}}":      "0206000000290200000000",
		"let x = 0xFF string:x":       "0201000000ff",
		"ext:255":                     "ff",
	} {
		program, err := asm.Assemble(text)
		if err != nil || fmt.Sprintf("%x", program.Code) != want {
			t.Errorf("%q gives %+v, %v; want %s", text, program, err, want)
		}
	}
}

func TestMistakesNameTheirPlace(t *testing.T) {
	doubling := "let a0 = {dup}"
	for i := range 30 {
		doubling += fmt.Sprintf("\nlet a%d = {string:a%d string:a%d}", i+1, i, i)
	}
	for _, c := range []struct {
		text         string
		line, column int
		message      string
	}{
		{"dup\n  sigtx", 2, 3, `did you mean "signtx"`},
		{"dup é", 1, 5, "expected an instruction"},
		{"dup \x00", 1, 5, "expected an instruction"},
		{"dup:1", 1, 4, "no more immediate data"},
		{"roll 1", 1, 5, "needs a colon"},
		{"roll:256", 1, 6, "from 0 to 255"},
		{"cloak:1", 1, 8, "needs a colon"},
		{"cloak:1:-1", 1, 9, "needs a number"},
		{"ext:3", 1, 5, "opcode 3 is neg"},
		{"scalar", 1, 7, "needs a colon"},
		{"scalar:", 1, 8, "expected an operand"},
		{"scalar:12x", 1, 8, "whole number"},
		{"scalar:-", 1, 8, "whole number"},
		{"scalar:7237005577332262213973186563042994240857116359379907606001950938285454250989", 1, 8, "below the group order"},
		{"scalar:0x01", 1, 8, "64 hexadecimal digits"},
		{"string:0x1", 1, 8, "pairs of hexadecimal"},
		{"point:5", 1, 7, "expected a point, not a scalar"},
		{"string:\"open\ndup", 1, 8, "not closed"},
		{"dup\nstring:{ dup", 2, 8, "never closed"},
		{"dup }", 1, 5, "closes nothing"},
		{"let gold = 1 scalar:golf", 1, 21, `did you mean "gold"`},
		{"let a = 1 let a = 2", 1, 15, "already defined"},
		{"let a = {let a = 1}", 1, 5, "already defined"},
		{"string:\"caf\xe9\"", 1, 8, "not UTF-8"},
		{"string:“memo”", 1, 8, "straight double quotes"},
		{"scalar: 5", 1, 8, "no space may follow"},
		{"dup // twice", 1, 5, `comments start with "#"`},
		{"let a 1", 1, 7, "expected ="},
		{"let 1 = 1", 1, 5, "expected a name"},
		{"point:comit(1)", 1, 7, `did you mean "commit"`},
		{"point:key(1, 2)", 1, 12, "expected )"},
		{"point:or(key(1))", 1, 16, "needs a comma"},
		{"point:or(key(1), 0x01" + strings.Repeat("00", 31) + ")", 1, 7, "not a valid"},
		{strings.Repeat("string:{", 1000), 1, 1032, "nested"},
		{doubling, 19, 23, "passes the limit"},
	} {
		_, err := asm.Assemble(c.text)
		got, ok := errors.AsType[*asm.SyntaxError](err)
		if !ok || !errors.Is(err, zkvm.ErrSyntax) || got.Line != c.line || got.Column != c.column || !strings.Contains(got.Message, c.message) {
			t.Errorf("%.40q: got %v; want line %d, column %d: %s", c.text, err, c.line, c.column, c.message)
		}
	}
}

func TestLines(t *testing.T) {
	program, err := asm.Assemble("dup dup\n\nstring:{\n dup\n} drop\nroll:1")
	if err != nil {
		t.Fatal(err)
	}
	for offset, want := range map[int]int{0: 1, 1: 1, 2: 3, 8: 5, 9: 6} {
		if got := program.Line(offset); got != want {
			t.Errorf("offset %d is on line %d, want %d", offset, got, want)
		}
	}
}

func roundTrip(t *testing.T, code []byte) {
	t.Helper()
	text, err := asm.Disassemble(code)
	if err != nil {
		if !errors.Is(err, zkvm.ErrTruncated) {
			t.Fatal(err)
		}
		return
	}
	if program, err := asm.Assemble(text); err != nil || !bytes.Equal(program.Code, code) {
		t.Fatalf("%x does not survive (%v):\n%s", code, err, text)
	}
}

func randomCode(rng *rand.Rand, depth int) (code []byte) {
	for range rng.IntN(12) {
		in := zkvm.Instruction{Op: zkvm.Opcode(rng.IntN(50)), M: rng.Uint32N(256), N: rng.Uint32(), Data: make([]byte, 32)}
		for i := range rng.IntN(33) {
			in.Data[i] = byte(rng.Uint32())
		}
		if depth > 0 && rng.IntN(8) == 0 {
			code, _ = zkvm.Instruction{Op: zkvm.OpString, Data: randomCode(rng, depth-1)}.AppendBinary(code)
			in.Op = zkvm.OpCall
		}
		code, _ = in.AppendBinary(code)
	}
	return code
}

func TestRandomProgramsRoundTrip(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		code := randomCode(rng, 10)
		if _, err := asm.Disassemble(code); err != nil {
			t.Fatal(err)
		}
		roundTrip(t, code)
	}
}

func TestTruncatedCodeNamesItsOffset(t *testing.T) {
	_, err := asm.Disassemble([]byte{byte(zkvm.OpDup), byte(zkvm.OpString), 9, 0, 0, 0, 1})
	if want := "string at offset 1: program ends inside an instruction"; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func tour(t testing.TB) string {
	text, err := os.ReadFile("../../examples/zkvm/tour.zkasm")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestTourIsAValidTransaction(t *testing.T) {
	program, err := asm.Assemble(tour(t))
	if err != nil {
		t.Fatal(err)
	}
	tx, _, err := program.Builder().Build(zkvm.Options{}, program.Keys...)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := zkvm.Verify(tx.Bytes(), zkvm.Options{}); err != nil {
		t.Error(err)
	}
}
