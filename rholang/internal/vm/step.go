package vm

import (
	"slices"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/compile"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/match"
	"github.com/quintet-chain/quintet/rholang/internal/ops"
	"github.com/quintet-chain/quintet/rholang/internal/rspace"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

func pop[T any](stack *[]T) T { return popSome(stack, 1)[0] }

// popSome returns the top items, which last until the next push.
func popSome[T any](stack *[]T, count int) []T {
	rest := len(*stack) - count
	top := (*stack)[rest:]
	*stack = (*stack)[:rest]
	return top
}

func (w *worker) push(t *term.Term) { w.values = append(w.values, t) }

// take pops values into a slice of their own.
func (w *worker) take(count int) []*term.Term { return term.Copy(popSome(&w.values, count)) }

// step runs one instruction of a verified block, and returns the next offset.
func (w *worker) step(block *bytecode.Block, offset int) int {
	in, b := &block.Code[offset], w.budget
	a := int(in.A)
	b.Charge(budget.Step, 0)
	switch in.Op {
	case bytecode.PushNil:
		w.push(term.Nothing)
	case bytecode.PushBool:
		w.push(term.OfBool(a != 0))
	case bytecode.PushInt, bytecode.PushStr, bytecode.PushConst, bytecode.LoadMethod:
		w.push(block.Constants[a])
	case bytecode.PushProc:
		w.push(term.Substitute(b, block.Constants[a], popSome(&w.values, int(in.B))))
	case bytecode.Pop:
		pop(&w.values)
	case bytecode.Dup:
		w.push(w.values[len(w.values)-1])

	case bytecode.AllocLocal:
		b.Charge(budget.Variables, a)
		for range a {
			w.locals = append(w.locals, term.Nothing)
		}
	case bytecode.LoadLocal:
		w.push(w.settle(w.locals[a], in.Line))
	case bytecode.StoreLocal:
		w.locals[a] = pop(&w.values)
	case bytecode.Copy, bytecode.Ref:
		w.push(w.locals[a])
	case bytecode.Move:
		w.push(w.locals[a])
		w.locals[a] = term.Nothing

	case bytecode.Jump, bytecode.BranchTrue, bytecode.BranchFalse, bytecode.BranchSuccess:
		if w.jumps(in.Op) {
			return a
		}

	case bytecode.Neg, bytecode.Not:
		w.push(ops.Unary(b, in.Op.Kind(), pop(&w.values)))
	case bytecode.Add, bytecode.Sub, bytecode.Mul, bytecode.Div, bytecode.Mod,
		bytecode.CmpEq, bytecode.CmpNeq, bytecode.CmpLt, bytecode.CmpLte, bytecode.CmpGt, bytecode.CmpGte,
		bytecode.And, bytecode.Or, bytecode.Concat, bytecode.Diff, bytecode.Interpolate:
		operands := popSome(&w.values, 2)
		w.push(ops.Binary(b, in.Op.Kind(), operands[0], operands[1]))
	case bytecode.CreateList, bytecode.CreateTuple, bytecode.CreateSet, bytecode.CreateMap, bytecode.CreatePar:
		kind := in.Op.Kind()
		w.push(term.Make(b, kind, 0, "", w.take(a*kind.Stride())))
	case bytecode.InvokeMethod:
		operands := popSome(&w.values, a+2)
		w.push(ops.Call(b, operands[a+1].Text, operands[0], operands[1:a+1]))

	case bytecode.NameCreate:
		w.push(w.freshName())
	case bytecode.NameLookup:
		w.push(w.systemChannel(block.Constants[a]))
	case bytecode.NameQuote, bytecode.NameUnquote:
		w.push(w.settle(pop(&w.values), in.Line))
	case bytecode.BundleBegin:
		w.push(term.OfInt(b, int64(a)))
	case bytecode.BundleEnd:
		w.endBundle()

	case bytecode.Where: // the tuple space has tested it
	case bytecode.Test:
		w.push(term.OfBool(w.holds(pop(&w.values))))

	case bytecode.Pattern, bytecode.PatternCompile, bytecode.ProcNeg, bytecode.Match, bytecode.MatchTest, bytecode.ExtractBindings:
		w.stepPattern(block, in)
	default:
		w.stepProcess(block, in)
	}
	return offset + 1
}

func (w *worker) jumps(op bytecode.Opcode) bool {
	switch op {
	case bytecode.Jump:
		return true
	case bytecode.BranchSuccess:
		return w.matched
	}
	condition := pop(&w.values)
	if condition.Kind != term.Bool {
		fail.Withf(fail.ErrType, "a condition must be a Bool, not %s", ops.TypeName(condition))
	}
	return (condition.Num != 0) == (op == bytecode.BranchTrue)
}

func (w *worker) stepPattern(block *bytecode.Block, in *bytecode.Instruction) {
	switch b := w.budget; in.Op {
	case bytecode.Pattern, bytecode.PatternCompile:
		w.patterns = append(w.patterns, term.Substitute(b, block.Constants[in.A], popSome(&w.values, int(in.B))))
	case bytecode.ProcNeg:
		negated := term.Node(b, term.Except, pop(&w.patterns))
		w.patterns = append(w.patterns, negated)
	case bytecode.Match:
		w.cases.Reset(int(in.A))
		w.matched = w.cases.Match(pop(&w.patterns), pop(&w.values))
	case bytecode.MatchTest:
		test := match.Matcher{Budget: b}
		w.push(term.OfBool(test.Match(pop(&w.patterns), pop(&w.values))))
	case bytecode.ExtractBindings:
		if !w.matched || int(in.B) != len(w.cases.Bindings) {
			fail.Withf(fail.ErrBytecode, "no match has just bound %d variables", in.B)
		}
		b.Charge(budget.Variables, int(in.B))
		copy(w.locals[in.A:], w.cases.Bindings)
	}
}

func (w *worker) stepProcess(block *bytecode.Block, in *bytecode.Instruction) {
	switch a := int(in.A); in.Op {
	case bytecode.Produce, bytecode.ProducePersistent:
		data := term.Node(w.budget, term.List, w.take(a)...)
		w.send(pop(&w.values), rspace.Message{Data: data, Persistent: in.Op == bytecode.ProducePersistent, Sender: uint32(w.Deploy)})
	case bytecode.Consume, bytecode.ConsumePersistent, bytecode.Peek, bytecode.ConsumeNonblock:
		w.attachBinds(in)
		wait := in.Op != bytecode.ConsumeNonblock
		if fired := w.Space.Consume(w.caller, wait, popSome(&w.continuations, 1)...); !wait {
			w.push(term.OfBool(fired))
		}
	case bytecode.Choice:
		w.attachBinds(in)
	case bytecode.Select:
		choices := popSome(&w.continuations, a)
		if slices.ContainsFunc(choices, func(r *rspace.Receiver) bool { return r.Binds == nil }) {
			fail.Withf(fail.ErrBytecode, "a continuation has had no CHOICE")
		}
		w.Space.Consume(w.caller, true, choices...)

	case bytecode.ContinuationStore:
		w.continuations = append(w.continuations, &rspace.Receiver{Continuation: w.capture(block.Blocks[a])})
	case bytecode.ContinuationResume:
		k := pop(&w.continuations).Continuation
		if k.Block.Params != a {
			fail.Withf(fail.ErrBytecode, "the continuation takes %d values, not %d", k.Block.Params, a)
		}
		w.start(k, w.take(a))
	case bytecode.SpawnAsync:
		w.start(w.capture(block.Blocks[a]), nil)
	case bytecode.Eval:
		if process := pop(&w.values); !compile.IsInert(process) {
			w.start(w.capture(compile.Process(w.budget, process, in.Line)), nil)
		}
	}
}

func (w *worker) capture(block *bytecode.Block) rspace.Continuation {
	term.Reserve(w.budget, block.Captures)
	return rspace.Continuation{Block: block, Captured: w.take(block.Captures), Author: w.current.Author}
}

// attachBinds makes the top continuation a receive.
func (w *worker) attachBinds(in *bytecode.Instruction) {
	channels, patterns := popSome(&w.values, int(in.A)), popSome(&w.patterns, int(in.A))
	r := w.continuations[len(w.continuations)-1]
	r.Kind, r.Binds = in.Op.Kind(), make([]rspace.Bind, len(channels))
	for i, name := range channels {
		channel := w.openBundle(name, term.CanReceive)
		if channel.Kind == term.System {
			fail.Withf(fail.ErrForbidden, "only the system receives on `%s`", channel.Text)
		}
		r.Binds[i] = rspace.Bind{Channel: channel, Pattern: patterns[i]}
	}
}

func (w *worker) send(name *term.Term, message rspace.Message) {
	switch channel := w.openBundle(name, term.CanSend); {
	case channel.Kind == term.System:
		w.callSystem(channel.Text, message)
	case libraryOf(channel) != nil:
		w.callLibrary(channel, message)
	case libraryInEntry(channel) != nil:
		w.callLibrary(libraryInEntry(channel), message)
	default:
		w.Space.Produce(w.caller, channel, message)
	}
}

// openBundle returns the channel that a name stands for, if it grants the right.
func (w *worker) openBundle(name *term.Term, right int64) *term.Term {
	switch {
	case name.Kind != term.Bundle:
		return name
	case name.Num&right != 0:
	case right == term.CanSend:
		fail.Withf(fail.ErrForbidden, "%s does not allow sending", name)
	default:
		fail.Withf(fail.ErrForbidden, "%s does not allow receiving", name)
	}
	return name.Kids[0]
}

func (w *worker) endBundle() {
	content, rights := w.take(1), pop(&w.values)
	if rights.Kind != term.Int || uint64(rights.Num) > term.CanSend|term.CanReceive {
		fail.Withf(fail.ErrBytecode, "no bundle has begun")
	}
	w.push(term.Make(w.budget, term.Bundle, rights.Num, "", content))
}

func (w *worker) freshName() *term.Term {
	term.Reserve(w.budget, 0)
	return term.Fresh(term.Name, w.Deploy, w.names.Add(1))
}

// settle evaluates the expressions that a value still has, as one does that a
// pattern took out of a quoted process.
func (w *worker) settle(t *term.Term, line int32) *term.Term {
	if !t.IsPending() {
		return t
	}
	return w.evaluate(compile.Expression(w.budget, t, line))
}

// evaluate runs the block of a closed expression, which uses no locals.
func (w *worker) evaluate(block *bytecode.Block) *term.Term {
	for offset := 0; offset < len(block.Code); {
		offset = w.step(block, offset)
	}
	return pop(&w.values)
}
