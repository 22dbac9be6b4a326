package cloak

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

var one = r1cs.ScalarFromUint64(1)

// minusPowers[i] is -2^i.
var minusPowers = func() (powers [quantityBits]r1cs.Term) {
	for i := range powers {
		powers[i] = r1cs.Constant(r1cs.ScalarFromUint64(1 << i).Neg())
	}
	return powers
}()

// Range requires 0 <= v < 2^bits, for 1 to 64 bits. It uses one multiplier a bit.
func Range(cs *r1cs.System, v r1cs.Sum, bits int) error {
	if bits < 1 || bits > quantityBits {
		return fmt.Errorf("%w: a range has 1 to %d bits, not %d", ErrShape, quantityBits, bits)
	}
	inRange(cs, v, bits)
	return cs.Err()
}

func inRange(cs *r1cs.System, v r1cs.Sum, bits int) {
	value, _ := cs.Value(v).Uint64()
	// The sums are built once and only their variables change, as this loop is
	// most of a payment's circuit.
	var zero r1cs.Scalar
	var buffer [quantityBits + 1]r1cs.Term
	remainder := append(append(buffer[:0], v...), minusPowers[:bits]...)
	unit := r1cs.One()
	product, total := r1cs.Sum{unit.Plus()}, r1cs.Sum{unit.Plus(), unit.Plus(), unit.Minus()}
	for i := range bits {
		// Two wires with product 0 and total 1 are a bit and its complement.
		set := value >> i & 1
		complement, bit, both := cs.Gate(curve.Select(set, zero, one), curve.Select(set, one, zero))
		product[0].Variable = both
		total[0].Variable, total[1].Variable = complement, bit
		remainder[len(v)+i].Variable = bit
		cs.Constrain(product)
		cs.Constrain(total)
	}
	cs.Constrain(remainder)
}
