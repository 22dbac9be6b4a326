package rholang

import (
	"errors"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/internal/probe"
	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/term"
	"github.com/quintet-chain/quintet/rholang/internal/vm"
)

// maxUnanswered bounds the sends that one run reports.
const maxUnanswered = 20

// isStatement picks the instructions that act. The others, such as those that
// test the cases of a match, run on lines whose code does not.
func isStatement(op bytecode.Opcode) bool {
	switch op {
	case bytecode.Produce, bytecode.ProducePersistent, bytecode.Eval, bytecode.BranchFalse,
		bytecode.Consume, bytecode.ConsumePersistent, bytecode.ConsumeNonblock, bytecode.Peek, bytecode.Choice:
		return true
	}
	return false
}

// key names the program to a probe. Those too large to encode share one.
func (p *Program) key() string {
	encoded, _ := p.Encode()
	return string(encoded)
}

// Statements lists the program's sends, receives and conditions, for coverage.
func (p *Program) Statements() (all []probe.Statement) {
	key := p.key()
	for blocks := []*bytecode.Block{p.block}; len(blocks) > 0; blocks = append(blocks[1:], blocks[0].Blocks...) {
		for offset, in := range blocks[0].Code {
			if isStatement(in.Op) {
				all = append(all, probe.Statement{Site: probe.Site{Program: key, Line: in.Line, Offset: int32(offset)}, SourceLine: int(in.Line)})
			}
		}
	}
	return all
}

// watch has a deploy report to a probe, which may be nil. Call finish after it.
func watch(run *probe.Run, program *Program, config *vm.Config) (finish func(vm.Outcome, error)) {
	if run == nil {
		return func(vm.Outcome, error) {}
	}
	var unanswered []string
	config.Unanswered = func(name, message *term.Term) {
		arguments := message.String()
		if arguments[len(arguments)-1] == ']' {
			arguments = arguments[:len(arguments)-1]
		}
		unanswered = append(unanswered, fmt.Sprintf("@%s!(%s)", name, arguments[1:]))
	}
	count := func(in bytecode.Instruction, offset int, author uint64) {
		if run.Covers() && isStatement(in.Op) {
			run.StoredHits[probe.StoredSite{Deploy: author, Line: in.Line, Offset: int32(offset)}]++
		}
	}
	if trace := config.Trace; run.Covers() {
		config.Trace = func(s vm.Step) {
			count(s.Block.Code[s.Offset], s.Offset, s.Author)
			if trace != nil {
				trace(s)
			}
		}
	}
	return func(outcome vm.Outcome, err error) {
		if fault, ok := errors.AsType[*vm.Fault](err); ok { // an abort has run, too
			count(fault.Instruction, fault.Offset, fault.Author)
		}
		slices.Sort(unanswered)
		run.Unanswered = append(run.Unanswered, unanswered[:min(len(unanswered), maxUnanswered-len(run.Unanswered))]...)
		if run.Covers() {
			run.Deploys[outcome.Deploy] = program.key()
		}
	}
}
