package action

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"strconv"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/input/jobspec"
)

// Question is a job on a dataset, with the settings of the job commands.
type Question struct {
	Dataset  string   `json:"dataset"`
	Op       string   `json:"op" doc:"Such as count, sum or avg."`
	Where    string   `json:"where,omitempty"`
	Field    string   `json:"field,omitempty"`
	Weights  []string `json:"weights,omitempty"`
	Divisor  string   `json:"divisor,omitempty"`
	Quantile string   `json:"quantile,omitempty"`
	GroupBy  string   `json:"group_by,omitempty"`
	ClampMin string   `json:"clamp_min,omitempty"`
	ClampMax string   `json:"clamp_max,omitempty"`
	Round    string   `json:"round,omitempty"`
	Epsilon  string   `json:"epsilon,omitempty" doc:"What the job may spend of a private dataset's budget."`
}

func (q Question) request(ctx context.Context, s Signer) (*dataset.Dataset, dataset.Request, error) {
	d, err := cmp.Or(s.Witness, s.Wallet.Client()).Dataset(ctx, q.Dataset)
	if err != nil {
		return nil, dataset.Request{}, err
	}
	flags := jobspec.Flags{
		Op: q.Op, Where: q.Where, Field: q.Field, Weights: q.Weights, Quantile: q.Quantile, GroupBy: q.GroupBy,
		ClampMin: q.ClampMin, ClampMax: q.ClampMax, Round: q.Round,
	}
	if q.Divisor != "" {
		if flags.Divisor, err = jobspec.Whole(q.Divisor); err != nil {
			return nil, dataset.Request{}, fmt.Errorf("divisor: %w", err)
		}
	}
	if q.Epsilon != "" {
		epsilon, err := strconv.ParseFloat(q.Epsilon, 64)
		if err != nil || !d.Private() {
			return nil, dataset.Request{}, fmt.Errorf("%w: epsilon is a number such as 0.1, and only for a private dataset", contracts.ErrBadArguments)
		}
		if flags.Budget, err = d.Privacy.Cost(epsilon); err != nil {
			return nil, dataset.Request{}, err
		}
	}
	job, err := flags.Job(d.Schema, d.Format())
	return d, dataset.Request{Dataset: d.ID, SealingKey: s.Wallet.Key().Address().SealingKey(), Job: job}, err
}

// JobOpen opens a job on the key's own dataset.
type JobOpen struct {
	Question
	Buyer string `json:"buyer" doc:"The address or key that gets the answer."`
}

func (a *JobOpen) encode(ctx context.Context, s Signer) (contracts.Call, error) {
	buyer, err := s.Address(a.Buyer)
	if err != nil {
		return contracts.Call{}, fmt.Errorf("buyer: %w", err)
	}
	d, request, err := a.request(ctx, s)
	if err != nil {
		return contracts.Call{}, err
	}
	return dataset.Open{Dataset: d.ID, Buyer: buyer.Identity(), SealingKey: buyer.SealingKey(), Job: request.Job}.Call()
}

// JobRequest asks for a job as its buyer, and puts its price in escrow.
type JobRequest struct {
	Question
	MaxPrice string `json:"max_price,omitempty" doc:"The most coin to pay. Without it, only a free job is requested."`
}

func (a *JobRequest) encode(ctx context.Context, s Signer) (call contracts.Call, err error) {
	var most uint64
	if a.MaxPrice != "" && a.MaxPrice != "0" {
		if most, err = ParseAmount(a.MaxPrice); err != nil {
			return call, fmt.Errorf("max_price: %w", err)
		}
	}
	d, request, err := a.request(ctx, s)
	if err != nil {
		return call, err
	}
	if d.Price > most {
		return call, fmt.Errorf("%w: a job on %q costs %d coin, and max_price is %d", dataset.ErrUnderpaid, d.Name, d.Price, most)
	}
	if call, err = request.Call(); d.Price > 0 {
		call.Funds = []contracts.Amount{{Asset: contracts.Coin, Amount: d.Price}}
	}
	return call, err
}

// JobDecide ends the review of a pending job.
type JobDecide struct {
	Job      uint64 `json:"job"`
	Decision string `json:"decision" enum:"accept,reject,cancel" doc:"The owner accepts or rejects, and the buyer cancels."`
	Reason   string `json:"reason,omitempty" doc:"For a rejection. It is public."`
}

func (a *JobDecide) encode(context.Context, Signer) (contracts.Call, error) {
	switch {
	case a.Decision == "reject":
		return dataset.Reject{Job: a.Job, Reason: a.Reason}.Call(), nil
	case a.Decision == "accept" && a.Reason == "":
		return dataset.Accept{Job: a.Job}.Call(), nil
	case a.Decision == "cancel" && a.Reason == "":
		return dataset.Cancel{Job: a.Job}.Call(), nil
	}
	return contracts.Call{}, fmt.Errorf("the decision is accept, cancel, or reject with any reason, not %.40q", a.Decision)
}

// Answer is a job's answer, in the units of its columns.
type Answer struct {
	Result  string             `json:"result,omitempty"`
	Empty   bool               `json:"empty,omitempty" doc:"No row counted."`
	Groups  map[string]*string `json:"groups,omitzero" doc:"In place of result, for a job with groups. A suppressed one is null."`
	Margin  string             `json:"margin,omitempty" doc:"How far noise may have moved a private result, at 95%. With groups, the widest of their margins."`
	Margins map[string]string  `json:"margins,omitempty" doc:"The margin of each group that is not suppressed."`
}

// NewAnswer takes a nil value for a job that has groups, or is suppressed as a whole.
// A private job has a margin for the value, or for each group.
func NewAnswer(job filtervm.Job, schema filtervm.Schema, value *big.Int, empty bool, groups []filtervm.Group, margins []*big.Int) Answer {
	a := Answer{Empty: empty}
	switch {
	case job.Grouped:
		a.Groups = map[string]*string{}
	case value == nil:
	case empty && value.Sign() == 0:
		a.Result = "0" // rather than the first date or category
	default:
		a.Result = job.Format(schema, value)
	}
	for _, group := range groups {
		if a.Groups[group.Name] = nil; group.Value != nil {
			a.Groups[group.Name] = new(job.Format(schema, group.Value))
		}
	}
	widest := new(big.Int)
	for i, margin := range margins {
		if margin != nil && margin.Cmp(widest) >= 0 {
			widest, a.Margin = margin, job.FormatMargin(schema, margin)
		}
		if margin != nil && job.Grouped {
			if a.Margins == nil {
				a.Margins = map[string]string{}
			}
			a.Margins[groups[i].Name] = job.FormatMargin(schema, margin)
		}
	}
	return a
}
