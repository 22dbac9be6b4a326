package record

import (
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/crypto/privacy"
	"github.com/quintet-chain/quintet/internal/wire"
)

// Claim is what a job takes from a private dataset.
type Claim struct {
	Cost  uint64
	Draws privacy.Tally
	// Granted says that the cost is paid, and that on each rung the job's draws
	// start at First. Its samples take them in order.
	Granted bool
	First   privacy.Tally
}

// ClaimKey is where the contract keeps a job's claim.
func ClaimKey(job uint64) string { return fmt.Sprintf("claim/%d", job) }

// Encode returns the record.
func (c Claim) Encode() []byte {
	w := AppendTally(New(c.Cost), c.Draws)
	w.Bool(c.Granted)
	return AppendTally(w, c.First)
}

// LoadClaim returns a private job's claim.
func LoadClaim(get Get, job uint64) (c Claim, err error) {
	absent := fmt.Errorf("%w: job %d has no claim to noise", contracts.ErrBadArguments, job)
	err = Load(get, ClaimKey(job), absent, func(in *wire.Reader) { c = Claim{in.Uint(), ReadTally(in), in.Bool(), ReadTally(in)} })
	return c, err
}

// AppendTally writes a number for each rung.
func AppendTally(w wire.Writer, tally privacy.Tally) wire.Writer {
	for _, n := range tally {
		w.Uint(n)
	}
	return w
}

// ReadTally is the inverse of [AppendTally].
func ReadTally(r *wire.Reader) (tally privacy.Tally) {
	for rung := range tally {
		tally[rung] = r.Uint()
	}
	return tally
}
