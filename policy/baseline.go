package policy

// closure does one node's work, and returns the next node's index or giveUp.
type closure func(*Binding) int

const giveUp = -1

// baseline is the second tier: a closure for each node, with its operands and
// successors built in.
type baseline []closure

func compileBaseline(s *Set) baseline {
	nodes := lower(s)
	code := make(baseline, len(nodes))
	for i := range nodes {
		code[i] = nodes[i].closure()
	}
	return code
}

// run reports whether the evaluation came to its end.
func (code baseline) run(b *Binding) bool {
	at := 0
	for uint(at) < uint(len(code)) {
		at = code[at](b)
	}
	return at != giveUp
}

func (n *node) closure() closure {
	steps, next := n.steps, n.next
	switch {
	case n.isSimpleTest():
		return n.simpleTest()
	case n.kind == testNode:
		return n.test()
	case n.kind == jumpNode:
		return func(b *Binding) int {
			b.steps += steps
			return next
		}
	case n.kind == returnNode:
		policy, in := n.policy, n.in
		return func(b *Binding) int {
			b.steps += steps
			b.conclude(policy, in)
			return next
		}
	}
	compute, register := n.computation(), n.register
	return func(b *Binding) int {
		b.steps += steps
		if !compute(b, &b.values[register]) {
			return giveUp
		}
		return next
	}
}

// simpleTest specialises the commonest node by type and comparison.
func (n *node) simpleTest() closure {
	slot, steps, yes, no := n.args[0].slot, n.steps, n.next, n.otherwise
	k, number, text := n.args[1].constant.kind, n.args[1].constant.n, n.args[1].constant.text
	switch {
	case k == kindString && n.comparison != equal:
		return n.test()
	case k == kindString:
		return func(b *Binding) int {
			v := &b.values[slot]
			b.steps += steps
			return branch(v.kind == k, v.text == text, yes, no)
		}
	case n.comparison == less:
		return func(b *Binding) int {
			v := &b.values[slot]
			b.steps += steps
			return branch(v.kind == k, v.n < number, yes, no)
		}
	case n.comparison == greater:
		return func(b *Binding) int {
			v := &b.values[slot]
			b.steps += steps
			return branch(v.kind == k, v.n > number, yes, no)
		}
	}
	return func(b *Binding) int {
		v := &b.values[slot]
		b.steps += steps
		return branch(v.kind == k, v.n == number, yes, no)
	}
}

func branch(wellTyped, holds bool, yes, no int) int {
	switch {
	case !wellTyped:
		return giveUp
	case holds:
		return yes
	}
	return no
}

func (n *node) test() closure {
	c, left, right, steps, yes, no := n.comparison, n.args[0], n.args[1], n.steps, n.next, n.otherwise
	return func(b *Binding) int {
		x, y := left.in(b), right.in(b)
		ok := c.accepts(x, y) && b.spend(steps+compareSteps(x, y))
		return branch(ok, ok && c.holds(x, y), yes, no)
	}
}

// computation returns a function that stores the node's result, or reports that
// it cannot. The result may overwrite an operand.
func (n *node) computation() func(b *Binding, register *Value) bool {
	op, first, last := n.in.op, n.args[0], n.args[len(n.args)-1]
	switch {
	case n.kind == moveNode:
		return func(b *Binding, register *Value) bool {
			*register = *first.in(b)
			return register.kind != kindMissing
		}
	case op == OpCall:
		return n.call()
	case op == OpCompare:
		c := comparison(n.in.small)
		return func(b *Binding, register *Value) bool {
			x, y := first.in(b), last.in(b)
			ok := c.accepts(x, y) && b.spend(compareSteps(x, y))
			truth(ok && c.holds(x, y)).storeIn(register)
			return ok
		}
	}
	return func(b *Binding, register *Value) bool {
		x, y := first.in(b), last.in(b)
		ok, bit := x.kind == kindBool && y.kind == kindBool, 1-x.n
		if op != OpNot {
			bit = combine(op, x.n, y.n)
		}
		result{kindBool, bit}.storeIn(register)
		return ok
	}
}

// Every function refuses a missing argument as a mismatch.
func (n *node) call() func(b *Binding, register *Value) bool {
	function, operands := &builtins[n.in.index], n.args
	return func(b *Binding, register *Value) bool {
		args := b.stack[:len(operands)]
		for i, o := range operands {
			args[i] = o.in(b)
		}
		if !b.spend(function.steps(args)) {
			return false
		}
		r, wrong := function.apply(args)
		r.storeIn(register)
		return wrong.want == ""
	}
}
