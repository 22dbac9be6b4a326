package policy

import "slices"

// draft is an instruction before the pools are laid out.
type draft struct {
	instruction
	target int   // of a jump: a label while emitting, then an index
	value  Value // of LoadConst, or the explanation of a Return
	field  field
	origin origin
}

// maxDrafts stops a policy that expands without bound, as nested lists can.
// Optimising rarely halves the code.
const maxDrafts = 2 * MaxInstructions

// emitter turns one policy into jumping code.
type emitter struct {
	policy, clause string
	code           []draft
	labels         []int
	condition      *condition // the one being emitted, if any
	// flipped: the condition is the negation of the expression being emitted.
	// asValue: that expression is only an operand within the condition.
	flipped, asValue bool
	variables        []variable // of the counts that enclose it
}

// emitPolicy lays a policy out as its tests, "Return allow", and then the
// Return of each way to fail. It returns nil if there is too much code.
func emitPolicy(p *policySyntax) []draft {
	em := emitter{policy: p.Name}
	type exit struct {
		label       int
		verdict     verdict
		explanation Value
	}
	var exits []exit
	last := exit{verdict: p.otherwise()}
	if p.trigger != nil {
		exits = append(exits, exit{label: em.test(p.trigger.keyword, false, p.trigger.expr), verdict: notApplicable})
		if last.verdict == deny {
			last.explanation = String(p.trigger.keyword + " " + p.trigger.expr.text())
		}
	}
	for _, c := range p.clauses {
		// Each part that can deny by itself is quoted by itself.
		parts, deniesIf := []*expr{c.expr}, c.keyword == deniesWhen
		if c.expr.kind == andExpr && !deniesIf || c.expr.kind == orExpr && deniesIf {
			parts = c.expr.operands
		}
		for _, part := range parts {
			exits = append(exits, exit{em.test(c.keyword, deniesIf, part), deny, String(c.keyword + " " + part.text())})
		}
	}
	last.label = em.newLabel()
	for _, x := range append([]exit{last}, exits...) {
		em.place(x.label)
		em.add(draft{instruction: instruction{op: OpReturn, small: uint8(x.verdict)}, value: x.explanation})
	}
	if len(em.code) > maxDrafts {
		return nil
	}
	for i := range em.code {
		if em.code[i].jumps() {
			em.code[i].target = em.labels[em.code[i].target]
		}
	}
	return em.code
}

func (em *emitter) newLabel() int {
	em.labels = append(em.labels, 0)
	return len(em.labels) - 1
}

func (em *emitter) place(label int) { em.labels[label] = len(em.code) }

func (em *emitter) add(d draft) {
	d.origin.condition = em.condition
	em.code = append(em.code, d)
}

func (em *emitter) addOp(op Opcode) { em.add(draft{instruction: instruction{op: op}}) }

func (em *emitter) addConstant(v Value) {
	em.add(draft{instruction: instruction{op: OpLoadConst}, value: v})
}

func (em *emitter) jump(label int) {
	em.add(draft{instruction: instruction{op: OpJump}, target: label})
}

// jumpUnless branches within an operand, where no condition is settled.
func (em *emitter) jumpUnless(e *expr, label int) {
	outer := em.asValue
	em.asValue = true
	em.jumpIf(false, e, label)
	em.asValue = outer
}

// deny ends the evaluation in the midst of an expression that has no value.
func (em *emitter) deny(why string) {
	em.add(draft{instruction: instruction{op: OpReturn, small: uint8(deny)}, value: String(why)})
}

// test emits a clause, and returns the label that it jumps to if it has that truth.
func (em *emitter) test(keyword string, truth bool, e *expr) int {
	em.clause = keyword
	label := em.newLabel()
	em.jumpIf(truth, fold(e), label)
	return label
}

// isCondition reports whether an explanation shows e as one line.
func isCondition(e *expr) bool {
	for e.kind == notExpr {
		e = e.operands[0]
	}
	return e.kind != andExpr && e.kind != orExpr
}

// jumpIf jumps to the label if e has the given truth, and otherwise falls through.
func (em *emitter) jumpIf(truth bool, e *expr, label int) {
	if len(em.code) > maxDrafts {
		return
	}
	if em.condition == nil && isCondition(e) {
		em.condition = &condition{em.policy, em.clause, e.text(), e.tokens[0].line}
		em.flipped = false
		defer func() { em.condition = nil }()
	}
	switch e.kind {
	case notExpr:
		em.flipped = !em.flipped
		em.jumpIf(!truth, e.operands[0], label)
		em.flipped = !em.flipped
	case andExpr, orExpr:
		em.jumpOnChain(truth, e.kind == orExpr, e.operands, label)
	case inExpr:
		tests := make([]*expr, len(e.operands)-1)
		for i, item := range e.operands[1:] {
			tests[i] = &expr{kind: compareExpr, comparison: equal, operands: []*expr{e.operands[0], item}}
		}
		em.jumpOnChain(truth, true, tests, label)
	default:
		em.value(e)
		if truth {
			em.addOp(OpNot)
		}
		em.add(draft{
			instruction: instruction{op: OpJumpIfFalse}, target: label,
			origin: origin{settles: !em.asValue, holdsIfTaken: truth != em.flipped},
		})
	}
}

// jumpOnChain short-circuits: the first operand with the settling truth ends the chain.
func (em *emitter) jumpOnChain(truth, settling bool, operands []*expr, label int) {
	past := em.newLabel()
	for i, operand := range operands {
		if truth == settling || i == len(operands)-1 {
			em.jumpIf(truth, operand, label)
		} else {
			em.jumpIf(settling, operand, past)
		}
	}
	em.place(past)
}

// value leaves e on the stack.
func (em *emitter) value(e *expr) {
	if len(em.code) > maxDrafts {
		return
	}
	switch e.kind {
	case literalExpr:
		em.addConstant(e.value)
	case fieldExpr:
		em.add(draft{instruction: instruction{op: OpLoadField}, field: em.resolve(e.field)})
	case compareExpr:
		em.apply(instruction{op: OpCompare, small: uint8(e.comparison)}, e.operands)
	case notExpr:
		em.apply(instruction{op: OpNot}, e.operands)
	case callExpr:
		em.apply(instruction{op: OpCall, small: uint8(len(e.operands)), index: e.function}, e.operands)
	case andExpr, orExpr:
		em.chainValue(e)
	case inExpr:
		em.valueByJumps(e)
	case rankExpr:
		em.rank(e)
	case countExpr:
		em.count(e)
	}
}

func (em *emitter) apply(in instruction, operands []*expr) {
	for _, operand := range operands {
		em.value(operand)
	}
	em.add(draft{instruction: in})
}

// chainValue uses And and Or, which evaluate both sides, where nobody can tell:
// when no operand after the first can fail.
func (em *emitter) chainValue(e *expr) {
	if len(e.operands) == 1 || slices.ContainsFunc(e.operands[1:], canFail) {
		em.valueByJumps(e)
		return
	}
	op := OpAnd
	if e.kind == orExpr {
		op = OpOr
	}
	em.value(e.operands[0])
	for _, operand := range e.operands[1:] {
		em.value(operand)
		em.addOp(op)
	}
}

func canFail(e *expr) bool { return !e.isBoolLiteral() && !e.field.presence }

func (em *emitter) valueByJumps(e *expr) {
	isFalse, end := em.newLabel(), em.newLabel()
	em.jumpUnless(e, isFalse)
	em.addConstant(Bool(true))
	em.jump(end)
	em.place(isFalse)
	em.addConstant(Bool(false))
	em.place(end)
}
