package policy

import "github.com/quintet-chain/quintet/gas"

// booleans are the two values that conditions leave on the stack.
var booleans = [2]Value{Bool(false), Bool(true)}

func boolean(b bool) *Value {
	if b {
		return &booleans[1]
	}
	return &booleans[0]
}

// observer is told of each instruction that succeeds, and the stack's new depth.
type observer func(offset, depth int)

// interpret is the first tier, and the definition of the other two. The
// verifier has proved every index and stack depth, and that each policy ends in
// a Return.
//
// It is one switch, not a table of handlers, because instructions are so small
// that keeping the state in registers halves the time.
func (b *Binding) interpret(after observer) error {
	code, stack := b.set.code, b.stack
	b.policy = 0
	for offset, depth := 0, 0; offset < len(code); {
		if !b.spend(1) {
			return gas.ErrOutOfGas
		}
		in, next := &code[offset], offset+1
		switch in.op {
		case OpLoadField:
			v := &b.values[in.index]
			if v.kind == kindMissing {
				return b.missingField(offset)
			}
			stack[depth] = v
			depth++
		case OpLoadConst:
			stack[depth] = &b.set.constants[in.index]
			depth++
		case OpCompare:
			depth--
			c, x, y := comparison(in.small), stack[depth-1], stack[depth]
			switch {
			case !c.accepts(x, y):
				return b.cannotCompare(offset, x, y)
			case x.kind != kindString:
				stack[depth-1] = boolean(c.holdsForNumbers(x.n, y.n))
			case b.spend(compareSteps(x, y)):
				stack[depth-1] = boolean(c.holdsForStrings(x.text, y.text))
			default:
				return gas.ErrOutOfGas
			}
		case OpAnd, OpOr:
			depth--
			x, y := stack[depth-1], stack[depth]
			if x.kind != kindBool {
				return b.notBoolean(offset, x)
			}
			if y.kind != kindBool {
				return b.notBoolean(offset, y)
			}
			stack[depth-1] = &booleans[combine(in.op, x.n, y.n)]
		case OpNot:
			x := stack[depth-1]
			if x.kind != kindBool {
				return b.notBoolean(offset, x)
			}
			stack[depth-1] = &booleans[1-x.n]
		case OpJump:
			next = offset + int(in.index)
		case OpJumpIfFalse:
			depth--
			if x := stack[depth]; x.kind != kindBool {
				return b.notBoolean(offset, x)
			} else if x.n == 0 {
				next = offset + int(in.index)
			}
		case OpCall:
			depth -= int(in.small)
			if err := b.call(offset, depth); err != nil {
				return err
			}
			depth++
		case OpReturn:
			b.conclude(b.policy, *in)
			next, depth = b.set.policies[b.policy].end, 0
			if b.policy++; b.deniedBy != none {
				next = len(code)
			}
		}
		if after != nil {
			after(offset, depth)
		}
		offset = next
	}
	return nil
}

// combine applies And or Or to two bits.
func combine(op Opcode, x, y int64) int64 {
	if op == OpAnd {
		return x & y
	}
	return x | y
}

// call replaces the arguments, from a stack position on, with the result.
func (b *Binding) call(offset, position int) error {
	in := b.set.code[offset]
	function, args := &builtins[in.index], b.stack[position:position+int(in.small)]
	if !b.spend(function.steps(args)) {
		return gas.ErrOutOfGas
	}
	result, wrong := function.apply(args)
	if wrong.want != "" {
		return b.wrongType(offset, function.name, wrong.want, args[wrong.arg])
	}
	slot := &b.values[len(b.set.fields)+position]
	result.storeIn(slot)
	b.stack[position] = slot
	return nil
}
