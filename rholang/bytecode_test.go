package rholang

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// code is a block written by hand.
type code struct{ bytecode.Block }

func newCode(params, captures int) *code {
	return &code{bytecode.Block{Params: params, Captures: captures}}
}

func (c *code) op(op bytecode.Opcode, operands ...int32) *code {
	operands = append(operands, 0, 0)
	c.Code = append(c.Code, bytecode.Instruction{Op: op, A: operands[0], B: operands[1], Line: 1})
	return c
}

func (c *code) with(op bytecode.Opcode, constant *term.Term) *code {
	c.Constants = append(c.Constants, constant)
	return c.op(op, int32(len(c.Constants)-1))
}

func (c *code) int(n int64) *code  { return c.with(bytecode.PushInt, Int(n).t) }
func (c *code) str(s string) *code { return c.with(bytecode.PushStr, String(s).t) }
func (c *code) inner(op bytecode.Opcode, inner *code) *code {
	c.Blocks = append(c.Blocks, &inner.Block)
	return c.op(op, int32(len(c.Blocks)-1))
}

func (c *code) decode(t *testing.T) (*Program, error) {
	t.Helper()
	encoded, err := (&Program{&c.Block}).Encode()
	if err != nil {
		t.Fatal(err)
	}
	return Decode(encoded, nil)
}

func (c *code) trace(t *testing.T) (steps []Step, err error) {
	t.Helper()
	program, err := c.decode(t)
	if err != nil {
		t.Fatal(err)
	}
	_, err = Run(program, Options{Tracer: func(s Step) { steps = append(steps, s) }})
	return steps, err
}

func entry() *code { return newCode(2, 0) }

func raw(kind term.Kind, num int64, kids ...*term.Term) *term.Term {
	return term.Raw(kind, num, "", kids)
}

func TestWalkThroughsOfArithmeticAndConcatenation(t *testing.T) {
	for want, c := range map[string]*code{
		`1`:             entry().int(10).int(3).op(bytecode.Mod),
		`-5`:            entry().int(5).op(bytecode.Neg),
		`"hello world"`: entry().str("hello ").str("world").op(bytecode.Concat),
		`[1, 2, 3, 4]`:  entry().int(1).int(2).op(bytecode.CreateList, 2).int(3).int(4).op(bytecode.CreateList, 2).op(bytecode.Concat),
	} {
		if steps, err := c.trace(t); err != nil || !slices.Equal(steps[len(steps)-1].Stack, []string{want}) {
			t.Errorf("got %v, %v; want %s", steps, err, want)
		}
	}
}

// new ch in { for (@x <- ch) { ch!(x + 1) } | ch!(5) }
func TestWalkThroughOfSendAndReceive(t *testing.T) {
	body := newCode(1, 1).op(bytecode.LoadLocal, 1).op(bytecode.LoadLocal, 0).int(1).op(bytecode.Add).op(bytecode.Produce, 1)
	sender := newCode(0, 1).op(bytecode.LoadLocal, 0).int(5).op(bytecode.Produce, 1)
	steps, err := entry().op(bytecode.NameCreate).op(bytecode.Dup).op(bytecode.Dup).
		with(bytecode.PatternCompile, raw(term.List, 0, raw(term.Binder, 0))).
		inner(bytecode.ContinuationStore, body).op(bytecode.Consume, 1).
		inner(bytecode.SpawnAsync, sender).trace(t)
	if err != nil {
		t.Fatal(err)
	}
	if sum := steps[len(steps)-2]; sum.Thread != 3 || sum.Text != "ADD" || !slices.Equal(sum.Stack, []string{"Unforgeable(1.1)", "6"}) {
		t.Errorf("got %+v", sum)
	}
}

func TestDecodeRejects(t *testing.T) {
	one, two := Int(1).t, Int(2).t
	constant := func(t *term.Term) *code { return entry().with(bytecode.PushConst, t) }
	for name, c := range map[string]struct {
		*code
		want string
	}{
		"a fresh name":            {constant(term.Fresh(term.Name, 1, 1)), "unforgeable"},
		"a deployId":              {constant(term.Fresh(term.DeployID, 1, 0)), "unforgeable"},
		"a deployerId":            {constant(term.Raw(term.DeployerID, 0, "alice", nil)), "unforgeable"},
		"a system name":           {constant(term.Raw(term.System, 0, "", nil)), "unforgeable"},
		"a name in a pattern":     {entry().with(bytecode.Pattern, raw(term.List, 0, term.Fresh(term.Name, 1, 1))), "unforgeable"},
		"a name in an inner pool": {entry().inner(bytecode.SpawnAsync, newCode(0, 0).with(bytecode.PushConst, term.Fresh(term.Name, 1, 1))), "unforgeable"},
		"an unsorted set":         {constant(raw(term.Set, 0, two, one)), "canonical"},
		"a par with Nil":          {constant(raw(term.Par, 0, term.Nothing, one)), "canonical"},
		"half a map entry":        {constant(raw(term.Map, 0, one)), "malformed"},
		"a receive with no bind":  {constant(raw(term.Receive, 0, one, one)), "malformed"},
		"a pattern as a value":    {constant(term.Any), "wrong type"},
		"a free variable":         {constant(raw(term.Var, 0)), "wrong type"},
		"a string as an integer":  {entry().with(bytecode.PushInt, String("1").t), "wrong type"},
		"a missing constant":      {entry().op(bytecode.PushConst, 0), "out of range"},
		"a missing block":         {entry().op(bytecode.SpawnAsync, 0), "out of range"},
		"a missing local":         {entry().op(bytecode.LoadLocal, 2), "out of range"},
		"a jump backwards":        {entry().op(bytecode.PushNil).op(bytecode.Jump, 0), "out of range"},
		"a join of nothing":       {entry().op(bytecode.Consume, 0), "out of range"},
		"a third truth value":     {entry().op(bytecode.PushNil).op(bytecode.PushBool, 2), "out of range"},
		"stack underflow":         {entry().int(1).op(bytecode.Add), "underflow"},
		"a value for a pattern":   {entry().int(1).int(1).op(bytecode.MatchTest), "underflow"},
		"uneven paths":            {entry().op(bytecode.BranchSuccess, 2).op(bytecode.PushNil), "different stacks"},
		"dead code":               {entry().op(bytecode.Jump, 2).op(bytecode.PushNil), "never reached"},
		"other inputs":            {newCode(4, 0), "first block"},
	} {
		if _, err := c.decode(t); !errors.Is(err, ErrBytecode) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v; want %q", name, err, c.want)
		}
	}
	for data, want := range map[string]error{
		"Nil": ErrBytecode, magic + "\x02": ErrVersion, magic + "\x01\x02\x00": ErrBytecode,
		magic + "\x01\x02\x00\x00\x00\x00": nil, magic + "\x01\x02\x00\x00\x00\x00\x00": ErrBytecode, magic + "\x01\x02\x00\x01\x7f\x00\x00\x00": ErrBytecode,
	} {
		if _, err := Decode([]byte(data), nil); !errors.Is(err, want) {
			t.Errorf("%q: got %v; want %v", data, err, want)
		}
	}
}

func TestVerifiedCodeThatFailsWhenRun(t *testing.T) {
	for name, c := range map[string]struct {
		*code
		want error
	}{
		"a branch on an integer":    {entry().int(1).op(bytecode.BranchTrue, 2), ErrType},
		"bindings of no match":      {entry().op(bytecode.ExtractBindings, 0, 1), ErrBytecode},
		"a bundle never begun":      {entry().str("x").int(1).op(bytecode.BundleEnd), ErrBytecode},
		"a select with no choice":   {entry().inner(bytecode.ContinuationStore, newCode(0, 0)).op(bytecode.Select, 1), ErrBytecode},
		"too few values to resume":  {entry().inner(bytecode.ContinuationStore, newCode(1, 0)).op(bytecode.ContinuationResume, 0), ErrBytecode},
		"a deployerId by its URI":   {entry().with(bytecode.NameLookup, term.Raw(term.URI, 0, "rho:rchain:deployerId", nil)), ErrUnknownURI},
		"the registry by empty URI": {entry().with(bytecode.NameLookup, term.Raw(term.URI, 0, "", nil)), ErrUnknownURI},
	} {
		if _, err := c.trace(t); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v; want %v", name, err, c.want)
		}
	}
}

func TestTheCompilerUsesEveryInstruction(t *testing.T) {
	texts := []string{withOut("match 1 { x => out!([not (x > 0 or x >= 0 and true), Set(x) -- Set(), {x: x}, x | x]) }")}
	for _, s := range readScripts(t) {
		for _, d := range s.deploys {
			texts = append(texts, withOut(d.text))
		}
	}
	var listing strings.Builder
	for _, text := range texts {
		if program, err := Compile(text, nil); err == nil {
			listing.WriteString(Disassemble(program))
		}
	}
	words := strings.Fields(listing.String())
	for op := range bytecode.Opcodes {
		if !slices.Contains(words, op.String()) {
			t.Errorf("no script compiles to %s", op)
		}
	}
}
