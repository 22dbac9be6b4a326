package policy

import (
	"fmt"

	"github.com/quintet-chain/quintet/gas"
)

// booleans are the two values that conditions leave on the stack.
var booleans = [2]Value{Bool(false), Bool(true)}

func boolean(b bool) *Value {
	if b {
		return &booleans[1]
	}
	return &booleans[0]
}

// interpret is the first tier, and the definition of the other two. The
// verifier has proved every index and stack depth, and that each policy ends in
// a Return. after, if not nil, is told of each instruction that succeeds.
func (b *Binding) interpret(after func(offset int)) error {
	code := b.set.code
	b.policy, b.next, b.depth = 0, 0, 0
	for b.next < len(code) {
		offset := b.next
		in := code[offset]
		b.next++
		if !b.spend(1) {
			return gas.ErrOutOfGas
		}
		if err := opcodes[in.op].handler(b, in); err != nil {
			return b.locate(err, offset)
		}
		if after != nil {
			after(offset)
		}
	}
	return nil
}

func (b *Binding) push(v *Value) {
	b.stack[b.depth] = v
	b.depth++
}

func (b *Binding) pop() *Value {
	b.depth--
	return b.stack[b.depth]
}

func (b *Binding) loadField(in instruction) error {
	v := &b.values[in.index]
	if v.kind == kindMissing {
		path := b.set.fields[in.index].path
		return &Error{Field: path, Err: fmt.Errorf("%w: %s", ErrMissingField, path)}
	}
	b.push(v)
	return nil
}

func (b *Binding) loadConst(in instruction) error {
	b.push(&b.set.constants[in.index])
	return nil
}

func (b *Binding) compare(in instruction) error {
	c, y, x := comparison(in.small), b.pop(), b.pop()
	if !c.accepts(x, y) {
		return b.cannotCompare(c, x, y)
	}
	if !b.spend(compareSteps(x, y)) {
		return gas.ErrOutOfGas
	}
	b.push(boolean(c.holds(x, y)))
	return nil
}

func (b *Binding) andOr(in instruction) error {
	y, x := b.pop(), b.pop()
	if x.kind != kindBool {
		return b.notBoolean(x)
	}
	if y.kind != kindBool {
		return b.notBoolean(y)
	}
	b.push(&booleans[combine(in.op, x.n, y.n)])
	return nil
}

// combine applies And or Or to two bits.
func combine(op Opcode, x, y int64) int64 {
	if op == OpAnd {
		return x & y
	}
	return x | y
}

func (b *Binding) not(instruction) error {
	x := b.pop()
	if x.kind != kindBool {
		return b.notBoolean(x)
	}
	b.push(&booleans[1-x.n])
	return nil
}

// A jump counts from its own index, and next is already one past that.
func (b *Binding) jump(in instruction) error {
	b.next += int(in.index) - 1
	return nil
}

func (b *Binding) jumpIfFalse(in instruction) error {
	x := b.pop()
	if x.kind != kindBool {
		return b.notBoolean(x)
	}
	if x.n == 0 {
		return b.jump(in)
	}
	return nil
}

func (b *Binding) call(in instruction) error {
	function := &builtins[in.index]
	args := b.stack[b.depth-int(in.small) : b.depth]
	if !b.spend(function.steps(args)) {
		return gas.ErrOutOfGas
	}
	result, wrong := function.apply(args)
	if wrong.want != "" {
		return b.wrongType(function.name, wrong.want, args[wrong.arg])
	}
	b.depth -= len(args)
	slot := &b.values[len(b.set.fields)+b.depth]
	*slot = result
	b.push(slot)
	return nil
}

func (b *Binding) finishPolicy(in instruction) error {
	b.conclude(b.policy, in)
	b.next, b.depth = b.set.policies[b.policy].end, 0
	b.policy++
	if b.deniedBy != none {
		b.next = len(b.set.code)
	}
	return nil
}

// locate adds the place to a handler's error.
func (b *Binding) locate(err error, offset int) error {
	if e, ok := err.(*Error); ok { //nolint:errorlint // handlers return it unwrapped
		e.Policy, e.Op, e.Offset = b.set.policies[b.policy].Name, b.set.code[offset].op, offset
		if b.set.origins != nil && b.set.origins[offset].condition != nil {
			e.Line = b.set.origins[offset].condition.line
		}
	}
	return err
}

func (b *Binding) notBoolean(x *Value) error { return b.wrongType("a condition", "a boolean", x) }

func (b *Binding) wrongType(user, want string, x *Value) error {
	path, description := b.describe(x)
	return &Error{Field: path, Err: fmt.Errorf("%w: %s needs %s, and got %s", ErrTypeMismatch, user, want, description)}
}

func (b *Binding) cannotCompare(c comparison, x, y *Value) error {
	path, left := b.describe(x)
	rightPath, right := b.describe(y)
	if path == "" {
		path = rightPath
	}
	return &Error{Field: path, Err: fmt.Errorf("%w: %s cannot compare %s with %s", ErrTypeMismatch, comparisons[c].symbol, left, right)}
}

// describe returns the path of the field that v was loaded from, if any, and
// words for v in a message.
func (b *Binding) describe(v *Value) (path, description string) {
	for i, f := range b.set.fields {
		if v != &b.values[i] {
			continue
		}
		if v.kind == kindOther {
			return f.path, fmt.Sprintf("%s (%s)", f, v)
		}
		return f.path, fmt.Sprintf("%s (%s, %s)", f, v, v.kind)
	}
	return "", fmt.Sprintf("%s (%s)", v, v.kind)
}
