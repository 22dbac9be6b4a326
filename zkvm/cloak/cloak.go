// Package cloak builds the circuit of the Cloak protocol, which proves that
// confidential outputs hold exactly the assets of confidential inputs. It also
// has the shuffle and range proof gadgets that the circuit is made of.
//
// The same calls serve prover and verifier. The prover's work does not depend on
// quantities or flavors.
package cloak

import (
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

// MaxValues is the most inputs, and the most outputs, of one [Cloak].
const MaxValues = 255

// quantityBits is the range that outputs are proved to lie in.
const quantityBits = 64

// ErrShape means that a gadget was given a count or size that it does not take.
var ErrShape = fault.New(190, "CloakShape", "impossible shape for a gadget")

// Value is a quantity of the asset that its flavor names.
type Value struct{ Quantity, Flavor r1cs.Variable }

// Multipliers returns how many multipliers [Cloak] uses for m inputs and n
// outputs, the second phase included.
func Multipliers(m, n int) int {
	merges := mergeMultipliers(m) + mergeMultipliers(n)
	shuffles := ShuffleMultipliers(m) + ShuffleMultipliers(n) + ShuffleMultipliers(max(m, n))
	return merges + shuffles + max(m-n, n-m) + quantityBits*n
}

// Cloak requires that for each flavor the inputs add up to the outputs, and that
// every output is below 2^64. Inputs may be negative; the caller vouches that
// they are small enough for sums not to wrap around the group order.
//
// A flavor that occurs on one side only, adding up to zero there, can be proved
// if the other side has a repeated flavor to spare for it. To be safe, give
// every flavor a value on both sides, of quantity zero if need be.
func Cloak(cs *r1cs.System, inputs, outputs []Value) error {
	m, n := len(inputs), len(outputs)
	if min(m, n) < 1 || max(m, n) > MaxValues {
		return fmt.Errorf("%w: cloak takes 1 to %d inputs and outputs, not %d and %d", ErrShape, MaxValues, m, n)
	}
	// Splitting is merging run backwards.
	reversed := slices.Clone(outputs)
	slices.Reverse(reversed)
	inputPlan, outputPlan := planMerge(cs, inputs), planMerge(cs, reversed)
	if cs.Proving() {
		inputPlan.adopt(outputPlan)
		outputPlan.adopt(inputPlan)
	}
	groupedInputs, inputTotals := merge(cs, inputs, inputPlan)
	groupedOutputs, outputTotals := merge(cs, reversed, outputPlan)

	shuffleValues(cs, inputs, groupedInputs)
	shuffleValues(cs, pad(cs, inputTotals, n), pad(cs, outputTotals, m))
	shuffleValues(cs, groupedOutputs, outputs)
	for _, v := range outputs {
		inRange(cs, r1cs.Sum{v.Quantity.Plus()}, quantityBits)
	}
	return cs.Err()
}

// pad extends values to n with zeros.
func pad(cs *r1cs.System, values []Value, n int) []Value {
	for values = slices.Clip(values); len(values) < n; {
		zero := allocate(cs, opening{})
		cs.Constrain(r1cs.Sum{zero.Quantity.Plus()})
		cs.Constrain(r1cs.Sum{zero.Flavor.Plus()})
		values = append(values, zero)
	}
	return values
}

func shuffleValues(cs *r1cs.System, x, y []Value) {
	cells := make([]r1cs.Variable, 0, 4*len(x))
	for _, side := range [...][]Value{x, y} {
		for _, v := range side {
			cells = append(cells, v.Quantity, v.Flavor)
		}
	}
	shuffle(cs, cells[:2*len(x)], cells[2*len(x):], len(x))
}
