package policy

// The compiled tiers share one form of the code: a forward graph of nodes that
// read fields and constants in place and keep results in registers, one for
// each stack position.
//
// They handle success only. On a missing field, a type mismatch or too little
// gas they give up, and the interpreter runs again from the start; so there is
// one source of errors, and of the gas that a failure costs.

// operand is a constant, or else an index into [Binding.values].
type operand struct {
	constant *Value
	slot     int
}

func (o operand) in(b *Binding) *Value {
	if o.constant != nil {
		return o.constant
	}
	return &b.values[o.slot]
}

type nodeKind uint8

const (
	computeNode nodeKind = iota // puts the result of Compare, And, Or, Not or Call in a register
	moveNode                    // puts an operand in a register
	testNode                    // compares two operands and branches
	jumpNode
	returnNode
)

type node struct {
	kind nodeKind
	in   instruction
	// A test's comparison is one of equal, less and greater, and a constant is
	// on the right if it has just one.
	comparison comparison
	args       []operand
	register   int    // a slot
	policy     int    // of a return
	steps      uint64 // the instructions that it stands for
	next       int    // a node's index; one past the last ends the evaluation
	otherwise  int    // where a test goes when it is false
}

// lowering runs the code on a stack of operands instead of values.
type lowering struct {
	set     *Set
	nodes   []node
	settled int       // this many positions of the stack are in their registers
	pending []operand // and these lie above them
	steps   uint64    // instructions that no node stands for yet
}

// following stands for the next node until jumps are resolved.
const following = -1

func lower(s *Set) []node {
	isTarget := make([]bool, len(s.code))
	for offset, in := range s.code {
		if in.jumps() {
			isTarget[offset+int(in.index)] = true
		}
	}
	l := lowering{set: s}
	nodeAt, depthAt := make([]int, len(s.code)+1), make([]int, len(s.code))
	for policy, p := range s.policies {
		for offset := p.start; offset < p.end; offset++ {
			if offset == p.start || isTarget[offset] {
				l.settle()
				nodeAt[offset], l.settled = len(l.nodes), depthAt[offset]
			}
			c := equal
			fused := s.code[offset].op == OpCompare && s.code[offset+1].op == OpJumpIfFalse && !isTarget[offset+1]
			if fused {
				c = comparison(s.code[offset].small)
				offset++
				l.steps++
			}
			l.steps++
			switch in := s.code[offset]; {
			case in.op == OpReturn:
				l.finish(in, policy)
			case in.op == OpJump:
				l.settle()
				l.add(node{kind: jumpNode, next: offset + int(in.index)})
			case fused:
				l.test(c, l.pop(2), offset+int(in.index))
			case in.op == OpJumpIfFalse:
				l.test(equal, append(l.pop(1), operand{constant: boolean(true)}), offset+int(in.index))
			default:
				l.evaluate(in)
			}
			if in := s.code[offset]; in.jumps() {
				depthAt[offset+int(in.index)] = l.settled
			}
		}
	}
	nodeAt[len(s.code)] = len(l.nodes)
	l.resolve(nodeAt)
	return l.nodes
}

// resolve turns targets from offsets in the code into indices of nodes.
func (l *lowering) resolve(nodeAt []int) {
	for i := range l.nodes {
		for _, target := range []*int{&l.nodes[i].next, &l.nodes[i].otherwise} {
			if *target == following {
				*target = i + 1
			} else {
				*target = nodeAt[*target]
			}
		}
	}
}

func (l *lowering) add(n node) {
	n.steps, l.steps = l.steps, 0
	l.nodes = append(l.nodes, n)
}

func (l *lowering) register(position int) operand {
	return operand{slot: len(l.set.fields) + position}
}

func (l *lowering) pop(n int) []operand {
	args := make([]operand, n, n+1)
	for i := n - 1; i >= 0; i-- {
		if top := len(l.pending) - 1; top >= 0 {
			args[i], l.pending = l.pending[top], l.pending[:top]
		} else {
			l.settled--
			args[i] = l.register(l.settled)
		}
	}
	return args
}

// settle puts the whole stack in registers, as paths that part or meet need.
// It also makes sure that a field that nothing consumes is still found missing.
func (l *lowering) settle() {
	for _, o := range l.pending {
		if r := l.register(l.settled); o != r {
			l.add(node{kind: moveNode, args: []operand{o}, register: r.slot, next: following})
		}
		l.settled++
	}
	l.pending = l.pending[:0]
}

func (l *lowering) evaluate(in instruction) {
	result := operand{slot: int(in.index)}
	switch in.op {
	case OpLoadField:
	case OpLoadConst:
		result = operand{constant: &l.set.constants[in.index]}
	default:
		args := l.pop(in.pops())
		result = l.register(l.settled + len(l.pending))
		l.add(node{kind: computeNode, in: in, args: args, register: result.slot, next: following})
	}
	l.pending = append(l.pending, result)
}

func (l *lowering) test(c comparison, args []operand, ifFalse int) {
	l.settle()
	n := node{kind: testNode, args: args, next: following, otherwise: ifFalse}
	if args[0].constant != nil {
		args[0], args[1], c = args[1], args[0], comparisons[c].swapped
	}
	if c != equal && c != less && c != greater {
		n.next, n.otherwise, c = n.otherwise, n.next, comparisons[c].negated
	}
	n.comparison = c
	l.add(n)
}

func (l *lowering) finish(in instruction, policy int) {
	l.settle()
	next := l.set.policies[policy].end
	if verdict(in.small) == deny {
		next = len(l.set.code)
	}
	l.add(node{kind: returnNode, in: in, policy: policy, next: next})
}

// isSimpleTest reports whether n compares a field or register with a constant
// that can be compared so, and is too short to cost extra steps.
func (n *node) isSimpleTest() bool {
	if n.kind != testNode || n.args[0].constant != nil {
		return false
	}
	c := n.args[1].constant
	return c != nil && n.comparison.accepts(c, c) && len(c.text) < bytesPerStep
}
