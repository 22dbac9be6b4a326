// Package report prices workloads of every VM on a chain, by RPC, and writes
// them with the benchmark of operations as CSV, JSON and a page of plots.
package report

import (
	"context"
	"crypto/rand"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/crypto/rns"
	"github.com/quintet-chain/quintet/internal/gastool/bench"
	"github.com/quintet-chain/quintet/internal/gastool/snapshot"
	"github.com/quintet-chain/quintet/wallet"
)

// Version is the format version of the JSON and CSV files.
const Version = 1

// VMs names the sections of a report, as the gas schedule names them.
var VMs = []string{"zkvm", "vil", "filter", "policy", "rho"}

// Report is all that was measured.
type Report struct {
	Version int `json:"version"`
	bench.Result
	ChainID   string     `json:"chain_id"`
	Workloads []Workload `json:"workloads"`
	// FilterError is the mean of |predicted − measured| ÷ measured over the jobs.
	FilterError float64 `json:"filter_mean_error,omitempty"`
	// FilterRate turns job gas into the predicted nanoseconds. Job gas is priced for
	// the portable path, where it is 1; on a vector path it is the jobs' median.
	FilterRate float64           `json:"filter_ns_per_gas,omitempty"`
	FilterPath string            `json:"filter_path,omitempty"`
	Scenarios  snapshot.Snapshot `json:"scenarios,omitempty"`
}

// Workload is one transaction, and one point of a plot.
type Workload struct {
	VM     string `json:"vm"`
	Sweep  string `json:"sweep"` // what Size counts
	Series string `json:"series"`
	Size   int    `json:"size"`
	Gas    uint64 `json:"gas"`
	JobGas uint64 `json:"job_gas"`
	// VMGas is the VM's own part: of JobGas for a job, and otherwise of Gas.
	VMGas uint64 `json:"vm_gas"`
	// NS is the measured time of a job's evaluation, which VMGas predicts.
	NS int64 `json:"ns,omitempty"`
	// Committed says that it was also sent, and charged exactly its estimate.
	Committed bool `json:"committed"`

	evaluation func() (bench.Workload, error)
}

// collector gathers workloads on one chain.
type collector struct {
	ctx    context.Context
	wallet *wallet.Wallet
	report *Report
	suffix string // keeps names apart from those of other runs
	last   *client.Receipt
}

// Collect prices the workloads of one of [VMs]. It spends the wallet's coin, and
// leaves vaults and policies on the chain.
func (r *Report) Collect(ctx context.Context, w *wallet.Wallet, vm string) error {
	status, err := w.Client().Status(ctx)
	if err != nil {
		return err
	}
	r.ChainID = status.ChainID
	c := &collector{ctx: ctx, wallet: w, report: r, suffix: strings.ToLower(rand.Text()[:8])}
	sections := []func() error{c.payments, c.buyOrders, c.jobs, c.policies, c.deploys}
	if err := sections[slices.Index(VMs, vm)](); err != nil {
		return fmt.Errorf("the %s workloads: %w", vm, err)
	}
	return nil
}

func (c *collector) name(format string, args ...any) string {
	return "gas-" + c.suffix + "-" + fmt.Sprintf(format, args...)
}

func calling(calls ...contracts.Call) wallet.Request { return wallet.Request{Calls: calls} }

func (c *collector) send(request wallet.Request) (err error) {
	c.last, err = c.wallet.Send(c.ctx, request)
	return err
}

// add estimates a request. If the workload is to be committed, it also sends it
// and holds the chain to the estimate.
func (c *collector) add(w Workload, request wallet.Request) error {
	fail := func(err error) error { return fmt.Errorf("%s, %s %d: %w", w.Series, w.Sweep, w.Size, err) }
	estimate, err := c.wallet.Estimate(c.ctx, request)
	if err != nil {
		return fail(err)
	}
	w.Gas, w.JobGas = estimate.GasUsed, estimate.JobGasUsed
	for _, line := range estimate.Gas {
		if strings.HasPrefix(line.Op, w.VM+".") && line.Job == (w.JobGas > 0) {
			w.VMGas += line.Gas
		}
	}
	if w.Committed {
		if err := c.send(request); err != nil {
			return fail(err)
		}
		if c.last.GasUsed != w.Gas || c.last.JobGasUsed != w.JobGas {
			return fail(fmt.Errorf("the estimate was %d gas and %d job gas, and the chain charged %d and %d; is another sender using this key?",
				w.Gas, w.JobGas, c.last.GasUsed, c.last.JobGasUsed))
		}
	}
	c.report.Workloads = append(c.report.Workloads, w)
	return nil
}

// TimeJobs evaluates each collected job on one core, as a custodian does, and
// sets the time against the job gas that the chain asked for it.
func (r *Report) TimeJobs(ctx context.Context, progress func(done, total int)) error {
	var jobs []*Workload
	for i := range r.Workloads {
		if r.Workloads[i].evaluation != nil {
			jobs = append(jobs, &r.Workloads[i])
		}
	}
	var rates []float64
	for i, job := range jobs {
		run, err := job.evaluation()
		if err != nil {
			return err
		}
		if job.NS, err = bench.Time(run); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		rates = append(rates, float64(job.NS)/float64(job.VMGas))
		progress(i+1, len(jobs))
	}
	r.FilterError, r.FilterRate, r.FilterPath = 0, 1, rns.Active().String()
	if slices.Sort(rates); rns.Active() != rns.Portable && len(rates) > 0 {
		r.FilterRate = rates[len(rates)/2]
	}
	for _, rate := range rates {
		r.FilterError += math.Abs(r.FilterRate/rate-1) / float64(len(rates))
	}
	return nil
}
