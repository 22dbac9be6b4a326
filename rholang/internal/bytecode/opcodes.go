package bytecode

import (
	"fmt"

	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Opcode is an instruction's number. Numbers are stored, so the list only
// grows at its end.
type Opcode byte

// The instruction set; docs/rholang.md describes each.
const (
	PushNil Opcode = iota
	PushBool
	PushInt
	PushStr
	PushConst
	PushProc
	Pop
	Dup
	AllocLocal
	LoadLocal
	StoreLocal
	Copy
	Move
	Ref
	Jump
	BranchTrue
	BranchFalse
	BranchSuccess
	Add
	Sub
	Mul
	Div
	Mod
	Neg
	CmpEq
	CmpNeq
	CmpLt
	CmpLte
	CmpGt
	CmpGte
	Not
	And
	Or
	Concat
	Diff
	Interpolate
	CreateList
	CreateTuple
	CreateSet
	CreateMap
	CreatePar
	LoadMethod
	InvokeMethod
	Eval
	NameCreate
	NameLookup
	NameQuote
	NameUnquote
	Pattern
	PatternCompile
	ProcNeg
	Match
	MatchTest
	ExtractBindings
	Produce
	ProducePersistent
	Consume
	ConsumeNonblock
	ConsumePersistent
	Peek
	Choice
	Select
	ContinuationStore
	ContinuationResume
	SpawnAsync
	BundleBegin
	BundleEnd
	Where
	Test

	// Opcodes is how many there are.
	Opcodes
)

// operand says what an instruction's A and B are.
type operand uint8

const (
	none      operand = iota
	flag              // A is 0 or 1
	rights            // A is a bundle's rights
	count             // A
	binds             // A is from 1 to term.MaxJoin
	local             // A
	locals            // B of them, from A
	target            // A is a later offset, or the block's length
	constant          // A is a value in the pool
	template          // A is a process in the pool, with B holes
	pattern           // A is a pattern in the pool
	stencil           // A is a pattern in the pool, with B holes
	block             // A is an inner block
	condition         // A is a process in the pool, whose holes are the parameters and captures
)

func (o operand) hasB() bool { return o == locals || o == template || o == stencil }

// depths counts the items on a thread's three stacks.
type depths struct{ values, patterns, continuations int }

type row struct {
	name    string
	operand operand
	kind    term.Kind // the operator, collection or constant that it deals in
	pops    depths
	popsPer depths // further, for each unit of the operand's count
	pushes  depths
}

var (
	oneValue        = depths{values: 1}
	twoValues       = depths{values: 2}
	onePattern      = depths{patterns: 1}
	oneContinuation = depths{continuations: 1}
	oneBind         = depths{values: 1, patterns: 1}
)

func binaryRow(name string, kind term.Kind) row {
	return row{name: name, kind: kind, pops: twoValues, pushes: oneValue}
}

func createRow(name string, kind term.Kind) row {
	return row{name: name, operand: count, kind: kind, popsPer: depths{values: kind.Stride()}, pushes: oneValue}
}

func consumeRow(name string, kind term.Kind, pushes depths) row {
	return row{name: name, operand: binds, kind: kind, pops: oneContinuation, popsPer: oneBind, pushes: pushes}
}

var opcodes = [Opcodes]row{
	PushNil:   {name: "PUSH_NIL", pushes: oneValue},
	PushBool:  {name: "PUSH_BOOL", operand: flag, pushes: oneValue},
	PushInt:   {name: "PUSH_INT", operand: constant, kind: term.Int, pushes: oneValue},
	PushStr:   {name: "PUSH_STR", operand: constant, kind: term.String, pushes: oneValue},
	PushConst: {name: "PUSH_CONST", operand: constant, pushes: oneValue},
	PushProc:  {name: "PUSH_PROC", operand: template, popsPer: oneValue, pushes: oneValue},
	Pop:       {name: "POP", pops: oneValue},
	Dup:       {name: "DUP", pops: oneValue, pushes: twoValues},

	AllocLocal: {name: "ALLOC_LOCAL", operand: count},
	LoadLocal:  {name: "LOAD_LOCAL", operand: local, pushes: oneValue},
	StoreLocal: {name: "STORE_LOCAL", operand: local, pops: oneValue},
	Copy:       {name: "COPY", operand: local, pushes: oneValue},
	Move:       {name: "MOVE", operand: local, pushes: oneValue},
	Ref:        {name: "REF", operand: local, pushes: oneValue},

	Jump:          {name: "JUMP", operand: target},
	BranchTrue:    {name: "BRANCH_TRUE", operand: target, pops: oneValue},
	BranchFalse:   {name: "BRANCH_FALSE", operand: target, pops: oneValue},
	BranchSuccess: {name: "BRANCH_SUCCESS", operand: target},

	Add:         binaryRow("ADD", term.Add),
	Sub:         binaryRow("SUB", term.Sub),
	Mul:         binaryRow("MUL", term.Mul),
	Div:         binaryRow("DIV", term.Div),
	Mod:         binaryRow("MOD", term.Mod),
	Neg:         {name: "NEG", kind: term.Neg, pops: oneValue, pushes: oneValue},
	CmpEq:       binaryRow("CMP_EQ", term.Eq),
	CmpNeq:      binaryRow("CMP_NEQ", term.NotEq),
	CmpLt:       binaryRow("CMP_LT", term.Less),
	CmpLte:      binaryRow("CMP_LTE", term.LessEq),
	CmpGt:       binaryRow("CMP_GT", term.Greater),
	CmpGte:      binaryRow("CMP_GTE", term.GreaterEq),
	Not:         {name: "NOT", kind: term.Not, pops: oneValue, pushes: oneValue},
	And:         binaryRow("AND", term.And),
	Or:          binaryRow("OR", term.Or),
	Concat:      binaryRow("CONCAT", term.Concat),
	Diff:        binaryRow("DIFF", term.Diff),
	Interpolate: binaryRow("INTERPOLATE", term.Interpolate),

	CreateList:  createRow("CREATE_LIST", term.List),
	CreateTuple: createRow("CREATE_TUPLE", term.Tuple),
	CreateSet:   createRow("CREATE_SET", term.Set),
	CreateMap:   createRow("CREATE_MAP", term.Map),
	CreatePar:   createRow("CREATE_PAR", term.Par),

	LoadMethod:   {name: "LOAD_METHOD", operand: constant, kind: term.String, pushes: oneValue},
	InvokeMethod: {name: "INVOKE_METHOD", operand: count, pops: twoValues, popsPer: oneValue, pushes: oneValue},
	Eval:         {name: "EVAL", pops: oneValue},

	NameCreate:  {name: "NAME_CREATE", pushes: oneValue},
	NameLookup:  {name: "NAME_LOOKUP", operand: constant, kind: term.URI, pushes: oneValue},
	NameQuote:   {name: "NAME_QUOTE", pops: oneValue, pushes: oneValue},
	NameUnquote: {name: "NAME_UNQUOTE", pops: oneValue, pushes: oneValue},

	Pattern:         {name: "PATTERN", operand: pattern, pushes: onePattern},
	PatternCompile:  {name: "PATTERN_COMPILE", operand: stencil, popsPer: oneValue, pushes: onePattern},
	ProcNeg:         {name: "PROC_NEG", pops: onePattern, pushes: onePattern},
	Match:           {name: "MATCH", operand: count, pops: oneBind},
	MatchTest:       {name: "MATCH_TEST", pops: oneBind, pushes: oneValue},
	ExtractBindings: {name: "EXTRACT_BINDINGS", operand: locals},

	Produce:           {name: "PRODUCE", operand: count, kind: term.Send, pops: oneValue, popsPer: oneValue},
	ProducePersistent: {name: "PRODUCE_PERSISTENT", operand: count, kind: term.SendAlways, pops: oneValue, popsPer: oneValue},
	Consume:           consumeRow("CONSUME", term.Receive, depths{}),
	ConsumeNonblock:   consumeRow("CONSUME_NONBLOCK", term.Receive, oneValue),
	ConsumePersistent: consumeRow("CONSUME_PERSISTENT", term.Contract, depths{}),
	Peek:              consumeRow("PEEK", term.Peek, depths{}),
	Choice:            consumeRow("CHOICE", term.Receive, oneContinuation),
	Select:            {name: "SELECT", operand: binds, popsPer: oneContinuation},

	ContinuationStore:  {name: "CONTINUATION_STORE", operand: block, popsPer: oneValue, pushes: oneContinuation},
	ContinuationResume: {name: "CONTINUATION_RESUME", operand: count, pops: oneContinuation, popsPer: oneValue},
	SpawnAsync:         {name: "SPAWN_ASYNC", operand: block, popsPer: oneValue},

	BundleBegin: {name: "BUNDLE_BEGIN", operand: rights, pushes: oneValue},
	BundleEnd:   {name: "BUNDLE_END", pops: twoValues, pushes: oneValue},

	Where: {name: "WHERE", operand: condition},
	Test:  {name: "TEST", pops: oneValue, pushes: oneValue},
}

var byKind = func() map[term.Kind]Opcode {
	index := map[term.Kind]Opcode{}
	for op := Opcodes; op > 0; op-- {
		index[opcodes[op-1].kind] = op - 1
	}
	return index
}()

// For returns the first opcode that deals in kind: an operator, a collection,
// a send or a receive.
func For(kind term.Kind) Opcode { return byKind[kind] }

// Kind is the inverse of [For].
func (op Opcode) Kind() term.Kind { return opcodes[op].kind }

// Jumps reports whether the operand is an offset.
func (op Opcode) Jumps() bool { return opcodes[op].operand == target }

// UsesLocal reports whether operand A is a local.
func (op Opcode) UsesLocal() bool {
	return opcodes[op].operand == local || opcodes[op].operand == locals
}

// String returns the mnemonic.
func (op Opcode) String() string {
	if op >= Opcodes {
		return fmt.Sprintf("0x%02x", byte(op))
	}
	return opcodes[op].name
}
