package threshold

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/wire"
)

// ErrBadDeal means that a deal gives a custodian no usable pieces.
var ErrBadDeal = errors.New("the key deal is unusable")

// Binding is the one dataset for which a deal opens.
type Binding struct {
	ChainID string
	Owner   [32]byte
	Dataset uint64   // never reused
	Digest  [32]byte // of its description and the hashes of its blobs
	Budget  uint64   // of a private dataset, whose samples open only with noise
}

func (b Binding) info(custodian int) []byte {
	w := label("deal", b.ChainID, b.Dataset, uint64(custodian))
	w.Fixed(b.Owner[:])
	w.Fixed(b.Digest[:])
	if b.Budget != 0 {
		w.Uint64(b.Budget)
	}
	return w
}

// DealSize returns the length of a deal to n custodians: a commitment to every
// piece, then each custodian's sealed seeds.
func DealSize(n int) int { return choose(n, Faults(n))*seedSize + n*sealedSeedsSize(n) }

func sealedSeedsSize(n int) int { return Held(n)*seedSize + sealOverhead }

// CorrectionSize returns the length of the public correction.
func CorrectionSize(profile *fhe.Profile) int { return 2 * 8 * profile.Slots() }

// Dealer is the owner's side. It all derives from one seed, so an interrupted
// upload continues under the same key.
type Dealer struct {
	Key *fhe.SecretKey

	profile   *fhe.Profile
	seed      [seedSize]byte
	committee [][32]byte
	number    uint64 // the committee's
}

// NewDealer makes a key for the custodians with the given public keys.
func NewDealer(profile *fhe.Profile, seed [32]byte, committee [][32]byte) *Dealer {
	return &Dealer{profile.SecretKeyFromSeed(derive("key", seed[:])), profile, seed, committee, 0}
}

// For returns a dealer of the same key to a numbered committee; 0 is the chain's
// first. Each committee gets pieces of its own, or f custodians of one and f of
// another could hold all of them together.
func (d *Dealer) For(number uint64, committee [][32]byte) *Dealer {
	return &Dealer{d.Key, d.profile, d.seed, committee, number}
}

func (d *Dealer) pieceSeed(p piece) [seedSize]byte {
	var name wire.Writer
	name.Uint64(uint64(p))
	if d.number > 0 {
		name.Uint64(d.number)
		for _, key := range d.committee {
			name.Fixed(key[:])
		}
	}
	return derive("seed", d.seed[:], name)
}

func commit(seed [seedSize]byte) [seedSize]byte { return derive("commitment", seed[:]) }

// Correction returns the key minus all the pieces.
func (d *Dealer) Correction() []byte {
	f := newField(d.profile)
	var rest vector
	for _, s := range d.Key.Coefficients() {
		for k, q := range f.moduli {
			rest[k] = append(rest[k], f.reduce(k, uint64(int64(q)+int64(s))))
		}
	}
	for _, p := range pieces(len(d.committee)) {
		for k, numbers := range f.expand(d.pieceSeed(p)) {
			for i, x := range numbers {
				rest[k][i] = f.reduce(k, rest[k][i]+f.moduli[k]-x)
			}
		}
	}
	return encodeVector(rest)
}

// Deal seals each custodian's pieces to it.
func (d *Dealer) Deal(binding Binding) ([]byte, error) {
	var deal wire.Writer
	held := make([]wire.Writer, len(d.committee))
	for _, p := range pieces(len(d.committee)) {
		seed := d.pieceSeed(p)
		commitment := commit(seed)
		deal.Fixed(commitment[:])
		for custodian := range held {
			if p.heldBy(custodian) {
				held[custodian].Fixed(seed[:])
			}
		}
	}
	for custodian, key := range d.committee {
		sealed, err := seal(key, binding.info(custodian), held[custodian])
		if err != nil {
			return nil, err
		}
		deal.Fixed(sealed)
	}
	return deal, nil
}

// Member is one custodian and its committee.
type Member struct {
	Committee [][32]byte
	Index     int
	Secret    [32]byte
}

// Holder is a custodian with its pieces of one dataset's key.
type Holder struct {
	member     Member
	binding    Binding
	profile    *fhe.Profile
	field      field
	seeds      map[piece][seedSize]byte
	correction vector
}

// Receive takes the member's pieces out of a deal. The commitments make sure
// that an owner cannot give two holders different versions of a piece.
func (m Member) Receive(profile *fhe.Profile, binding Binding, deal, correction []byte) (*Holder, error) {
	n := len(m.Committee)
	h := &Holder{member: m, binding: binding, profile: profile, field: newField(profile), seeds: map[piece][seedSize]byte{}}
	var ok bool
	if h.correction, ok = h.field.decodeVector(correction); !ok || len(deal) != DealSize(n) {
		return nil, fmt.Errorf("%w: it is malformed", ErrBadDeal)
	}
	all, size := pieces(n), sealedSeedsSize(n)
	plain, err := unseal(m.Secret, binding.info(m.Index), deal[len(all)*seedSize+m.Index*size:][:size])
	if err != nil {
		return nil, fmt.Errorf("%w: it was not sealed for this dataset and custodian", ErrBadDeal)
	}
	seeds := wire.NewReader(plain)
	for i, p := range all {
		if !p.heldBy(m.Index) {
			continue
		}
		h.seeds[p] = seeds.Array32()
		if commitment := commit(h.seeds[p]); !bytes.Equal(commitment[:], deal[i*seedSize:][:seedSize]) {
			return nil, fmt.Errorf("%w: a piece differs from its commitment", ErrBadDeal)
		}
	}
	return h, nil
}
