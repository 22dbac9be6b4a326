package policy

import "github.com/quintet-chain/quintet/internal/probe"

// Statements lists the conditions of a compiled set, for coverage: where each
// begins, and the ways out of the jump that settles it, if it holds and if not.
func (s *Set) Statements() (all []probe.Statement) {
	program, begun := string(s.Bytes()), map[*condition]bool{}
	for offset, from := range s.origins {
		if from.condition == nil {
			continue
		}
		add := func(outcome probe.Outcome) {
			site := probe.Site{Program: program, Offset: int32(offset), Outcome: outcome}
			all = append(all, probe.Statement{Site: site, SourceLine: from.condition.line})
		}
		if !begun[from.condition] {
			begun[from.condition] = true
			add(probe.Reached)
		}
		if holds, fails := probe.FellThrough, probe.Jumped; from.settles {
			if from.holdsIfTaken {
				holds, fails = fails, holds
			}
			add(holds)
			add(fails)
		}
	}
	return all
}

func (b *Binding) covering(run *probe.Run) observer {
	program := string(b.set.Bytes())
	return func(offset, depth int) {
		site := probe.Site{Program: program, Offset: int32(offset)}
		if run.Hits[site]++; b.set.code[offset].op != OpJumpIfFalse {
			return
		}
		if site.Outcome = probe.FellThrough; b.stack[depth].n == 0 { // the operand is just above the stack
			site.Outcome = probe.Jumped
		}
		run.Hits[site]++
	}
}
