package cloak

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/curve"
	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

var one = r1cs.ScalarFromUint64(1)

// minusPowers[i] is -2^i.
var minusPowers = func() (powers [quantityBits]r1cs.Scalar) {
	for i := range powers {
		powers[i] = r1cs.ScalarFromUint64(1 << i).Neg()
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
	var buffer [quantityBits + 1]r1cs.Term
	remainder := append(buffer[:0], v...)
	var zero r1cs.Scalar
	for i := range bits {
		// Two wires with product 0 and sum 1 are a bit and its complement.
		set := value >> i & 1
		complement, bit, product := cs.Gate(curve.Select(set, zero, one), curve.Select(set, one, zero))
		cs.Constrain(r1cs.Sum{product.Plus()})
		cs.Constrain(r1cs.Sum{complement.Plus(), bit.Plus(), r1cs.One().Minus()})
		remainder = append(remainder, bit.Times(minusPowers[i]))
	}
	cs.Constrain(remainder)
}
