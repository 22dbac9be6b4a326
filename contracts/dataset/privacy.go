package dataset

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/crypto/privacy"
	"github.com/quintet-chain/quintet/internal/input/jobspec"
	"github.com/quintet-chain/quintet/internal/wire"
)

// Privacy is a private dataset's guarantee, for all its jobs together. Budgets and
// costs are in billionths of ρ, the measure of zero-concentrated differential
// privacy, which unlike ε adds up.
type Privacy struct {
	Budget uint64 `json:"nano_rho"`
	// Delta is the δ, in trillionths, at which ρ is shown as an ε.
	Delta uint64 `json:"pico_delta"`
}

// NewPrivacy returns the largest budget that keeps within (ε, δ).
func NewPrivacy(epsilon, delta float64) (Privacy, error) {
	trillionths := delta*privacy.WholeDelta + 1e-3 // as few decimals are exact in binary
	if !(trillionths >= 1 && trillionths < privacy.MaxDelta+1) {
		return Privacy{}, fmt.Errorf("%w: delta is %g, and must be from 1e-12 to 0.01", ErrInvalidDataset, delta)
	}
	p := Privacy{Delta: uint64(trillionths)}
	var err error
	p.Budget, err = p.Cost(epsilon)
	return p, err
}

// maxEpsilon keeps a budget below the chain's limit.
const maxEpsilon = privacy.MaxBudget / privacy.WholeRho

// Cost converts an ε at the dataset's δ, for [filtervm.Job.Budget] or [Caps].
func (p Privacy) Cost(epsilon float64) (uint64, error) {
	if !(epsilon > 0 && epsilon <= maxEpsilon) {
		return 0, fmt.Errorf("%w: epsilon is %g, and must be above 0 and at most %d", filtervm.ErrInvalidValue, epsilon, maxEpsilon)
	}
	cost := privacy.Budget(epsilon, p.Delta)
	if least := privacy.Cost(privacy.Rungs - 1); cost < least {
		return 0, fmt.Errorf("%w: epsilon is %g, and a count with the most noise takes %s", filtervm.ErrBudgetTooSmall, epsilon, p.Epsilon(least))
	}
	return cost, nil
}

// Epsilon writes a cost as an ε at the dataset's δ, rounded up to four digits.
func (p Privacy) Epsilon(cost uint64) string { return privacy.FormatEpsilon(cost, p.Delta, true) }

// appendTo leaves an exact dataset's record and digest as protocol 1 has them.
func (p Privacy) appendTo(w *wire.Writer) {
	if p != (Privacy{}) {
		w.Uint(p.Budget)
		w.Uint(p.Delta)
	}
}

// Private reports whether the dataset opens only to noisy counts.
func (d Description) Private() bool { return d.Privacy != Privacy{} }

func (d Description) checkPrivacy(profile *fhe.Profile) error {
	switch p := d.Privacy; {
	case !d.Private():
	case profile.Format < 2:
		return fmt.Errorf("a private dataset %w, and the profile %s is of format 1", filtervm.ErrNeedsVersion2, d.Profile)
	case privacy.Lowest(p.Budget) == privacy.Rungs || p.Budget > privacy.MaxBudget:
		return fmt.Errorf("%w: its budget is %s, and must be from %s to %s", ErrInvalidDataset,
			jobspec.Rho(p.Budget), jobspec.Rho(privacy.Cost(privacy.Rungs-1)), jobspec.Rho(privacy.MaxBudget))
	case p.Delta < 1 || p.Delta > privacy.MaxDelta:
		return fmt.Errorf("%w: its delta must be from 1e-12 to 0.01", ErrInvalidDataset)
	case profile.NoiseRoom(d.Rows) < privacy.Room:
		return fmt.Errorf("%w: %d, and %s takes %d with room for noise", filtervm.ErrTooManyRows, d.Rows, d.Profile, profile.MaxRows()-2*privacy.Room)
	}
	return nil
}

// spellsPrivacy finds the field in a description's JSON, even if it is null.
func spellsPrivacy(args []byte) bool {
	var description struct{ Privacy json.RawMessage }
	return json.NewDecoder(bytes.NewReader(args)).Decode(&description) != nil || description.Privacy != nil
}

// checkMode leaves a private dataset no exact job, whoever asks.
func checkMode(d *Dataset, spec filtervm.Job) error {
	switch {
	case d.Private() && spec.Budget == 0:
		return fmt.Errorf("%w: %q is private, so say what epsilon the job may spend", ErrPrivacyMode, d.Name)
	case !d.Private() && spec.Budget != 0:
		return fmt.Errorf("%w: %q gives exact answers, so leave out the epsilon", ErrPrivacyMode, d.Name)
	}
	return nil
}
