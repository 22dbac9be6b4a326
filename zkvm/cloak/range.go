package cloak

import (
	"fmt"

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
	var buffer [quantityBits + 1]r1cs.Term
	remainder := append(append(buffer[:0], v...), minusPowers[:bits]...)
	for i := range bits {
		remainder[len(v)+i].Variable = cs.Bit(value >> i)
	}
	cs.Constrain(remainder)
}
