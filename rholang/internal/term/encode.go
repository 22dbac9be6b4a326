package term

import (
	"encoding/binary"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
)

// Append adds the encoding of t to out: its kind, then whichever of a deploy,
// a number, a text and a list of children the kind has, with varint lengths.
func Append(b *budget.Budget, out []byte, t *Term) []byte {
	b.Charge(budget.Encode, t.Size())
	return appendTerm(out, t)
}

// AppendAll adds a count and that many terms.
func AppendAll(b *budget.Budget, out []byte, terms []*Term) []byte {
	out = binary.AppendUvarint(out, uint64(len(terms)))
	for _, t := range terms {
		out = Append(b, out, t)
	}
	return out
}

func appendTerm(out []byte, t *Term) []byte {
	out = append(out, byte(t.Kind))
	fields := shapes[t.Kind].fields
	if fields&hasDeploy != 0 {
		out = binary.AppendUvarint(out, t.Newest)
	}
	if fields&hasNum != 0 {
		out = binary.AppendVarint(out, t.Num)
	}
	if fields&hasText != 0 {
		out = append(binary.AppendUvarint(out, uint64(len(t.Text))), t.Text...)
	}
	if fields&hasKids != 0 {
		out = binary.AppendUvarint(out, uint64(len(t.Kids)))
		for _, kid := range t.Kids {
			out = appendTerm(out, kid)
		}
	}
	return out
}
