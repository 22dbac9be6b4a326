package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
)

// spendOn converts --epsilon for a job on a dataset.
func (f *filterJobFlags) spendOn(d *dataset.Dataset) (err error) {
	switch given := f.given("epsilon"); {
	case d.Private() && !given:
		return fmt.Errorf("%w: %q is private, so give --epsilon; 'quintet dataset show %s' says how much is left", dataset.ErrPrivacyMode, d.Name, d.Name)
	case !d.Private() && given:
		return fmt.Errorf("%w: %q gives exact answers, so leave out --epsilon", dataset.ErrPrivacyMode, d.Name)
	case given:
		if f.Budget, err = d.Privacy.Cost(f.epsilon); err != nil {
			return fmt.Errorf("--epsilon: %w", err)
		}
	}
	return nil
}

// spendOffline converts --epsilon for a job on a file.
func (f *filterJobFlags) spendOffline(delta float64) error {
	if !f.given("epsilon") {
		if f.given("delta") {
			return usageError(errDeltaAlone)
		}
		return nil
	}
	p, err := dataset.NewPrivacy(f.epsilon, delta)
	f.Budget = p.Budget
	return err
}

// jobForecast is what is known of a private job before it spends anything.
type jobForecast struct {
	Epsilon    string `json:"epsilon,omitzero"` // its cost
	Margin     string `json:"margin,omitzero"`
	RankMargin string `json:"rank_margin,omitzero"` // of a quantile, in rows

	remark string
}

func forecastJob(d *dataset.Dataset, job filtervm.Job) (f jobForecast, err error) {
	if !d.Private() {
		return f, nil
	}
	plan, err := filtervm.NewPlan(job, d.Schema, filtervm.PlanOptions{K: d.K})
	if err != nil {
		return f, err
	}
	margin := plan.Margin(d.Rows)
	f = jobForecast{Epsilon: d.Privacy.Epsilon(plan.PrivacyCost()), Margin: job.FormatMargin(d.Schema, margin)}
	if job.Op == filtervm.Median || job.Op == filtervm.Quantile {
		f.Margin, f.RankMargin = "", margin.String()
	} else if job.Op == filtervm.Average && job.Divisor == 0 {
		f.remark = fmt.Sprintf(" at most, if all %d rows count; half as many double it", d.Rows)
	}
	return f, nil
}

func (f jobForecast) write(w io.Writer) {
	if f.RankMargin != "" {
		fmt.Fprintf(w, "epsilon   %s\nmargin    ± %s rows (95%%), from the quantile's place in the sorted column\n", f.Epsilon, f.RankMargin)
	} else if f.Margin != "" {
		fmt.Fprintf(w, "epsilon   %s\nmargin    ± %s (95%%)%s\n", f.Epsilon, f.Margin, f.remark)
	}
}

// jobExplainRefusal restates in ε what the chain can only say in ρ.
func jobExplainRefusal(ctx context.Context, node *client.Client, d *dataset.Dataset, err error) error {
	if !errors.Is(err, dataset.ErrBudgetExhausted) && !errors.Is(err, dataset.ErrOverCap) {
		return err
	}
	switch budget, failure := node.Budget(ctx, d); {
	case failure != nil || budget == nil:
		return err
	case errors.Is(err, dataset.ErrOverCap):
		return fmt.Errorf("%w; 'quintet dataset show %s' gives the caps as values of --epsilon", err, d.Name)
	default:
		return fmt.Errorf("%w, which is --epsilon %s", err, budget.Remaining)
	}
}
