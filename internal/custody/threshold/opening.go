package threshold

import (
	"crypto/rand"
	"encoding/binary"
	"errors"

	"golang.org/x/crypto/chacha20poly1305"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

// ErrBadShares means that a custodian's message cannot be read.
var ErrBadShares = errors.New("the shares were not sealed for this step and custodian")

const (
	residueSize    = 16
	wrappedKeySize = chacha20poly1305.KeySize + sealOverhead
)

// SharesSize returns the length of one custodian's message about that many
// samples: a key sealed to each other custodian, then the shares under it.
func SharesSize(n, samples int) int {
	return (n-1)*wrappedKeySize + Held(n)*samples*residueSize + tagSize
}

// Opening is one custodian's view of opening some samples in one step of a job.
type Opening struct {
	holder    *Holder
	job, step uint64
	public    []fhe.Residue            // B plus the correction's part
	settled   map[piece][]byte         // the piece's shares of all the samples
	votes     map[piece]map[string]int // for the pieces that are not settled
	heard     uint                     // one bit for each custodian
}

var pricePiece, priceShare = gas.Named("dataset.piece"), gas.Named("dataset.share")

// Charge pays for [Holder.Begin] on that many samples, with n custodians.
func Charge(meter *gas.Meter, profile *fhe.Profile, n, samples int) error {
	if err := meter.Charge(pricePiece, uint64(Held(n)*profile.Slots())); err != nil {
		return err
	}
	// Beside a product for each piece, a sample takes one for the correction and
	// a fingerprint that costs about two.
	return meter.Charge(priceShare, uint64(Held(n)+3)*uint64(samples)*uint64(profile.Slots()))
}

// Begin computes the holder's shares of the samples. Each sample of a private
// dataset takes a draw, which must never serve another, and opens to its count
// plus that noise, modulo t.
func (h *Holder) Begin(job uint64, step int, samples []*fhe.Sample, noise ...Dealt) *Opening {
	private := h.binding.Budget != 0
	if private && len(noise) != len(samples) || !private && len(noise) != 0 {
		panic("threshold: each sample of a private dataset takes one draw, and no other does")
	}
	o := &Opening{holder: h, job: job, step: uint64(step), settled: map[piece][]byte{}, votes: map[piece]map[string]int{}}
	fingerprints := make([][32]byte, len(samples))
	for i, sample := range samples {
		fingerprints[i] = fingerprint(sample)
		o.public = append(o.public, h.field.add(sample.B, h.field.dot(sample.A, h.correction)))
		if private {
			fingerprints[i], o.public[i] = noise[i].floodKey(fingerprints[i]), h.field.add(o.public[i], h.field.plain(noise[i].rest))
		}
	}
	for _, p := range pieces(len(h.member.Committee)) {
		seed, held := h.seeds[p]
		if !held {
			o.votes[p] = map[string]int{}
			continue
		}
		key, shares := h.field.expand(seed), make([]byte, 0, len(samples)*residueSize)
		masks := newMasks(seed, h.binding, h.field.t)
		for i, sample := range samples {
			share := h.field.add(h.field.dot(sample.A, key), h.field.noise(seed, fingerprints[i]))
			if private {
				share = h.field.add(share, h.field.plain(masks.of(noise[i].draw)))
			}
			for _, x := range share {
				shares = binary.LittleEndian.AppendUint64(shares, x)
			}
		}
		o.settled[p] = shares
	}
	return o
}

// Withhold keeps a run of samples closed, in a message of the same size: they
// open to zero. Every custodian must withhold the same ones, before [Opening.Seal].
func (o *Opening) Withhold(first, count int) {
	clear(o.public[first:][:count])
	for _, shares := range o.settled {
		clear(shares[first*residueSize:][:count*residueSize])
	}
}

// Samples returns the number of samples.
func (o *Opening) Samples() int { return len(o.public) }

// Step returns the step of the job that the opening belongs to.
func (o *Opening) Step() int { return int(o.step) }

func (o *Opening) info(from int) []byte {
	return label("shares", o.holder.binding.ChainID, o.job, o.step, uint64(from))
}

// A message's key seals one body only, so the nonce is zero.
var zeroNonce [chacha20poly1305.NonceSize]byte

// Seal returns the holder's shares, readable by the other custodians alone.
func (o *Opening) Seal() ([]byte, error) {
	m := o.holder.member
	var key [chacha20poly1305.KeySize]byte
	rand.Read(key[:])
	var message, shares []byte
	for custodian, public := range m.Committee {
		if custodian == m.Index {
			continue
		}
		wrapped, err := seal(public, o.info(m.Index), key[:])
		if err != nil {
			return nil, err
		}
		message = append(message, wrapped...)
	}
	for _, p := range pieces(len(m.Committee)) {
		if p.heldBy(m.Index) {
			shares = append(shares, o.settled[p]...)
		}
	}
	cipher, err := chacha20poly1305.New(key[:])
	if err != nil {
		return nil, err
	}
	return cipher.Seal(message, zeroNonce[:], shares, nil), nil
}

// Heard reports whether a custodian's message is already counted, or the holder's own.
func (o *Opening) Heard(from int) bool { return o.heard>>from&1 == 1 || from == o.holder.member.Index }

// Add counts another custodian's message. Only its first one counts.
func (o *Opening) Add(from int, message []byte) error {
	if o.Heard(from) {
		return nil
	}
	o.heard |= 1 << from
	shares, ok := o.read(from, message)
	if !ok {
		return ErrBadShares
	}
	n, size := len(o.holder.member.Committee), len(o.public)*residueSize
	for _, p := range pieces(n) {
		if !p.heldBy(from) {
			continue
		}
		if votes, open := o.votes[p]; open {
			if votes[string(shares[:size])]++; votes[string(shares[:size])] > Faults(n) {
				o.settled[p] = shares[:size]
				delete(o.votes, p)
			}
		}
		shares = shares[size:]
	}
	return nil
}

func (o *Opening) read(from int, message []byte) (shares []byte, ok bool) {
	m := o.holder.member
	n, slot := len(m.Committee), m.Index
	if len(message) != SharesSize(n, len(o.public)) {
		return nil, false
	}
	if slot > from {
		slot--
	}
	key, err := unseal(m.Secret, o.info(from), message[slot*wrappedKeySize:][:wrappedKeySize])
	if err != nil {
		return nil, false
	}
	cipher, err := chacha20poly1305.New(key)
	if err != nil {
		return nil, false
	}
	shares, err = cipher.Open(nil, zeroNonce[:], message[(n-1)*wrappedKeySize:], nil)
	return shares, err == nil
}

// Counts returns what the samples hold, once every piece is settled.
func (o *Opening) Counts() (counts []uint64, ok bool) {
	if len(o.votes) > 0 {
		return nil, false
	}
	for i, phase := range o.public {
		for _, shares := range o.settled {
			share := shares[i*residueSize:]
			phase = o.holder.field.add(phase, fhe.Residue{binary.LittleEndian.Uint64(share), binary.LittleEndian.Uint64(share[8:])})
		}
		counts = append(counts, o.holder.profile.Decode(phase))
	}
	return counts, true
}
