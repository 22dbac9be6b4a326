package vil

import (
	"fmt"
	"slices"
)

// Dialect settles the points on which VIL's specification and its original
// interpreter disagree. The numbers are part of stored formats.
type Dialect uint8

const (
	// Spec does what the specification states.
	Spec Dialect = iota
	// Stylus does what the original, deployed on Arbitrum Stylus, does: VSUM,
	// VMIN and VMAX replace their operand, VPOP and LPOP push what they remove,
	// SQRT keeps nine decimals, a join fails on a label that it cannot find,
	// and any slot loads as any kind.
	Stylus
)

var dialectNames = []string{Spec: "spec", Stylus: "stylus"}

// String returns "spec" or "stylus".
func (d Dialect) String() string {
	if int(d) >= len(dialectNames) {
		return fmt.Sprintf("dialect %d", d)
	}
	return dialectNames[d]
}

// MarshalText implements [encoding.TextMarshaler].
func (d Dialect) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *Dialect) UnmarshalText(text []byte) error {
	i := slices.Index(dialectNames, string(text))
	if i < 0 {
		return badLiteral(string(text), "is not a dialect; use spec or stylus")
	}
	*d = Dialect(i)
	return nil
}

// rules is all that the interpreter knows of a dialect.
type rules struct {
	opcodes     [256]instruction
	strictJoins bool // every label of B must be in A
	typedSlots  bool // a slot loads only as the kind that it was stored as
}

var dialects = [...]*rules{
	Spec: {opcodes: opcodes, typedSlots: true},
	Stylus: {strictJoins: true, opcodes: withHandlers(map[Opcode]handler{
		OpVSUM: replacing(aggregate(sum)),
		OpVMIN: replacing(aggregate(least)),
		OpVMAX: replacing(aggregate(greatest)),
		OpVPOP: takeLast(KindVector),
		OpLPOP: takeLast(KindLabels),
		OpSQRT: squareRoot(nineDecimalRoot),
	})},
}

func withHandlers(handlers map[Opcode]handler) [256]instruction {
	table := opcodes
	for op, h := range handlers {
		table[op].handler = h
	}
	return table
}
