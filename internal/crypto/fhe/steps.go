package fhe

import "math/big"

// Steps is a planned job as its evaluators see it. Each step yields encrypted
// counts, and the next depends on what they open to. The first step starts with
// the number of rows in each group. All other counts of a step come in equal
// runs, one for each group.
type Steps interface {
	// Groups is the number of results, which is 1 for a job without groups.
	Groups() int
	// Samples is the number of counts that a step yields.
	Samples(step int) int
	// Rungs gives the noise of each count of a step, as package privacy numbers it,
	// or nil for an exact job. Counts with noise are int64 values converted to uint64.
	Rungs(step int) []int
	// Circuit returns the step that follows those whose counts are given.
	Circuit(opened [][]uint64) (*Circuit, error)
	// Results returns each group's answer, given the counts of every step.
	Results(opened [][]uint64) ([]Outcome, error)
}

// Outcome is a job's answer for one group.
type Outcome struct {
	Value *big.Int // nil where it is withheld
	Empty bool     // no row counted
	// Margin is how far noise may have moved the value, at 95%; nil if it is exact.
	Margin *big.Int
}

// HiddenSteps lets a public type that embeds it carry [Steps] without
// exporting them.
type HiddenSteps struct{ steps Steps }

// HideSteps wraps steps for [StepsOf].
func HideSteps(steps Steps) HiddenSteps { return HiddenSteps{steps} }

func (h HiddenSteps) reveal() Steps { return h.steps }

// StepsOf returns the steps of a *filtervm.Plan.
func StepsOf(plan interface{ reveal() Steps }) Steps { return plan.reveal() }
