// Package bench times every priced operation on its worst input, to check
// that one gas is about one nanosecond.
package bench

import (
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/quintet-chain/quintet/gas"
)

// Case is a workload that spends most of its time and gas on one operation.
type Case struct {
	Op   gas.Op
	Size int // the input's size in the operation's units; 0 for a flat price
	// Prepare builds the input, untimed. The workload must be repeatable.
	Prepare func() (Workload, error)
	// Transaction is set if the workload verifies a transaction, which it returns.
	// The case is then timed as a full block verifies it.
	Transaction func() ([]byte, error)
}

// Workload does the work once, charging it to the meter.
type Workload func(*gas.Meter) error

// Measurement is the time and gas of one run of a case.
type Measurement struct {
	Size  int     `json:"size"`
	Gas   uint64  `json:"gas"`
	NS    int64   `json:"ns"`
	Share float64 `json:"share"` // the part of Gas that the case's operation took
	// AloneNS is the time to verify a transaction by itself, where NS is its share
	// of a batch.
	AloneNS int64 `json:"alone_ns,omitempty"`
}

// NSPerGas is 1 for an exact price, and more for one that is too low.
func (m Measurement) NSPerGas() float64 { return float64(m.NS) / float64(m.Gas) }

// cases lists every case. Those on the state come last, so that its heap does
// not slow the collector for the others.
func cases(s *state) []Case {
	return slices.Concat(zkvmCases(), vilCases(), filterPlanCases(), filterEvaluationCases(), datasetCases(),
		policyCases(), rhoCases(), txCases(), s.hostCases(), s.ledgerCases(), s.storageCases(), s.fundsCases())
}

// rounds is how many times a workload is timed; the fastest round counts, as
// the others differ from it only by interference.
const rounds = 3

// Measure times a case for about the given duration, and at least once a round.
func Measure(c Case, budget time.Duration) (Measurement, error) {
	run, err := c.Prepare()
	if err != nil {
		return Measurement{}, fmt.Errorf("preparing %s: %w", c.Op, err)
	}
	m, err := count(c, run)
	if err != nil {
		return m, err
	}
	if m.NS, err = fastest(run, budget); err == nil && c.Transaction != nil {
		m.AloneNS = m.NS
		m.NS, err = timeInBatch(c, m.Gas, budget)
	}
	if err != nil {
		return m, fmt.Errorf("running %s: %w", c.Op, err)
	}
	return m, nil
}

// count runs a case once for its gas. What bytes pay for lasting does not count
// towards an operation that is priced for time.
func count(c Case, run Workload) (Measurement, error) {
	m, own := Measurement{Size: c.Size}, uint64(0)
	meter := gas.NewMeter(gas.Unlimited)
	meter.Observe(func(op gas.Op, _, cost uint64) {
		if op == c.Op {
			own += cost
		}
		if op.PricedForTime() || !c.Op.PricedForTime() {
			m.Gas += cost
		}
	})
	if err := run(meter); err != nil {
		return m, fmt.Errorf("running %s: %w", c.Op, err)
	}
	if own == 0 {
		return m, fmt.Errorf("the case for %s never charges it", c.Op)
	}
	m.Share = float64(own) / float64(m.Gas)
	return m, nil
}

// fastest returns the nanoseconds of one run. On one core, the collector's work
// counts too.
func fastest(run Workload, budget time.Duration) (best int64, err error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	runtime.GC()
	for round := range rounds {
		runs, start := int64(0), time.Now()
		for runs == 0 || time.Since(start) < budget/rounds {
			if err := run(gas.NewMeter(gas.Unlimited)); err != nil {
				return 0, err
			}
			runs++
		}
		if ns := time.Since(start).Nanoseconds() / runs; round == 0 || ns < best {
			best = ns
		}
	}
	return best, nil
}

// Time returns the nanoseconds of a long workload's fastest round, on one core.
func Time(run Workload) (int64, error) { return fastest(run, 0) }
