package policy

import (
	"errors"
	"fmt"
	"slices"
)

const unreached = -1

// verify proves what the tiers rely on: every operand names something that
// exists, every instruction is reachable at one stack depth within bounds, and
// every path through a policy goes forward to a Return. It sets maxStack.
func (s *Set) verify() error {
	depths := slices.Repeat([]int16{unreached}, len(s.code))
	names := make(map[string]bool, len(s.policies))
	for _, p := range s.policies {
		switch {
		case p.Name == "":
			return fmt.Errorf("%w: a policy has no name", ErrUnsafe)
		case names[p.Name]:
			return fmt.Errorf("%w: two policies are named %s", ErrUnsafe, p.Name)
		case p.start == p.end:
			return fmt.Errorf("%w: policy %s has no code", ErrUnsafe, p.Name)
		}
		names[p.Name] = true
		depths[p.start] = 0
		for offset := p.start; offset < p.end; offset++ {
			err := s.checkOperands(s.code[offset])
			if err == nil {
				err = s.checkFlow(offset, depths[:p.end])
			}
			if err != nil {
				return fmt.Errorf("%w: policy %s, %s at instruction %d: %w", ErrUnsafe, p.Name, s.code[offset].op, offset, err)
			}
		}
	}
	return nil
}

func (s *Set) checkOperands(in instruction) error {
	index := int(in.index)
	switch in.op {
	case OpLoadField:
		if index >= len(s.fields) {
			return fmt.Errorf("there is no field %d", index)
		}
	case OpLoadConst:
		if index >= len(s.constants) {
			return fmt.Errorf("there is no constant %d", index)
		}
	case OpCompare:
		if int(in.small) >= len(comparisons) {
			return fmt.Errorf("there is no comparison %d", in.small)
		}
	case OpJump, OpJumpIfFalse:
		if index == 0 {
			return errors.New("a jump must go forward")
		}
	case OpCall:
		if index >= len(builtins) {
			return fmt.Errorf("there is no function %d", index)
		}
		return builtins[index].checkCount(int(in.small))
	case OpReturn:
		if int(in.small) >= len(verdictNames) {
			return fmt.Errorf("there is no verdict %d", in.small)
		}
		if index > len(s.constants) || index > 0 && s.constants[index-1].kind != kindString {
			return fmt.Errorf("constant %d is not a string", index-1)
		}
	}
	return nil
}

func (f *builtin) checkCount(n int) error {
	switch {
	case n >= f.least && n <= f.most:
		return nil
	case f.most == 1:
		return fmt.Errorf("%s takes 1 argument, not %d", f.name, n)
	case f.least == f.most:
		return fmt.Errorf("%s takes %d arguments, not %d", f.name, f.most, n)
	}
	return fmt.Errorf("%s takes %d to %d arguments, not %d", f.name, f.least, f.most, n)
}

// checkFlow passes an instruction's stack depth on to its successors. As jumps
// go forward, all of its predecessors have been seen.
func (s *Set) checkFlow(offset int, depths []int16) error {
	in, depth := s.code[offset], int(depths[offset])
	if depth == unreached {
		return errors.New("it is unreachable")
	}
	if depth < in.pops() {
		return fmt.Errorf("stack underflow: it takes %d and the stack holds %d", in.pops(), depth)
	}
	depth += opcodes[in.op].pushes - in.pops()
	if depth > MaxStack {
		return fmt.Errorf("stack overflow: the limit is %d", MaxStack)
	}
	s.maxStack = max(s.maxStack, depth)
	if in.jumps() {
		if err := reach(depths, offset+int(in.index), depth); err != nil {
			return err
		}
	}
	if in.fallsThrough() {
		return reach(depths, offset+1, depth)
	}
	return nil
}

func reach(depths []int16, target, depth int) error {
	if target >= len(depths) {
		return errors.New("it leaves the policy without a Return")
	}
	if known := int(depths[target]); known != unreached && known != depth {
		return fmt.Errorf("instruction %d is reached with stack depths %d and %d", target, known, depth)
	}
	depths[target] = int16(depth)
	return nil
}
