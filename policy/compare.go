package policy

import (
	"cmp"
	"strings"
)

// accepts reports whether c can compare x with y: they have one type, which
// has an order if c needs one.
func (c comparison) accepts(x, y *Value) bool {
	return x.kind == y.kind && (x.kind == kindInt || x.kind == kindString || x.kind == kindBool && c <= notEqual)
}

// holds compares two values that c accepts. Strings order by their bytes.
func (c comparison) holds(x, y *Value) bool {
	if x.kind == kindString {
		return comparisons[c].holds[strings.Compare(x.text, y.text)+1]
	}
	return comparisons[c].holds[cmp.Compare(x.n, y.n)+1]
}

// compareSteps is what comparing x with y costs beyond its instruction.
func compareSteps(x, y *Value) uint64 { return uint64(min(len(x.text), len(y.text))) / bytesPerStep }
