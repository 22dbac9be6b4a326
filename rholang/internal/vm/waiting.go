package vm

import (
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/rspace"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Waiting is what a deploy left unmatched; package rholang documents it.
type Waiting struct{ Messages, Receives, Line int }

func (w *worker) countWaiting(deployID *term.Term) (waiting Waiting) {
	for left := range rspace.Leftovers(w.Space, deployID) {
		switch r := left.Receiver; {
		case r == nil:
			waiting.Messages++
		case r.Kind != term.Contract && r.Author == w.Deploy:
			if waiting.Receives++; len(r.Block.Code) > 0 && (waiting.Line == 0 || int(r.Block.Code[0].Line) < waiting.Line) {
				waiting.Line = int(r.Block.Code[0].Line)
			}
		}
	}
	return waiting
}

// refuseLongBlockData names a mistake that would otherwise wait in silence.
func (w *worker) refuseLongBlockData() {
	for _, name := range w.blockReplies {
		for _, r := range w.caller.Receivers(w.Space, w.openBundle(name, term.CanSend)) {
			patterns, rest := term.SplitRest(r.Binds[0].Pattern.Kids)
			if r.Author == w.Deploy && len(r.Binds) == 1 && len(patterns) == 3 && rest == nil {
				fail.Withf(fail.ErrArgument, "`%s` replies with two values, the height and the sender, and a receive waits for three; ask `rho:block:time` for the time", blockDataURI)
			}
		}
	}
}
