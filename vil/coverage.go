package vil

import "github.com/quintet-chain/quintet/internal/probe"

// Statements lists the instructions that have a source line, for coverage.
func (p Program) Statements() (all []probe.Statement) {
	for i, site := range dialects[Spec].sites(p.Code) {
		if line := p.line(i); line > 0 {
			all = append(all, probe.Statement{Site: site, SourceLine: line})
		}
	}
	return all
}

func (r *rules) sites(code []byte) (all []probe.Site) {
	program := string(code)
	for offset := 0; offset < len(code); {
		operand, err := r.opcodes[code[offset]].operandAt(code, offset)
		if err != nil {
			break // nothing runs past a malformed instruction
		}
		all = append(all, probe.Site{Program: program, Offset: int32(offset)})
		offset += 1 + len(operand)
	}
	return all
}

// cover counts the instructions up to the one at an offset.
func (m *machine) cover(code []byte, last int) {
	if !m.probe.Covers() {
		return
	}
	for _, site := range m.dialect.sites(code) {
		if int(site.Offset) <= last {
			m.probe.Hits[site]++
		}
	}
}
