package policy

import "slices"

// maxPasses bounds the optimiser's time; code is correct after any pass.
const maxPasses = 16

// optimise simplifies one policy's code until nothing more is gained.
func optimise(code []draft) []draft {
	for range maxPasses {
		before := len(code)
		code = rewritePairs(code)
		threadJumps(code)
		if code = removeDeadCode(code); len(code) == before {
			break
		}
	}
	return code
}

// rewritePairs shortens neighbours that no jump separates.
func rewritePairs(code []draft) []draft {
	isTarget := make([]bool, len(code))
	for _, d := range code {
		if d.jumps() {
			isTarget[d.target] = true
		}
	}
	drop := make([]bool, len(code))
	for i := 0; i+1 < len(code); i++ {
		first, second := &code[i], &code[i+1]
		constantBool := first.op == OpLoadConst && first.value.kind == kindBool
		switch {
		case first.op == OpJump && first.target == i+1:
			drop[i] = true
		case drop[i] || isTarget[i+1]:
		case first.op == OpCompare && second.op == OpNot:
			first.small, drop[i+1] = uint8(comparisons[first.small].negated), true
		case constantBool && second.op == OpNot:
			first.value, drop[i+1] = Bool(first.value.n == 0), true
		case constantBool && second.op == OpJumpIfFalse:
			second.op, second.origin = OpJump, origin{}
			drop[i], drop[i+1] = true, first.value.n != 0
		case first.op == OpNot && second.op == OpNot && needsBoolean(code[i+2].op):
			// The pair checks a type, so it goes only if the next one checks it too.
			drop[i], drop[i+1] = true, true
		}
	}
	return remove(code, drop)
}

func needsBoolean(op Opcode) bool { return op == OpNot || op == OpJumpIfFalse }

// threadJumps sends a jump to a Jump straight on, and makes a Jump to a Return that Return.
func threadJumps(code []draft) {
	for i, d := range slices.Backward(code) {
		if !d.jumps() {
			continue
		}
		if code[d.target].op == OpJump {
			code[i].target = code[d.target].target
		} else if d.op == OpJump && code[d.target].op == OpReturn {
			code[i] = code[d.target]
		}
	}
}

func removeDeadCode(code []draft) []draft {
	dead := slices.Repeat([]bool{true}, len(code))
	dead[0] = false
	for i, d := range code {
		if dead[i] {
			continue
		}
		if d.jumps() {
			dead[d.target] = false
		}
		if d.fallsThrough() {
			dead[i+1] = false
		}
	}
	return remove(code, dead)
}

// remove deletes instructions. A jump to one lands on the next that stays.
func remove(code []draft, drop []bool) []draft {
	moved := make([]int, len(code))
	kept := code[:0]
	for i, d := range code {
		moved[i] = len(kept)
		if !drop[i] {
			kept = append(kept, d)
		}
	}
	for i := range kept {
		if kept[i].jumps() {
			kept[i].target = moved[kept[i].target]
		}
	}
	return kept
}
