package cloak

import (
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

// ShuffleMultipliers returns how many multipliers [Shuffle] uses, all in the
// second phase, whatever the width of the rows.
func ShuffleMultipliers(rows int) int {
	if rows < 2 {
		return 0
	}
	return 3*rows - 2
}

// Shuffle requires that the rows of y are the rows of x in some secret order.
// All rows must have the same width, at least 1.
func Shuffle(cs *r1cs.System, x, y [][]r1cs.Variable) error {
	if len(x) != len(y) {
		return fmt.Errorf("%w: cannot shuffle %d rows into %d", ErrShape, len(x), len(y))
	}
	for i := range x {
		if width := max(len(x[0]), 1); len(x[i]) != width || len(y[i]) != width {
			return fmt.Errorf("%w: row %d of a shuffle has widths %d and %d, not %d", ErrShape, i, len(x[i]), len(y[i]), width)
		}
	}
	shuffle(cs, slices.Concat(x...), slices.Concat(y...), len(x))
	return cs.Err()
}

// shuffle takes the cells of each side row by row, and keeps them.
func shuffle(cs *r1cs.System, x, y []r1cs.Variable, rows int) {
	if rows < 2 {
		for i := range x {
			cs.Constrain(r1cs.Sum{y[i].Plus(), x[i].Minus()})
		}
		return
	}
	cs.Defer(func(cs r1cs.Phase2) {
		// Each row becomes one number; then two polynomials with those numbers
		// as roots must agree at a random point.
		width, w := len(x)/rows, cs.Challenge("k-value shuffle challenge")
		sums, roots := make(r1cs.Sum, 2*width), make([]r1cs.Variable, 2*rows)
		xRow, yRow, xRoots, yRoots := sums[:width], sums[width:], roots[:rows], roots[rows:]
		for j, power := 0, one; j < width; j, power = j+1, power.Mul(w) {
			xRow[j].Coefficient, yRow[j].Coefficient = power, power
		}
		for i := range rows {
			for j := range width {
				xRow[j].Variable, yRow[j].Variable = x[i*width+j], y[i*width+j]
			}
			xRoots[i], yRoots[i], _ = cs.Multiply(xRow, yRow)
		}
		minusZ := r1cs.Constant(cs.Challenge("shuffle challenge").Neg())
		cs.Constrain(r1cs.Sum{product(cs.System, xRoots, minusZ).Plus(), product(cs.System, yRoots, minusZ).Minus()})
	})
}

// product multiplies together root + shift for two or more roots.
func product(cs *r1cs.System, roots []r1cs.Variable, shift r1cs.Term) r1cs.Variable {
	last := len(roots) - 1
	_, _, result := cs.Multiply(r1cs.Sum{roots[last].Plus(), shift}, r1cs.Sum{roots[last-1].Plus(), shift})
	for _, root := range slices.Backward(roots[:last-1]) {
		_, _, result = cs.Multiply(r1cs.Sum{result.Plus()}, r1cs.Sum{root.Plus(), shift})
	}
	return result
}
