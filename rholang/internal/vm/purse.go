package vm

import (
	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/rspace"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Purses is the host's side of purses; package rholang documents it.
type Purses interface {
	Begin(deploy uint64)
	Funded() []*term.Term
}

func (w *worker) newPurse([]*term.Term) []*term.Term {
	term.Reserve(w.budget, 0)
	return reply(term.NewPurse(w.Deploy, w.names.Add(1)))
}

// refuseStrandedFunds fails a deploy that fills a new purse and then drops it.
// What waits on the deployId is only shown, and so keeps nothing.
func (w *worker) refuseStrandedFunds(deployID *term.Term) {
	if w.Purses == nil {
		return
	}
	funded := w.Purses.Funded()
	if len(funded) == 0 {
		return
	}
	// The leftovers come in no fixed order, so one charge pays for them all.
	leftovers, cells := rspace.Leftovers(w.Space, deployID), 0
	for left := range leftovers {
		cells += 1 + term.SizeOf(left.Values)
		if left.Receiver != nil {
			cells += left.Receiver.Block.Cells
		}
	}
	w.budget.Charge(budget.Leftovers, cells)
	kept := keptPurses{w.Deploy, map[int64]bool{}}
	for left := range leftovers {
		if kept.findIn(left.Values); left.Receiver != nil {
			kept.findInCode(left.Receiver.Block)
		}
	}
	for _, purse := range funded {
		if !kept.numbers[purse.Num] {
			fail.Withf(fail.ErrStranded, "%s holds funds, and no message or receive that the deploy leaves holds the purse; keep it or empty it", purse)
		}
	}
}

// keptPurses collects the purses of one deploy.
type keptPurses struct {
	deploy  uint64
	numbers map[int64]bool
}

func (k keptPurses) findIn(terms []*term.Term) {
	for _, t := range terms {
		switch {
		case t.Newest != k.deploy:
		case t.IsPurse():
			k.numbers[t.Num] = true
		default:
			k.findIn(t.Kids)
		}
	}
}

// findInCode looks only in code compiled from a value; no other holds a name.
func (k keptPurses) findInCode(block *bytecode.Block) {
	if block.Cells == 0 {
		return
	}
	k.findIn(block.Constants)
	for _, inner := range block.Blocks {
		k.findInCode(inner)
	}
}
