// Package fhe evaluates circuits on encrypted bits with the BGV scheme.
//
// A ciphertext holds one bit of one column for a batch of rows. A circuit's
// outputs are totals over all rows, each an LWE sample that opens to a count.
// Parameters, slot encoding and the NTT's order are Lattigo's, and so is the
// convention that a ciphertext (c0, c1) has c0 + c1·s = m/t + e. On them this
// package builds seeded encodings and a multiplication that relinearizes and
// rescales a whole sum of products in one pass. All arithmetic is exact,
// so equal inputs give equal bytes on every machine.
package fhe

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"sync"

	"github.com/tuneinsight/lattigo/v5/ring"
	"github.com/tuneinsight/lattigo/v5/schemes/bgv"

	"github.com/quintet-chain/quintet/internal/crypto/rns"
)

// baseLimbs is how many primes a ciphertext has left when it is opened.
const baseLimbs = 2

// Profile is a set of parameters. Stored ciphertexts depend on every one of
// them, so a profile never changes; new needs get a new profile.
type Profile struct {
	Name   string
	Depth  int // multiplications in sequence
	Format int // of the datasets that are encrypted under it

	id        byte
	logN      int
	plaintext uint64 // t
	// Every ciphertext holds its bits times scale. Each level prime is ±scale
	// modulo t, so dividing a product by it gives that scale again, and any two
	// ciphertexts combine once the longer has dropped its extra limbs.
	scale      uint64
	moduli     []uint64 // the base primes, then one for each level, lowest first
	special    uint64   // P, for relinearization
	noiseBound uint64
	// A limb twice as long takes more than twice the time, as it fits caches worse.
	limbPercent uint64

	once sync.Once
	math *arithmetic
}

// The profiles of format 1, cheapest first. Each keeps log2(QP) within the 128-bit limits
// of the Homomorphic Encryption Standard: 438 for N = 2^14 and 881 for 2^15.
var (
	Standard = &Profile{
		Name: "standard", Depth: 9, Format: 1, id: 1, logN: 14, plaintext: 65537, scale: 17561,
		moduli: []uint64{
			0x3fffe80001, 0x1ffffe0001,
			0x2449c0001, 0xc3b748001, 0x7bb700001, 0x5449f0001, 0x53b6d8001, 0x4bb6d0001, 0x3bb6c0001, 0x3449d0001, 0x23b6a8001,
		},
		special: 0xffffffff00001, noiseBound: 1 << 10, limbPercent: 100,
	}
	Large = &Profile{
		Name: "large", Depth: 8, Format: 1, id: 2, logN: 14, plaintext: 786433, scale: 48273,
		moduli: []uint64{
			0xffffe80001, 0xffffc40001,
			0x2729440001, 0x62d6df8001, 0x4b29470001, 0x3929458001, 0x38d6dc0001, 0x2d29448001, 0x2cd6db0001, 0x26d6da8001,
		},
		special: 0xffffffff00001, noiseBound: 1 << 12, limbPercent: 100,
	}
	Deep = &Profile{
		Name: "deep", Depth: 16, Format: 1, id: 3, logN: 15, plaintext: 786433, scale: 338872,
		moduli: []uint64{
			0xffffe80001, 0xffffc40001,
			0x620caf0001, 0x2360cd60001, 0x21e0cd40001, 0x1a1f3940001, 0x18e0cc80001, 0x15e0cc40001, 0x1460cc20001, 0x1220cbf0001,
			0x111f3880001, 0xbdf3810001, 0xaa0cb50001, 0xa5f37f0001, 0x99f37e0001, 0x920cb30001, 0x75f37b0001, 0x5df3790001,
		},
		special: 0x7fffffffe0001, noiseBound: 1 << 12, limbPercent: 235,
	}
)

// The profiles of format 2 keep within the 2024 security guidelines (ePrint
// 2024/463), which allow 430 and 868 bits. The first two do so with a smaller P.
// The last has two more levels, for comparisons between columns.
var (
	Standard2 = Standard.successor(0x7ffffffc8001)
	Large2    = Large.successor(0x7ffffffc8001)
	Deep2     = Deep.successor(Deep.special, 0x249f3a20001, 0x291f3a80001)
)

func (p *Profile) successor(special uint64, levels ...uint64) *Profile {
	return &Profile{
		Name: p.Name + "-2", Depth: p.Depth + len(levels), Format: 2, id: p.id + 3, logN: p.logN, plaintext: p.plaintext,
		scale: p.scale, moduli: slices.Concat(p.moduli, levels), special: special, noiseBound: p.noiseBound, limbPercent: p.limbPercent,
	}
}

// Profiles lists the profiles by format, and then cheapest first.
func Profiles() []*Profile { return []*Profile{Standard, Large, Deep, Standard2, Large2, Deep2} }

// Named returns the profile with that name.
func Named(name string) (*Profile, error) {
	var names []string
	for _, p := range Profiles() {
		if p.Name == name {
			return p, nil
		}
		names = append(names, p.Name)
	}
	return nil, fmt.Errorf("profile %q is not one of %s", name, strings.Join(names, ", "))
}

// Family is the name without its format: standard, large or deep.
func (p *Profile) Family() string {
	family, _, _ := strings.Cut(p.Name, "-")
	return family
}

// AtLeast returns p, or the member of its family in a later format.
func (p *Profile) AtLeast(format int) *Profile {
	for _, other := range Profiles() {
		if p.Format < format && other.Format == format && other.Family() == p.Family() {
			return other
		}
	}
	return p
}

// Choose returns a format's cheapest profile for that many rows and that depth.
func Choose(format, rows, depth int) (*Profile, error) {
	for _, p := range Profiles() {
		if p.Format == format && rows <= p.MaxRows() && depth <= p.Depth {
			return p, nil
		}
	}
	deepest := Deep.AtLeast(format)
	return nil, fmt.Errorf("no profile takes %d rows at depth %d; the limits are %d rows and depth %d", rows, depth, deepest.MaxRows(), deepest.Depth)
}

// InsecureMiniature returns p on a ring of 2^logN slots, for tests that need
// many runs. It is too small to hide anything, and [Named] never returns it.
func (p *Profile) InsecureMiniature(logN int) *Profile {
	return &Profile{
		Name: "miniature " + p.Name, Depth: p.Depth, Format: p.Format, id: 0x80 | p.id, logN: logN, plaintext: p.plaintext,
		scale: p.scale, moduli: p.moduli, special: p.special, noiseBound: p.noiseBound,
	}
}

// Slots is the number of rows in a batch, and the length of a secret key.
func (p *Profile) Slots() int { return 1 << p.logN }

// MaxRows is the largest count that does not wrap.
func (p *Profile) MaxRows() int { return int(p.plaintext - 1) }

// NoiseRoom is how far a count of that many rows may be moved either way and
// still be told from every other count.
func (p *Profile) NoiseRoom(rows int) int { return (p.MaxRows() - rows) / 2 }

// Batches is the number of batches that hold that many rows.
func (p *Profile) Batches(rows int) int { return (rows + p.Slots() - 1) / p.Slots() }

// keyModuli returns the ciphertext primes and then P.
func (p *Profile) keyModuli() []uint64 { return append(slices.Clip(p.moduli), p.special) }

// digits is the number of pairs that relinearization splits so many limbs into.
func digits(limbs int) int { return (limbs + 1) / 2 }

// arithmetic holds the tables that a profile needs to compute. A node that
// only checks and prices jobs never builds them.
type arithmetic struct {
	params  bgv.Parameters
	encoder *bgv.Encoder
	primes  []prime // in the order of keyModuli
}

// prime is the arithmetic modulo one limb's prime.
type prime struct {
	*ring.SubRing
	*rns.Prime
	inverseT uint64
}

func (p *Profile) arithmetic() *arithmetic {
	p.once.Do(func() {
		params, err := bgv.NewParametersFromLiteral(bgv.ParametersLiteral{
			LogN: p.logN, Q: p.moduli, P: []uint64{p.special}, PlaintextModulus: p.plaintext,
		})
		if err != nil {
			panic(fmt.Sprintf("fhe: profile %s: %v", p.Name, err))
		}
		p.math = &arithmetic{params: params, encoder: bgv.NewEncoder(params)}
		for _, sub := range slices.Concat(params.RingQ().SubRings, params.RingP().SubRings) {
			p.math.primes = append(p.math.primes, prime{sub, rns.NewPrime(sub, rns.Active()), inverse(p.plaintext, sub.Modulus)})
		}
	})
	return p.math
}

// constant returns the residue that adds m to a plaintext's coefficient.
func (q prime) constant(m, t uint64) uint64 {
	if m > t/2 {
		return mulMod(q.Modulus-(t-m), q.inverseT, q.Modulus)
	}
	return mulMod(m, q.inverseT, q.Modulus)
}

func mulMod(a, b, modulus uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	return bits.Rem64(hi, lo, modulus)
}

func inverse(x, prime uint64) uint64 { return ring.ModExp(x%prime, prime-2, prime) }

// signedMod returns x modulo a modulus below 2^63.
func signedMod(x int, modulus uint64) uint64 {
	m := int64(modulus)
	return uint64((int64(x)%m + m) % m)
}
