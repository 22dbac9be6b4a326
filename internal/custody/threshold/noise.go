package threshold

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"fmt"
	"math/bits"

	"github.com/tuneinsight/lattigo/v5/ring"

	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/crypto/privacy"
	"github.com/quintet-chain/quintet/internal/wire"
)

// The owner of a private dataset deals its noise as she deals its key. Each piece
// gives every draw a uniform mask modulo t, and she publishes the draw's value
// minus all its masks. Any f custodians lack one of them, and so learn nothing of
// the value. In an opening the masks ride on the shares, and cancel.

const (
	drawBytes = 3 // t is below 2^24
	rungBytes = privacy.Draws * drawBytes
	topExtra  = (privacy.TopDraws - privacy.Draws) * drawBytes
)

// NoiseSize returns the length of the public part of a budget's noise. It covers
// the rungs that the budget can pay for, which are none for an exact dataset.
func NoiseSize(budget uint64) int {
	if rungs := privacy.Rungs - privacy.Lowest(budget); rungs > 0 {
		return rungs*rungBytes + topExtra
	}
	return 0
}

// masks gives one piece's masks for one dataset, an AES block for each draw.
type masks struct {
	block cipher.Block
	t     uint64
}

func newMasks(seed [seedSize]byte, b Binding, t uint64) masks {
	key := derive("masks", seed[:], label("masks", b.ChainID, b.Dataset, b.Budget))
	block, err := aes.NewCipher(key[:])
	if err != nil {
		panic(err) // only for a wrong key size
	}
	return masks{block, t}
}

func drawName(d privacy.Draw) []byte {
	var w wire.Writer
	w.Uint64(uint64(d.Rung))
	w.Uint64(d.Index)
	return w
}

// scale maps a block to a number below t, uniform to within 2^-108.
func (m masks) scale(block []byte) uint64 {
	mask, fraction := bits.Mul64(binary.LittleEndian.Uint64(block), m.t)
	finer, _ := bits.Mul64(binary.LittleEndian.Uint64(block[8:]), m.t)
	_, carry := bits.Add64(fraction, finer, 0)
	return mask + carry
}

func (m masks) of(d privacy.Draw) uint64 {
	block := drawName(d)
	m.block.Encrypt(block, block)
	return m.scale(block)
}

// sampler returns the source of a rung's values. Each committee gets its own.
func (d *Dealer) sampler(b Binding, rung int) privacy.Sampler {
	name := label("draws", b.ChainID, b.Dataset, b.Budget, uint64(rung), d.number)
	for _, key := range d.committee {
		name.Fixed(key[:])
	}
	return privacy.NewSampler(derive("draws", d.seed[:], name))
}

// Noise returns the public part of a dataset's noise, rung after rung. It does not
// depend on the binding's digest, which covers it.
func (d *Dealer) Noise(b Binding) []byte {
	t, unit := d.profile.Plaintext()
	var all []masks
	for _, p := range pieces(len(d.committee)) {
		all = append(all, newMasks(d.pieceSeed(p), b, t))
	}
	table, barrett := make([]byte, 0, NoiseSize(b.Budget)), ring.BRedConstant(t)
	for rung := privacy.Lowest(b.Budget); rung < privacy.Rungs; rung++ {
		rest, blocks := make([]uint64, privacy.Supply(rung)), make([]byte, privacy.Supply(rung)*aes.BlockSize)
		sampler := d.sampler(b, rung)
		for i := range rest {
			rest[i] = uint64(sampler.Draw(rung)+int64(t)<<20) * unit // positive, and below 2^61
		}
		for _, m := range all {
			clear(blocks)
			cipher.NewCTR(m.block, drawName(privacy.Draw{Rung: rung})).XORKeyStream(blocks, blocks)
			for i := range rest {
				rest[i] += t - m.scale(blocks[i*aes.BlockSize:])
			}
		}
		for _, x := range rest {
			x = ring.BRedAdd(x, t, barrett)
			table = append(table, byte(x), byte(x>>8), byte(x>>16))
		}
	}
	return table
}

// Dealt is a draw with its public part.
type Dealt struct {
	draw privacy.Draw
	rest uint64
}

// Pick finds draws in what [Dealer.Noise] returned.
func Pick(table []byte, draws []privacy.Draw) ([]Dealt, error) {
	dealt, lowest := make([]Dealt, len(draws)), privacy.Rungs-(len(table)-topExtra)/rungBytes
	for i, d := range draws {
		if d.Rung < max(lowest, 0) || d.Rung >= privacy.Rungs || d.Index >= privacy.Supply(d.Rung) {
			return nil, fmt.Errorf("%w: it has no draw %d on rung %d", ErrBadDeal, d.Index, d.Rung)
		}
		entry := table[(d.Rung-lowest)*rungBytes+int(d.Index)*drawBytes:]
		dealt[i] = Dealt{d, uint64(entry[0]) | uint64(entry[1])<<8 | uint64(entry[2])<<16}
	}
	return dealt, nil
}

// floodKey ties a sample's flooding to its draw. Under one flooding, repeats of a
// sample would differ by their masks alone, and show where count plus mask wraps.
func (d Dealt) floodKey(sample [32]byte) [32]byte {
	return derive("flooding", sample[:], drawName(d.draw))
}

// plain returns what adds x, which is below 2^24, to a sample's plaintext.
func (f field) plain(x uint64) (r fhe.Residue) {
	for k, q := range f.moduli {
		r[k] = ring.BRed(x, f.inverseT[k], q, f.barrett[k])
	}
	return r
}
