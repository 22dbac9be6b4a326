package record

import (
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
)

// MaxChunkBytes is the size of a full chunk.
const MaxChunkBytes = 1 << 20

// The parts of a dataset that come before its ciphertexts.
const (
	EvaluationKeyPart = iota
	CorrectionPart    // the public part of the key deal
	firstCiphertextPart
)

// Layout orders the parts of a dataset, with its ciphertexts by batch, column
// and bit, and last the noise of a private one. Each part has a fixed size and is cut into chunks of [MaxChunkBytes],
// the last one shorter; a chunk is one blob.
type Layout struct {
	profile          *fhe.Profile
	batches, rowBits int
	firstBit         []int // of each column within a row
	noiseBytes       int
}

// NewLayout returns the layout of a valid dataset.
func NewLayout(profile string, rows int, schema filtervm.Schema) (Layout, error) {
	l, err := NewBareLayout(profile, rows, 0)
	for _, c := range schema {
		l.firstBit = append(l.firstBit, l.rowBits)
		l.rowBits += c.Bits()
	}
	return l, err
}

// NewBareLayout needs no schema, and knows everything but where columns start.
func NewBareLayout(profile string, rows, rowBits int) (Layout, error) {
	named, err := fhe.Named(profile)
	if err != nil {
		return Layout{}, fmt.Errorf("%w: %.40q", filtervm.ErrUnknownProfile, profile)
	}
	return Layout{profile: named, batches: named.Batches(rows), rowBits: rowBits}, nil
}

// WithBudget returns the layout of the dataset with that privacy budget, or none.
func (l Layout) WithBudget(budget uint64) Layout {
	l.noiseBytes = threshold.NoiseSize(budget)
	return l
}

// NoisePart returns the part that holds the public side of the dealt noise. It is
// empty in an exact dataset.
func (l Layout) NoisePart() int { return firstCiphertextPart + l.batches*l.rowBits }

// NoiseChunk returns the first chunk after the ciphertexts.
func (l Layout) NoiseChunk() int { return int(l.before(l.NoisePart(), l.partChunks)) }

// RowBits returns the number of encrypted bits in a row.
func (l Layout) RowBits() int { return l.rowBits }

// CiphertextPart returns the part that holds one bit of one column in a batch.
func (l Layout) CiphertextPart(batch, column, bit int) int {
	return firstCiphertextPart + batch*l.rowBits + l.firstBit[column] + bit
}

// CorrectionChunk returns the one chunk that holds [CorrectionPart].
func (l Layout) CorrectionChunk() int { return l.partChunks(EvaluationKeyPart) }

func (l Layout) partBytes(part int) int {
	switch part {
	case EvaluationKeyPart:
		return l.profile.EvaluationKeySize()
	case CorrectionPart:
		return threshold.CorrectionSize(l.profile)
	case l.NoisePart():
		return l.noiseBytes
	}
	return l.profile.CiphertextSize()
}

func (l Layout) partChunks(part int) int {
	return (l.partBytes(part) + MaxChunkBytes - 1) / MaxChunkBytes
}

// before adds up a measure of the parts that precede one.
func (l Layout) before(part int, measure func(part int) int) (sum int64) {
	for earlier := range min(part, firstCiphertextPart) {
		sum += int64(measure(earlier))
	}
	return sum + int64(max(part-firstCiphertextPart, 0))*int64(measure(firstCiphertextPart))
}

// Bytes returns the size of the whole dataset.
func (l Layout) Bytes() int64 { return l.before(l.NoisePart(), l.partBytes) + int64(l.noiseBytes) }

// Chunks returns the number of chunks, which is that of upload transactions.
func (l Layout) Chunks() int { return l.NoiseChunk() + l.partChunks(l.NoisePart()) }

// ChunkBytes returns the size of a chunk.
func (l Layout) ChunkBytes(chunk int) int {
	if first := l.NoiseChunk(); l.noiseBytes > 0 && chunk >= first {
		return min(MaxChunkBytes, l.noiseBytes-(chunk-first)*MaxChunkBytes)
	}
	part := 0
	for ; part < firstCiphertextPart && chunk >= l.partChunks(part); part++ {
		chunk -= l.partChunks(part)
	}
	return min(MaxChunkBytes, l.partBytes(part)-chunk%l.partChunks(part)*MaxChunkBytes)
}

// ReadPart joins a part's chunks. It works only outside consensus.
func (l Layout) ReadPart(ctx *contracts.Context, dataset uint64, part int) ([]byte, error) {
	first := int(l.before(part, l.partChunks))
	if l.partChunks(part) == 1 {
		return ctx.Blob(ChunkKey(dataset, first))
	}
	data := make([]byte, 0, l.partBytes(part))
	for i := range l.partChunks(part) {
		blob, err := ctx.Blob(ChunkKey(dataset, first+i))
		if err != nil {
			return nil, err
		}
		data = append(data, blob...)
	}
	return data, nil
}
