package vil_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/vil"
)

const largest = "340282366920938463463.374607431768211455"

func assemble(t testing.TB, text string) vil.Program {
	t.Helper()
	program, err := vil.Assemble(text, nil)
	if err != nil {
		t.Fatal(err)
	}
	return program
}

func value(t testing.TB, kind vil.Kind, items string) vil.Value {
	t.Helper()
	v, err := vil.ParseValue(kind, strings.Fields(items)...)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func testSlots(t testing.TB) vil.Slots {
	code := func(text string) vil.Value { return vil.CodeValue(assemble(t, text).Code) }
	slots := vil.Slots{}
	for id, v := range map[uint64]vil.Value{
		1: value(t, vil.KindVector, "1 2 3"), 2: value(t, vil.KindLabels, "10 20 30"),
		3: value(t, vil.KindVector, "5 7"), 4: value(t, vil.KindLabels, "20 40"),
		5: value(t, vil.KindLabels, "30 10 20"), 6: value(t, vil.KindLabels, "10 10 20"),
		10: code("ADD 1 SWAP 1 POPN 1"), 11: code("B 11 0 0 0"), 12: code("IMMS 0 DIV 0"), 13: code("B 12 0 0 0"),
		14: code("STR R1"), 15: code("LDR R0"), 16: code("PKL 0 LPUSH 1 FOLD 16 0 0 0"),
	} {
		slots[vil.NewSlotID(id)] = v
	}
	return slots
}

func TestResults(t *testing.T) {
	for _, c := range []struct{ text, spec, stylus string }{
		{"IMMS 3 IMMS 15 DIV 1", "3 5", ""},
		{"IMMS 5 IMMS 3 SSB 1", "5 0", ""},
		{"IMMS 3 IMMS 2 DIV 1", "3 0.666666666666666666", ""},
		{"IMMS 2 SQRT", "1.414213562373095048", "1.414213562"},
		{"IMMS " + largest + " IMMS 1 MUL 1 DIV 1", largest + " 1", ""},
		{"LDV 1 VSUM", "[1 2 3] 6", "6"},
		{"LDV 1 VMAX", "[1 2 3] 3", "3"},
		{"PKV 0 VMIN", "[] " + largest, largest},
		{"LDV 1 VPOP", "[1 2]", "[1 2] 3"},
		{"LDL 2 LPOP", "{10 20}", "{10 20} #30"},
		{"LDV 1 LDV 1 MUL 0 T 2", "[1 1] [2 4] [3 9]", ""},
		{"LDV 3 T 1", "5 7", ""},
		{"IMMS 2 LDV 1 MIN 1", "2 [1 2 2]", ""},
		{"LDL 2 LDL 4 LUNION 1", "{10 20 30} {10 20 30 40}", ""},
		{"LDL 5 PKL 0 LPUSH 30 LPUSH 20 LDV 1 JFLT 2 1", "{30 10 20} {30 20} [1 3]", ""},
		{"IMMS 10 LDV 1 FOLD 10 1 1 0", "16", ""},
		{"IMMS 10 PKV 0 FOLD 10 1 1 0", "10", ""},
		{"IMMS 9 IMMS 1 IMMS 2 B 10 2 1 0", "9 3", ""},
		{`IMML "BTC" IMML 7 PKL 2 ONES 0`, "{BTC 7} [1 1]", ""},
	} {
		if c.stylus == "" {
			c.stylus = c.spec
		}
		for dialect, want := range map[vil.Dialect]string{vil.Spec: c.spec, vil.Stylus: c.stylus} {
			stack, err := vil.Run(assemble(t, c.text), vil.Options{Dialect: dialect, Storage: testSlots(t)})
			if got := fmt.Sprint(stack); err != nil || got != "["+want+"]" {
				t.Errorf("%s in %s: got %s, %v; want %s", c.text, dialect, got, err, want)
			}
		}
	}
}

func TestDialectsDifferOnJoinsAndSlotKinds(t *testing.T) {
	for _, c := range []struct {
		text    string
		refuses vil.Dialect
		err     error
		top     string // in the other dialect
	}{
		{"LDL 2 LDL 4 LDV 1 JFLT 2 1", vil.Stylus, vil.ErrMissingLabel, "[2]"},
		{"LDL 2 LDL 4 LDV 3 LDV 1 JADD 1 3 2", vil.Stylus, vil.ErrMissingLabel, "[1 7 3]"},
		{"LDL 2 LDL 4 LDV 3 LDV 1 JUPD 1 3 2", vil.Stylus, vil.ErrMissingLabel, "[1 5 3]"},
		{"LDL 3", vil.Spec, vil.ErrType, "{5000000000000000000 7000000000000000000}"},
	} {
		program := assemble(t, c.text)
		if _, err := vil.Run(program, vil.Options{Dialect: c.refuses, Storage: testSlots(t)}); !errors.Is(err, c.err) {
			t.Errorf("%s in %s: got %v, want %v", c.text, c.refuses, err, c.err)
		}
		stack, err := vil.Run(program, vil.Options{Dialect: 1 - c.refuses, Storage: testSlots(t)})
		if err != nil || stack[len(stack)-1].String() != c.top {
			t.Errorf("%s: got %v, %v; want %s on top", c.text, stack, err, c.top)
		}
	}
}

func TestFailuresNameTheirCauseAndPlace(t *testing.T) {
	for _, c := range []struct {
		text    string
		err     error
		message string
	}{
		{"IMMS " + largest + "\nADD 0", vil.ErrOverflow, "line 2: ADD at offset 17: overflow"},
		{"IMMS 2 LDV 1 SUB 1", vil.ErrOverflow, "1 - 2 is below zero, at item 1"},
		{"IMMS 1e11 MUL 0", vil.ErrOverflow, "above the largest amount"},
		{"LDV 1 VPUSH " + largest + " VSUM", vil.ErrOverflow, "at item 4"},
		{"LDL 2 IMMS 1e20 LDV 1 MUL 1 JADD 0 2 2", vil.ErrOverflow, "at label 20"},
		{"LDV 1 ZEROS 0 SWAP 1 DIV 1", vil.ErrDivisionByZero, "1 / 0, at item 1"},
		{"LDV 1 IMMS 1 ADD 1", vil.ErrType, "scalar on top"},
		{"IMML 1 SQRT", vil.ErrType, "position 0 holds a label"},
		{"LDL 2 STV 9", vil.ErrType, "holds labels, not a vector"},
		{"LDV 10", vil.ErrType, "slot 10 holds code"},
		{"LDV 1 LDV 3 ADD 1", vil.ErrLength, "2 items and position 1 has 3"},
		{"LDV 1 LDV 3 T 2", vil.ErrLength, "row 2 has 2"},
		{"T 0", vil.ErrLength, "one row"},
		{"PKV 0 VPOP", vil.ErrLength, "no item"},
		{"LDL 4 LDV 1 JFLT 1 1", vil.ErrLength, "its labels at position 1 have 2"},
		{"LDL 2 LDL 4 LDV 1 JFLT 2 1", vil.ErrMissingLabel, "40 is not among"},
		{"LDL 2 LDL 5 LDV 1 JFLT 2 1", vil.ErrLabelOrder, "10 comes before 30"},
		{"LDL 6 LDV 1 JFLT 1 1", vil.ErrLabelOrder, "10 is repeated"},
		{"LDL 5 LUNION 0", vil.ErrLabelOrder, "10 follows 30"},
		{`LDV "prices"`, vil.ErrMissingSlot, "slot prices"},
		{"IMMS 1 ADD 1", vil.ErrStackUnderflow, "depth of 2"},
		{"IMMS 1 IMMS 2 B 10 1 1 0", vil.ErrStackUnderflow, "in slot 10: ADD"},
		{"IMMS 1 IMMS 2 B 10 2 2 0", vil.ErrStackUnderflow, "left 1"},
		{"IMMS 1 STR _a LDM _a LDM _a", vil.ErrRegister, "R0 is empty"},
		{"IMMS 1 B 14 1 0 1", vil.ErrRegister, "R1 is beyond the 1"},
		{"IMMS 1 STR R0 B 15 0 0 1", vil.ErrRegister, "R0 is empty"},
		{"B 11 0 0 0", vil.ErrCallDepth, "line 1: B at offset 0: in slot 11: B at offset 0: call depth"},
		{"B 16 0 0 0", vil.ErrCallDepth, "FOLD"},
		{"\nB 13 0 0 0", vil.ErrDivisionByZero, "line 2: B at offset 0: in slot 12: DIV at offset 17"},
	} {
		_, err := vil.Run(assemble(t, c.text), vil.Options{Dialect: vil.Stylus, Storage: testSlots(t)})
		if !errors.Is(err, c.err) || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%s: got %v; want %v with %q", c.text, err, c.err, c.message)
		}
	}
}

func TestMalformedCode(t *testing.T) {
	for code, want := range map[string]error{
		"\x5a\x00\x50\x01": vil.ErrTruncated, "\x5a\x00\x32": vil.ErrTruncated,
		"\x5a\x00\x0c": vil.ErrOpcode, "\x5a\x00\x5e": vil.ErrOpcode,
	} {
		_, runErr := vil.Run(vil.Program{Code: []byte(code)}, vil.Options{})
		text, listErr := vil.Disassemble([]byte(code))
		for _, err := range []error{runErr, listErr, vil.Check([]byte(code))} {
			if failed, _ := errors.AsType[*vil.Error](err); !errors.Is(err, want) || failed.Offset != 2 || text != "POPN 0\n" {
				t.Errorf("%x: got %v after %q, want %v at offset 2", code, err, text, want)
			}
		}
	}
}

func TestLimits(t *testing.T) {
	zeros := func(n int) []vil.Value { return []vil.Value{vil.VectorValue(make([]vil.Amount, n)...)} }
	for _, c := range []struct {
		program vil.Program
		args    []vil.Value
		message string
	}{
		{vil.Program{Code: make([]byte, vil.MaxCodeBytes+1)}, nil, "bytes of code"},
		{assemble(t, "VPUSH 1"), zeros(vil.MaxItems), "a list holds"},
		{assemble(t, "ZEROS 0 JFLT 1 1"), []vil.Value{vil.LabelsValue(make([]vil.Label, vil.MaxUnsortedLabels+1)...)}, "must ascend"},
		{assemble(t, "UNPK"), zeros(vil.MaxStack + 1), "the stack holds"},
		{assemble(t, "UNPK IMMS 1"), zeros(vil.MaxStack), "IMMS at offset 1"},
		{assemble(t, "LDD 0 T 2"), zeros(vil.MaxStack + 1), "the stack holds"},
		{assemble(t, strings.Repeat("LDD 0\n", 8)), zeros(vil.MaxItems), "line 8"},
	} {
		_, err := vil.Run(c.program, vil.Options{Args: c.args})
		if !errors.Is(err, vil.ErrLimit) || !strings.Contains(err.Error(), c.message) {
			t.Errorf("got %v; want a limit with %q", err, c.message)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for _, options := range []vil.Options{{Dialect: 2}, {Args: []vil.Value{{}}}, {Args: []vil.Value{vil.CodeValue(nil)}}} {
		if _, err := vil.Run(vil.Program{}, options); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
}

func TestGasFollowsTheScheduleAndNotThePool(t *testing.T) {
	cost := func(name string, units uint64) uint64 {
		return gas.Default().Price(gas.Named("vil." + name)).Cost(units)
	}
	load := cost("ldv", 0) + cost("decode", 3)
	// The second load reuses the buffer of the first.
	want := cost("run", 0) + load + cost("memory", 4) + cost("mul", 3) + cost("stv", 48) + load + cost("result", 48)
	program := assemble(t, "LDV 1 MUL 0 STV 1 LDV 1")
	for range 3 {
		meter := gas.NewMeter(want)
		if _, err := vil.Run(program, vil.Options{Storage: testSlots(t), Meter: meter}); err != nil || meter.Used() != want {
			t.Fatalf("used %d, want %d (%v)", meter.Used(), want, err)
		}
		for limit := range want {
			if _, err := vil.Run(program, vil.Options{Storage: testSlots(t), Meter: gas.NewMeter(limit)}); !errors.Is(err, gas.ErrOutOfGas) {
				t.Fatalf("with %d gas of %d: %v", limit, want, err)
			}
		}
	}
}

func TestRunLeavesNothingForTheNext(t *testing.T) {
	for range 3 {
		if _, err := vil.Run(assemble(t, "LDV 1 STR R0 LDV 1 B 13 1 0 3"), vil.Options{Storage: testSlots(t)}); err == nil {
			t.Fatal("the division by zero succeeded")
		}
		for text, want := range map[string]error{"LDR R0": vil.ErrRegister, "POPN 1": vil.ErrStackUnderflow, "LDV 1": vil.ErrMissingSlot} {
			if _, err := vil.Run(assemble(t, text), vil.Options{}); !errors.Is(err, want) {
				t.Errorf("%s: got %v, want %v", text, err, want)
			}
		}
	}
}

func TestTraceFollowsCalls(t *testing.T) {
	var got []string
	tracer := func(s vil.Step) { got = append(got, fmt.Sprintf("%d %d %s %v", s.Line, s.Depth, s.Text, s.Stack)) }
	_, err := vil.Run(assemble(t, "IMMS 1 IMMS 2\nB 10 2 1 0"), vil.Options{Storage: testSlots(t), Tracer: tracer})
	want := "1 0 IMMS 1 [1]|1 0 IMMS 2 [1 2]|0 1 ADD 1 [1 3]|0 1 SWAP 1 [3 1]|0 1 POPN 1 [3]|2 0 B 10 2 1 0 [3]"
	if err != nil || strings.Join(got, "|") != want {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestAllocationsDoNotGrowWithLength(t *testing.T) {
	program := assemble(t, "LDD 0 MUL 1 DIV 1 SQRT ADD 1 JADD 1 2 2 JFLT 2 2 VSUM POPN 4")
	options := vil.Options{Args: []vil.Value{ascendingLabels(10_000, 1), randomVector(10_000)}}
	allocations := testing.AllocsPerRun(3, func() {
		if _, err := vil.Run(program, options); err != nil {
			t.Fatal(err)
		}
	})
	if allocations > 20 {
		t.Errorf("%v allocations for 10,000 items", allocations)
	}
}
