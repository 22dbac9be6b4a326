package dataset

import (
	"fmt"
	"math/bits"
	"strconv"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/crypto/privacy"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/input/jobspec"
	"github.com/quintet-chain/quintet/internal/wire"
)

// A job pays for its noise and is given its draws in the step that queues it, and
// nothing ever lowers what is spent or drawn. So no draw serves twice, however the
// job ends. A pending job is only checked: it takes nothing until it is accepted.

func spendingKey(dataset uint64) string { return fmt.Sprintf("spending/%d", dataset) }

func usageKey(dataset uint64, buyer contracts.Key) string {
	return fmt.Sprintf("spending/%d/%s", dataset, buyer)
}

// Caps limit what requests take from a private dataset's budget; zero is no cap.
// They do not bind the owner's [Open].
type Caps struct {
	Job uint64 `json:"job_nano_rho"`
	// Buyer is for all of one key's jobs, which also get no more of any one size of
	// noise than the cap's share of the budget.
	Buyer uint64 `json:"buyer_nano_rho"`
}

// Spending is the state of a private dataset's budget.
type Spending struct {
	Spent uint64 `json:"spent_nano_rho"`
	Caps  Caps   `json:"caps"`

	drawn privacy.Tally
}

// Spending returns what a dataset's jobs have taken, and its caps.
func (r Reader) Spending(dataset uint64) (sp Spending, err error) {
	err = r.load(spendingKey(dataset), nil, func(in *wire.Reader) {
		sp = Spending{in.Uint(), Caps{in.Uint(), in.Uint()}, record.ReadTally(in)}
	})
	return sp, err
}

// left returns what remains of the dataset's budget.
func (sp Spending) left(p Privacy) uint64 { return p.Budget - min(sp.Spent, p.Budget) }

// Budget is a private dataset's spending as people read it, in ε at the dataset's δ.
// Amounts of ε do not add up: two jobs take less than the sum of theirs.
type Budget struct {
	Epsilon string `json:"epsilon"`
	Delta   string `json:"delta"`
	// Spent is the guarantee for all jobs so far, and Remaining what one more may ask for.
	Spent     string `json:"spent_epsilon"`
	Remaining string `json:"remaining_epsilon"`
	MaxJob    string `json:"max_job_epsilon,omitzero"`
	MaxBuyer  string `json:"max_buyer_epsilon,omitzero"`
}

// Budget converts the spending of a dataset with that privacy.
func (sp Spending) Budget(p Privacy) Budget {
	b := Budget{Epsilon: p.Epsilon(p.Budget), Delta: filtervm.Column{Decimals: 12}.Format(p.Delta), Spent: p.Epsilon(sp.Spent)}
	if b.Remaining = b.Epsilon; sp.Spent > 0 {
		b.Remaining = privacy.FormatEpsilon(sp.left(p), p.Delta, false)
	}
	if sp.Caps.Job != 0 {
		b.MaxJob = p.Epsilon(sp.Caps.Job)
	}
	if sp.Caps.Buyer != 0 {
		b.MaxBuyer = p.Epsilon(sp.Caps.Buyer)
	}
	return b
}

func (s state) saveSpending(dataset uint64, sp Spending) error {
	return s.ctx.Set(spendingKey(dataset), record.AppendTally(record.New(sp.Spent, sp.Caps.Job, sp.Caps.Buyer), sp.drawn))
}

// usage is what one buyer's jobs have taken from one dataset.
type usage struct {
	spent uint64
	drawn privacy.Tally
}

func (s state) usage(j *Job) (u usage, err error) {
	err = s.load(usageKey(j.DatasetID, j.Buyer), nil, func(in *wire.Reader) { u = usage{in.Uint(), record.ReadTally(in)} })
	return u, err
}

// Cap replaces the caps of the caller's private dataset.
type Cap struct {
	Dataset uint64
	Caps    Caps
}

// Call returns the contract call.
func (a Cap) Call() contracts.Call {
	return call("cap", record.New(a.Dataset, a.Caps.Job, a.Caps.Buyer))
}

func (a *Cap) decode(r *wire.Reader) { *a = Cap{r.Uint(), Caps{r.Uint(), r.Uint()}} }

func (s state) setCaps(args []byte) ([]byte, error) {
	var a Cap
	if err := s.decodeArgs(args, a.decode); err != nil {
		return nil, err
	}
	d, err := s.owned(s.header(a.Dataset))
	if err != nil {
		return nil, err
	}
	if !d.Private() {
		return nil, fmt.Errorf("%w: %q has no budget to cap", ErrPrivacyMode, d.Name)
	}
	sp, err := s.Spending(d.ID)
	if err != nil {
		return nil, err
	}
	sp.Caps = Caps{min(a.Caps.Job, d.Privacy.Budget), min(a.Caps.Buyer, d.Privacy.Budget)}
	if err := s.saveSpending(d.ID, sp); err != nil {
		return nil, err
	}
	return nil, s.emit("capped", "dataset", strconv.FormatUint(d.ID, 10), "name", d.Name)
}

// claimOf returns what a private job needs.
func claimOf(plan *filtervm.Plan) record.Claim {
	claim := record.Claim{Cost: plan.PrivacyCost()}
	for step := range plan.Steps() {
		claim.Draws.Take(fhe.StepsOf(plan).Rungs(step))
	}
	return claim
}

// account is all that a job's claim is checked against.
type account struct {
	Spending
	buyer usage
}

// afford checks a claim, under the owner's caps if it is a request's.
func (s state) afford(d *Dataset, j *Job, claim record.Claim, requested bool) (a account, err error) {
	if a.Spending, err = s.Spending(d.ID); err != nil {
		return a, err
	}
	if a.buyer, err = s.usage(j); err != nil {
		return a, err
	}
	if left := a.left(d.Privacy); claim.Cost > left {
		return a, fmt.Errorf("%w: it costs %s, and %q has %s left", ErrBudgetExhausted, jobspec.Rho(claim.Cost), d.Name, jobspec.Rho(left))
	}
	if excess := excessDraws(a.drawn, claim.Draws, d.Privacy.Budget, d.Privacy.Budget); excess != "" {
		return a, fmt.Errorf("%w: all jobs together would take %s", ErrNoiseExhausted, excess)
	}
	if requested {
		return a, a.checkCaps(d, claim)
	}
	return a, nil
}

func (a account) checkCaps(d *Dataset, claim record.Claim) error {
	if a.Caps.Job != 0 && claim.Cost > a.Caps.Job {
		return fmt.Errorf("%w: it costs %s, and a job may take %s", ErrOverCap, jobspec.Rho(claim.Cost), jobspec.Rho(a.Caps.Job))
	}
	if a.Caps.Buyer == 0 {
		return nil
	}
	if a.buyer.spent+claim.Cost > a.Caps.Buyer {
		return fmt.Errorf("%w: it costs %s, and the buyer has spent %s of her %s", ErrOverCap,
			jobspec.Rho(claim.Cost), jobspec.Rho(a.buyer.spent), jobspec.Rho(a.Caps.Buyer))
	}
	// Many groups take many draws at little cost, and could use up a rung for everybody.
	if excess := excessDraws(a.buyer.drawn, claim.Draws, a.Caps.Buyer, d.Privacy.Budget); excess != "" {
		return fmt.Errorf("%w: the buyer would take %s", ErrOverCap, excess)
	}
	return nil
}

// excessDraws describes the first rung on which more draws would exceed the share
// that goes with a part of the budget, or returns "".
func excessDraws(drawn, more privacy.Tally, part, budget uint64) string {
	for rung, n := range more {
		high, low := bits.Mul64(part, privacy.Supply(rung))
		share, _ := bits.Div64(high, low, budget)
		if share = max(share, 1); n == 0 || drawn[rung]+n <= share {
			continue
		}
		if rung == privacy.Rungs-1 {
			return fmt.Sprintf("%d draws of the largest size of noise, and may take %d; use fewer groups, a narrower column or a larger epsilon", drawn[rung]+n, share)
		}
		return fmt.Sprintf("%d draws of one size of noise, and may take %d; use fewer groups, or an epsilon a tenth apart", drawn[rung]+n, share)
	}
	return ""
}

// claim records a private job's claim, and grants it if the job runs.
func (s state) claim(j *Job, claim record.Claim, a account) error {
	if j.State == Running {
		claim.Granted, claim.First = true, a.drawn
		for rung, n := range claim.Draws {
			a.drawn[rung] += n
			a.buyer.drawn[rung] += n
		}
		a.Spent += claim.Cost
		if err := s.saveSpending(j.DatasetID, a.Spending); err != nil {
			return err
		}
		if err := s.ctx.Set(usageKey(j.DatasetID, j.Buyer), record.AppendTally(record.New(a.buyer.spent+claim.Cost), a.buyer.drawn)); err != nil {
			return err
		}
	}
	return s.ctx.Set(record.ClaimKey(j.ID), claim.Encode())
}

// grant checks the claim of a job that was pending again, as others may have spent
// the budget meanwhile.
func (s state) grant(d *Dataset, j *Job) error {
	if !d.Private() {
		return nil
	}
	claim, err := record.LoadClaim(s.Reader, j.ID)
	if err != nil {
		return err
	}
	a, err := s.afford(d, j, claim, true)
	if err != nil {
		return err
	}
	return s.claim(j, claim, a)
}
