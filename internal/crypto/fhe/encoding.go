package fhe

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"

	"github.com/quintet-chain/quintet/internal/crypto/rns"
)

// A ciphertext or evaluation key is a header and then limbs. The header is
// the format version, the profile's id and the seed of the uniform halves. A
// limb is N residues in Lattigo's NTT order, each in as many bits as its prime
// has, least significant first.
const (
	formatVersion = 1
	headerSize    = 2 + SeedSize
)

// ErrMalformed is wrapped by every refusal of a ciphertext or key.
var ErrMalformed = errors.New("malformed encrypted data")

// CiphertextSize is the length in bytes of every ciphertext.
func (p *Profile) CiphertextSize() int { return headerSize + p.limbsSize(p.moduli) }

// EvaluationKeySize is the length in bytes of every evaluation key.
func (p *Profile) EvaluationKeySize() int {
	return headerSize + digits(len(p.moduli))*p.limbsSize(p.keyModuli())
}

func (p *Profile) limbsSize(moduli []uint64) (size int) {
	for _, modulus := range moduli {
		size += bits.Len64(modulus) * p.Slots() / 8
	}
	return size
}

// CheckCiphertext reports whether data is a well-formed ciphertext. It cannot
// tell under which key, or whether it holds bits.
func (p *Profile) CheckCiphertext(data []byte) error {
	return p.check(data, p.CiphertextSize(), p.moduli)
}

// CheckEvaluationKey reports whether data is a well-formed evaluation key.
func (p *Profile) CheckEvaluationKey(data []byte) error {
	return p.check(data, p.EvaluationKeySize(), p.keyModuli())
}

func (p *Profile) check(data []byte, size int, moduli []uint64) error {
	_, body, err := p.readHeader(data, size)
	limb := make([]uint64, p.Slots())
	for i := 0; err == nil && len(body) > 0; i++ {
		body, err = readLimb(limb, body, moduli[i%len(moduli)])
	}
	return err
}

func (p *Profile) header(seed [SeedSize]byte, size int) []byte {
	return append(append(make([]byte, 0, size), formatVersion, p.id), seed[:]...)
}

func (p *Profile) readHeader(data []byte, size int) (seed [SeedSize]byte, body []byte, err error) {
	switch {
	case len(data) > 0 && data[0] > formatVersion:
		return seed, nil, fmt.Errorf("%w: format %d is newer than this release reads; upgrade quintet", ErrMalformed, data[0])
	case len(data) != size:
		return seed, nil, fmt.Errorf("%w: %d bytes, and the %s profile needs %d", ErrMalformed, len(data), p.Name, size)
	case data[0] != formatVersion || data[1] != p.id:
		return seed, nil, fmt.Errorf("%w: the header is not that of the %s profile", ErrMalformed, p.Name)
	}
	return [SeedSize]byte(data[2:]), data[headerSize:], nil
}

// appendLimb packs residues, whose number is a multiple of 64.
func appendLimb(data []byte, limb []uint64, modulus uint64) []byte {
	width := uint(bits.Len64(modulus))
	var word uint64
	var used uint
	for _, residue := range limb {
		word |= residue << used
		if used += width; used >= 64 {
			data = binary.LittleEndian.AppendUint64(data, word)
			used -= 64
			word = residue >> (width - used)
		}
	}
	return data
}

// readLimb unpacks the limb at the start of data and returns what follows it.
func readLimb(limb []uint64, data []byte, modulus uint64) ([]byte, error) {
	if !rns.Active().Unpack(limb, data, modulus) {
		return nil, fmt.Errorf("%w: a residue is not below its modulus", ErrMalformed)
	}
	return data[len(limb)*bits.Len64(modulus)/8:], nil
}
