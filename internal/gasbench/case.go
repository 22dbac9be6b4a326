// Package gasbench times every priced operation on its worst input, to check
// that one gas is about one nanosecond.
package gasbench

import (
	"fmt"
	"runtime"
	"time"

	"github.com/quintet-chain/quintet/gas"
)

// Case is a workload that spends most of its time and gas on one operation.
type Case struct {
	Op   gas.Op
	Size int // the input's size in the operation's units; 0 for a flat price
	// Prepare builds the input, untimed. The workload must be repeatable.
	Prepare func() (Workload, error)
}

// Workload does the work once, charging it to the meter.
type Workload func(*gas.Meter) error

// Measurement is the time and gas of one run of a case.
type Measurement struct {
	Name  string  `json:"name"`
	VM    string  `json:"vm"`
	Size  int     `json:"size"`
	Gas   uint64  `json:"gas"`
	NS    int64   `json:"ns"`
	Share float64 `json:"share"` // the part of Gas that the named operation took
}

// NSPerGas is 1 for an exact price, and more for one that is too low.
func (m Measurement) NSPerGas() float64 { return float64(m.NS) / float64(m.Gas) }

// suites holds each VM's cases; its file registers them.
var suites []func() []Case

// Cases lists every case.
func Cases() []Case {
	var all []Case
	for _, suite := range suites {
		all = append(all, suite()...)
	}
	return all
}

// rounds is how many times a case is timed; the fastest round counts, as the
// others differ from it only by interference.
const rounds = 3

// Measure times a case for about the given duration, and at least once a round.
func Measure(c Case, budget time.Duration) (Measurement, error) {
	m := Measurement{Name: c.Op.String(), VM: c.Op.VM(), Size: c.Size}
	run, err := c.Prepare()
	if err != nil {
		return m, fmt.Errorf("preparing %s: %w", c.Op, err)
	}
	var own uint64
	meter := gas.NewMeter(gas.Unlimited)
	meter.Observe(func(op gas.Op, _, cost uint64) {
		if op == c.Op {
			own += cost
		}
	})
	if err := run(meter); err != nil {
		return m, fmt.Errorf("running %s: %w", c.Op, err)
	}
	if own == 0 {
		return m, fmt.Errorf("the case for %s never charges it", c.Op)
	}
	m.Gas, m.Share = meter.Used(), float64(own)/float64(meter.Used())
	runtime.GC()
	for round := range rounds {
		runs, start := int64(0), time.Now()
		for runs == 0 || time.Since(start) < budget/rounds {
			if err := run(gas.NewMeter(gas.Unlimited)); err != nil {
				return m, fmt.Errorf("running %s: %w", c.Op, err)
			}
			runs++
		}
		if ns := time.Since(start).Nanoseconds() / runs; round == 0 || ns < m.NS {
			m.NS = ns
		}
	}
	return m, nil
}
