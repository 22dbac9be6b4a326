package fhe

import (
	"iter"
	"slices"
)

// Term is a multiple of the output of an earlier gate.
type Term struct{ Gate, Coefficient int }

// Linear is a constant plus terms. It costs no depth.
type Linear struct {
	Constant int
	Terms    []Term
}

// Product is two factors.
type Product [2]Linear

// Input names one bit of one column.
type Input struct {
	Column, Bit int
	// MatchPivot gives 1 where the bit equals that of one of the circuit's pivots.
	// A pivot thus changes no gate, and the time taken says nothing about it.
	MatchPivot bool
	Pivot      int // which one
}

// GateKind says which of a gate's fields count.
type GateKind uint8

// The kinds of gate.
const (
	Load     GateKind = iota // reads Input
	Multiply                 // adds up Products, for one level of depth
	Total                    // adds up Summand over all rows, as an output
)

// Gate is one step of a circuit, done for every row.
type Gate struct {
	Kind     GateKind
	Input    Input
	Products []Product
	Summand  Linear
}

// MaxGateWeight is the most noise that the profiles budget for in one gate.
// A Linear weighs the sum of its squared coefficients, not counting inputs,
// which carry far less noise than products. A Multiply gate weighs the sum of
// its factors' weights multiplied pairwise. A Total may weigh 1.
const MaxGateWeight = 8

// operands yields the gates that g reads, once for each use.
func (g *Gate) operands() iter.Seq[int] {
	return func(yield func(int) bool) {
		each := func(l Linear) bool {
			return !slices.ContainsFunc(l.Terms, func(t Term) bool { return !yield(t.Gate) })
		}
		for _, product := range g.Products {
			if !each(product[0]) || !each(product[1]) {
				return
			}
		}
		each(g.Summand)
	}
}

// Circuit is the part of a list of gates that some outputs need, with the
// fewest limbs that each gate can work with. It is immutable.
type Circuit struct {
	gates   []Gate
	needed  []int // gates to run, in order
	limbs   []int // of each gate's result; 0 for a gate that is not needed
	outputs []int
	depth   int
	pivots  []uint64
}

// NewCircuit returns the circuit that computes the given Total gates. Every
// gate must come after those it reads.
func NewCircuit(gates []Gate, outputs []int) *Circuit {
	c := &Circuit{gates: gates, outputs: outputs, limbs: make([]int, len(gates))}
	for _, output := range outputs {
		c.limbs[output] = baseLimbs
	}
	for i := len(gates) - 1; i >= 0; i-- {
		if c.limbs[i] == 0 {
			continue
		}
		c.needed = append(c.needed, i)
		limbs := c.limbs[i]
		if gates[i].Kind == Multiply {
			limbs++
		}
		c.depth = max(c.depth, limbs-baseLimbs)
		for operand := range gates[i].operands() {
			c.limbs[operand] = max(c.limbs[operand], limbs)
		}
	}
	slices.Reverse(c.needed)
	return c
}

// WithPivots returns the same circuit, with the values that inputs may match.
// Those that are not given are zero.
func (c *Circuit) WithPivots(pivots ...uint64) *Circuit {
	bound := *c
	bound.pivots = pivots
	return &bound
}

// Weight is the noise of l, as [MaxGateWeight] counts it.
func (l Linear) Weight(gates []Gate) (weight int) {
	for _, term := range l.Terms {
		if gates[term.Gate].Kind == Multiply {
			weight += term.Coefficient * term.Coefficient
		}
	}
	return weight
}

// WithinNoiseBudget reports whether no gate is heavier than the profiles allow.
func (c *Circuit) WithinNoiseBudget() bool {
	for _, i := range c.needed {
		weight := 0
		for _, product := range c.gates[i].Products {
			weight += product[0].Weight(c.gates) * product[1].Weight(c.gates)
		}
		if weight > MaxGateWeight || c.gates[i].Summand.Weight(c.gates) > 1 {
			return false
		}
	}
	return true
}

// Depth is the longest sequence of multiplications.
func (c *Circuit) Depth() int { return c.depth }

// Outputs is the number of samples that the circuit yields.
func (c *Circuit) Outputs() int { return len(c.outputs) }

// Gates yields the gates that run, in order, each with its number.
func (c *Circuit) Gates() iter.Seq2[int, Gate] {
	return func(yield func(int, Gate) bool) {
		for _, i := range c.needed {
			if !yield(i, c.gates[i]) {
				return
			}
		}
	}
}

// uses counts how often each gate's result is read.
func (c *Circuit) uses() []int {
	uses := make([]int, len(c.gates))
	for _, i := range c.needed {
		for operand := range c.gates[i].operands() {
			uses[operand]++
		}
	}
	return uses
}

// PeakLimbs is the most limbs that are held at once when gates run in order.
func (c *Circuit) PeakLimbs() int {
	uses, held, peak := c.uses(), 0, 0
	for _, i := range c.needed {
		if c.gates[i].Kind != Total {
			held += 2 * c.limbs[i]
		}
		peak = max(peak, held)
		for operand := range c.gates[i].operands() {
			if uses[operand]--; uses[operand] == 0 {
				held -= 2 * c.limbs[operand]
			}
		}
	}
	return peak
}

// inverts reports whether a Load gate gives the opposite of its bit.
func (c *Circuit) inverts(in Input) int {
	if !in.MatchPivot {
		return 0
	}
	if in.Pivot >= len(c.pivots) {
		return 1
	}
	return int(^c.pivots[in.Pivot] >> in.Bit & 1)
}

// Contribution returns what one known row adds to each output. Evaluation
// uses it to take back out the zero rows that pad the last batch.
func (c *Circuit) Contribution(cell func(column int) uint64) []int {
	values := make([]int, len(c.gates))
	value := func(l Linear) int {
		sum := l.Constant
		for _, term := range l.Terms {
			sum += term.Coefficient * values[term.Gate]
		}
		return sum
	}
	for _, i := range c.needed {
		switch gate := &c.gates[i]; gate.Kind {
		case Load:
			values[i] = int(cell(gate.Input.Column)>>gate.Input.Bit&1) ^ c.inverts(gate.Input)
		case Multiply:
			for _, product := range gate.Products {
				values[i] += value(product[0]) * value(product[1])
			}
		case Total:
			values[i] = value(gate.Summand)
		}
	}
	outputs := make([]int, len(c.outputs))
	for i, output := range c.outputs {
		outputs[i] = values[output]
	}
	return outputs
}
