package policy

import (
	"fmt"
	"strings"
)

// Disassemble lists a set's field mapping, constant pool and code.
func Disassemble(s *Set) string {
	var out strings.Builder
	for i, f := range s.fields {
		fmt.Fprintf(&out, "field %d: %s\n", i, f)
	}
	for i, v := range s.constants {
		text := v.String()
		if v.kind == kindString {
			text = quote(v.text)
		}
		fmt.Fprintf(&out, "const %d: %s\n", i, text)
	}
	for _, p := range s.policies {
		fmt.Fprintf(&out, "\npolicy %s: %s\n", p.Name, quote(p.Intent))
		if p.Reason != "" {
			fmt.Fprintf(&out, "  reason %s\n", quote(p.Reason))
		}
		for _, m := range p.Metadata {
			fmt.Fprintf(&out, "  metadata %s: %s\n", m.Key, quote(m.Value))
		}
		for offset := p.start; offset < p.end; offset++ {
			fmt.Fprintf(&out, "%5d  %s\n", offset, s.instructionText(offset))
		}
	}
	return strings.TrimPrefix(out.String(), "\n")
}

func (s *Set) instructionText(offset int) string {
	in := s.code[offset]
	switch in.op {
	case OpLoadField:
		return fmt.Sprintf("%s %s", in.op, s.fields[in.index])
	case OpLoadConst:
		return fmt.Sprintf("%s %s", in.op, s.constants[in.index])
	case OpCompare:
		return fmt.Sprintf("%s %s", in.op, comparisons[in.small].symbol)
	case OpJump, OpJumpIfFalse:
		return fmt.Sprintf("%s +%d (to %d)", in.op, in.index, offset+int(in.index))
	case OpCall:
		return fmt.Sprintf("%s %s/%d", in.op, builtins[in.index].name, in.small)
	case OpReturn:
		if in.index != 0 {
			return fmt.Sprintf("%s %s %s", in.op, verdictNames[in.small], s.constants[in.index-1])
		}
		return fmt.Sprintf("%s %s", in.op, verdictNames[in.small])
	}
	return in.op.String()
}
