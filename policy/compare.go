package policy

import "strings"

// accepts reports whether c can compare x with y: they have one type, which
// has an order if c needs one.
func (c comparison) accepts(x, y *Value) bool {
	return x.kind == y.kind && (x.kind == kindInt || x.kind == kindString || x.kind == kindBool && c <= notEqual)
}

// holds compares two values that c accepts.
func (c comparison) holds(x, y *Value) bool {
	if x.kind == kindString {
		return c.holdsForStrings(x.text, y.text)
	}
	return c.holdsForNumbers(x.n, y.n)
}

func (c comparison) holdsForNumbers(x, y int64) bool {
	switch {
	case x < y:
		return comparisons[c].holds[0]
	case x == y:
		return comparisons[c].holds[1]
	}
	return comparisons[c].holds[2]
}

// Strings order by their bytes.
func (c comparison) holdsForStrings(x, y string) bool {
	if c <= notEqual {
		return (x == y) == (c == equal)
	}
	return comparisons[c].holds[strings.Compare(x, y)+1]
}

// compareSteps is what comparing x with y costs beyond its instruction.
func compareSteps(x, y *Value) uint64 { return textSteps(min(len(x.text), len(y.text))) }

func textSteps(bytes int) uint64 { return uint64(bytes) / bytesPerStep }
