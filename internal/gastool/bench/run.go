package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/curve/simd"
	"github.com/quintet-chain/quintet/internal/crypto/rns"
	"github.com/quintet-chain/quintet/internal/source"
)

// The band, in multiples of the median, in which every price should lie. The upper
// bound holds on every path, and the lower where an operation is slowest.
const (
	MinRatio = 0.25
	MaxRatio = 2
)

// Options configure [Run].
type Options struct {
	Quick bool
	// Only keeps the operations that are named, alone or by their VM.
	Only     []string
	Progress func(done, total int)
}

// Operation is an operation's slowest case for its gas, and all its cases.
type Operation struct {
	Name string `json:"name"`
	VM   string `json:"vm"`
	Measurement
	Rate  float64       `json:"ns_per_gas"`
	Cases []Measurement `json:"cases"`
}

// Result is a whole benchmark.
type Result struct {
	Machine string `json:"machine"`
	// Path is the curve arithmetic that ran: ifma, avx2 or portable.
	Path string `json:"path"`
	// Operations are priced for time, and the figures below are theirs.
	Operations []Operation `json:"operations"`
	Median     float64     `json:"median_ns_per_gas"`
	Slowest    Extreme     `json:"slowest"`
	Fastest    Extreme     `json:"fastest"`
	// Space has the operations that are priced for bytes that last.
	Space []Operation `json:"space"`
}

// Overpriced reports whether an operation of this process's run is below the band.
// Only the portable path can tell that of one that vector instructions speed up.
func (r Result) Overpriced(op Operation) bool {
	isAny := func(names ...string) bool { return slices.Contains(names, op.VM) || slices.Contains(names, op.Name) }
	switch {
	case simd.Active() != simd.Portable && isAny("zkvm", "funds", "tx.fee", "rho.payee"),
		rns.Active() != rns.Portable && isAny("filter", "dataset"):
		return false
	}
	return op.Rate < MinRatio*r.Median
}

// Extreme is an operation and its nanoseconds per gas, over the median's.
type Extreme struct {
	Name  string  `json:"name"`
	Ratio float64 `json:"ratio"`
}

// A case that seems to be this much slower than the median is timed again, some
// time later: a busy moment can outlast all its rounds.
// While one is above the band, there are more such passes, after a pause.
const (
	suspectRatio = 1.7
	extraPasses  = 4
	passPause    = 2 * time.Second
)

// Run times the cases, on one core.
func Run(ctx context.Context, options Options) (result Result, err error) {
	s := &state{keys: stateKeys, writes: blockWrites}
	defer func() { err = errors.Join(err, s.close()) }()
	chosen, err := choose(cases(s), options.Only)
	if err != nil {
		return result, err
	}
	budget, passes := 150*time.Millisecond, 3
	if options.Quick {
		budget, passes = 15*time.Millisecond, 2
	}
	measured := make([]Measurement, len(chosen))
	for pass := 0; pass < passes || pass < passes+extraPasses && result.Slowest.Ratio > MaxRatio; pass++ {
		if pass >= passes {
			time.Sleep(passPause)
		}
		for i, c := range chosen {
			if pass > 0 && measured[i].NSPerGas() < suspectRatio*result.Median {
				continue
			}
			m, err := Measure(c, budget)
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return result, err
			}
			if pass == 0 || m.NSPerGas() < measured[i].NSPerGas() {
				measured[i] = m
			}
			if pass == 0 && options.Progress != nil {
				options.Progress(i+1, len(chosen))
			}
		}
		if err := s.close(); err != nil {
			return result, err
		}
		result = summarize(chosen, measured)
	}
	return result, nil
}

func choose(all []Case, only []string) ([]Case, error) {
	var known []string
	for _, op := range gas.Ops() {
		known = append(known, op.VM(), op.String())
	}
	for _, name := range only {
		if !slices.Contains(known, name) {
			vms := slices.Compact(slices.DeleteFunc(slices.Clone(known), func(s string) bool { return strings.Contains(s, ".") }))
			return nil, fmt.Errorf("%.80q is neither an operation nor one of %s%s", name, strings.Join(vms, ", "), source.Suggest(name, known))
		}
	}
	return slices.DeleteFunc(all, func(c Case) bool {
		return len(only) > 0 && !slices.Contains(only, c.Op.VM()) && !slices.Contains(only, c.Op.String())
	}), nil
}

func summarize(cases []Case, measured []Measurement) Result {
	result := Result{
		Machine:    fmt.Sprintf("%s/%s, %s, one core of %d", runtime.GOOS, runtime.GOARCH, runtime.Version(), runtime.NumCPU()),
		Path:       simd.Active().String(),
		Operations: []Operation{}, Space: []Operation{},
	}
	for _, op := range gas.Ops() {
		o := Operation{Name: op.String(), VM: op.VM()}
		for i, m := range measured {
			if cases[i].Op != op {
				continue
			}
			if o.Cases = append(o.Cases, m); m.NSPerGas() >= o.Rate {
				o.Measurement, o.Rate = m, m.NSPerGas()
			}
		}
		switch {
		case o.Cases == nil:
		case op.PricedForTime():
			result.Operations = append(result.Operations, o)
		default:
			result.Space = append(result.Space, o)
		}
	}
	sorted := slices.SortedFunc(slices.Values(result.Operations), func(a, b Operation) int { return cmp.Compare(a.Rate, b.Rate) })
	if n := len(sorted); n > 0 {
		result.Median = (sorted[(n-1)/2].Rate + sorted[n/2].Rate) / 2
		result.Fastest = Extreme{sorted[0].Name, sorted[0].Rate / result.Median}
		result.Slowest = Extreme{sorted[n-1].Name, sorted[n-1].Rate / result.Median}
	}
	return result
}
