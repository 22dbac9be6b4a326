package fhe

import "math/big"

// Steps is a planned job as its evaluators see it. Each step yields encrypted
// counts, and the next depends on what they open to. The first count of the
// first step is always the number of kept rows.
type Steps interface {
	// Samples is the number of counts that a step yields.
	Samples(step int) int
	// Circuit returns the step that follows those whose counts are given.
	Circuit(opened [][]uint64) (*Circuit, error)
	// Result returns the job's answer, given the counts of every step.
	Result(opened [][]uint64) (*big.Int, error)
}

// HiddenSteps lets a public type that embeds it carry [Steps] without
// exporting them.
type HiddenSteps struct{ steps Steps }

// HideSteps wraps steps for [StepsOf].
func HideSteps(steps Steps) HiddenSteps { return HiddenSteps{steps} }

func (h HiddenSteps) reveal() Steps { return h.steps }

// StepsOf returns the steps of a *filtervm.Plan.
func StepsOf(plan interface{ reveal() Steps }) Steps { return plan.reveal() }
