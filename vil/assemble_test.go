package vil_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/vil"
)

func checkRoundTrip(t *testing.T, code []byte) {
	t.Helper()
	text, err := vil.Disassemble(code)
	if err != nil || !bytes.Equal(assemble(t, text).Code, code) {
		t.Fatalf("%x does not come back from %q (%v)", code, text, err)
	}
}

func TestOpcodeNumbers(t *testing.T) {
	numbers := []vil.Opcode{10, 11, 13, 14, 15, 20, 21, 23, 30, 31, 32, 33, 34, 35, 40, 41, 42, 43, 44, 45,
		50, 51, 52, 53, 54, 55, 60, 61, 70, 71, 72, 80, 81, 82, 83, 90, 91, 92, 93}
	for i, name := range mnemonics {
		if numbers[i].String() != name {
			t.Errorf("opcode %d is %s, want %s", numbers[i], numbers[i], name)
		}
	}
}

func TestEncoding(t *testing.T) {
	wide := func(low string) string { return low + strings.Repeat("0", 32-len(low)) }
	params := map[string]string{"x": "4", "t": "2", "coin": "BTC"}
	for text, want := range map[string]string{
		"":                                  "",
		"imms 1":                            "50" + wide("000064a7b3b6e00d"),
		"IMMS x LDV x POPN x":               "50" + wide("0000909dceda8237") + "0b" + wide("04") + "5a04",
		"LDL 0x1_02":                        "0a" + wide("0201"),
		`IMML "BTC" LPUSH coin`:             "51" + strings.Repeat("00", 13) + "435442" + "29" + strings.Repeat("00", 13) + "435442",
		"STR _b STR _a LDR _b LDM _B":       "170017010e000f02",
		"STR R7 LDR 7":                      "17070e07",
		"JADD 1, 2,3//c\nT\nt":              "2c0102032302",
		"/* a /* b */ c */B/**/1_0 3 1 255": "5c" + wide("0a") + "0301ff",
		"\ufeffVSUM\u00a0UNPK\r\n":          "4620",
	} {
		program, err := vil.Assemble(text, params)
		if got := hex.EncodeToString(program.Code); err != nil || got != want {
			t.Errorf("%q: got %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestSyntaxErrors(t *testing.T) {
	var manyRegisters strings.Builder
	for i := range 257 {
		fmt.Fprintf(&manyRegisters, "STR _r%d\n", i)
	}
	for _, c := range []struct{ text, place, message string }{
		{"UNPK\n  MULL 1", "2:3", `did you mean "MUL"`},
		{"ADD 1 2", "1:7", "expected an instruction"},
		{"ADD\nMUL 1", "1:1", "ADD lacks an operand: a stack position"},
		{"B 1 2 3", "1:1", "lacks an operand"},
		{"ADD 256", "1:5", "0 to 255"},
		{"ADD big", "1:5", "parameter big: expected a stack position from 0 to 255"},
		{"IMMS 0.1234567890123456789", "1:6", "more than 18 decimals"},
		{"IMMS 340282366920938463464", "1:6", "above the largest"},
		{"IMMS -1", "1:6", "negative"},
		{"IMMS 1.2.3", "1:6", "not a decimal"},
		{"LDV 1.5", "1:5", "whole number"},
		{"LDV 340282366920938463463374607431768211456", "1:5", "128 bits"},
		{"LDV bigg", "1:5", `has no value; did you mean "big"`},
		{"LDV _x", "1:5", "found the register"},
		{"IMML 1INCH", "1:6", "double quotes"},
		{`IMML "BTC`, "1:6", "never closed"},
		{`IMML ""`, "1:6", "whole number"},
		{"STR x", "1:5", "expected a register"},
		{"STR R256", "1:5", "R255"},
		{"STR _a STR R0", "1:12", "both by name and by number"},
		{"STR R0 STR _a", "1:12", "both by name and by number"},
		{manyRegisters.String(), "257:5", "256 registers"},
		{"UNPK; note", "1:5", "comments start with"},
		{"UNPK /* /* */", "1:6", "never closed"},
		{strings.Repeat("UNPK\n", vil.MaxCodeBytes+1), "262145:1", "longer than the limit"},
	} {
		_, err := vil.Assemble(c.text, map[string]string{"big": "300"})
		syntax, ok := errors.AsType[*vil.SyntaxError](err)
		if !ok || !errors.Is(err, vil.ErrSyntax) || fmt.Sprintf("%d:%d", syntax.Line, syntax.Column) != c.place || !strings.Contains(syntax.Message, c.message) {
			t.Errorf("%.40q: got %v; want %q at %s", c.text, err, c.message, c.place)
		}
	}
}
