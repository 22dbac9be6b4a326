package bench

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/gas"
)

var (
	searchSeed = flag.Uint64("seed", 1, "the seed of BenchmarkSearch")
	searchTime = flag.Duration("search-time", 20*time.Second, "how long BenchmarkSearch spends on each VM")
)

const (
	maxGenes   = 6
	survivors  = 6
	trialGas   = 24_000_000
	failureGas = 200_000 // a program that fails has paid at least this for its transaction
)

// species turns an input size and random pieces of source into a workload.
type species struct {
	name  string
	sizes []int
	gene  func(dice) string
	build func(size int, genes []string) (Workload, error)
}

type dice struct{ *rand.Rand }

func pick[T string | int | organism](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

type organism struct {
	size     int
	genes    []string
	nsPerGas float64
	failure  error
}

func (s species) mutate(d dice, parent organism) organism {
	child := organism{size: parent.size, genes: slices.Clone(parent.genes)}
	switch at, change := d.IntN(len(child.genes)), d.IntN(5); {
	case change == 0:
		child.size = pick(d, s.sizes...)
	case change == 1 && len(child.genes) > 1:
		child.genes = slices.Delete(child.genes, at, at+1)
	case change == 2 || len(child.genes) == maxGenes:
		child.genes[at] = s.gene(d)
	default:
		child.genes = slices.Insert(child.genes, at, s.gene(d))
	}
	return child
}

// trial repeats a workload until it fails or has had its gas, and returns the gas.
func trial(run Workload) (used uint64, err error) {
	meter := gas.NewMeter(trialGas)
	for err == nil && meter.Used() < trialGas/24 {
		err = run(meter)
	}
	if err != nil && meter.Remaining() > 0 {
		return meter.Used() + failureGas, err
	}
	return meter.Used(), nil
}

// rate times an organism. One that does not compile keeps a rate of zero.
func (s species) rate(o organism, budget time.Duration) organism {
	run, err := s.build(o.size, o.genes)
	if o.failure = err; err != nil {
		return o
	}
	var used uint64
	ns, _ := fastest(func(*gas.Meter) error { used, o.failure = trial(run); return nil }, budget)
	o.nsPerGas = float64(ns) / float64(used)
	return o
}

func slowestFirst(a, b organism) int { return int(1e6 * (b.nsPerGas - a.nsPerGas)) }

// BenchmarkSearch keeps the programs that are slowest for their gas and mutates
// them. The seed fixes the draws; which programs survive depends on the clock.
func BenchmarkSearch(b *testing.B) {
	for _, s := range allSpecies {
		b.Run(s.name, func(b *testing.B) {
			d := dice{rand.New(rand.NewPCG(*searchSeed, 0))}
			var best []organism
			tried := 0
			for start := time.Now(); len(best) == 0 || time.Since(start) < *searchTime; tried++ {
				next := organism{size: pick(d, s.sizes...), genes: []string{s.gene(d)}}
				if tried > 2*survivors && d.IntN(2) == 0 {
					next = s.mutate(d, pick(d, best...))
				}
				if next = s.rate(next, 0); len(best) == survivors && next.nsPerGas > best[survivors-1].nsPerGas {
					next = s.rate(next, 45*time.Millisecond) // or one slow moment would survive for good
				}
				best = append(best, next)
				slices.SortFunc(best, slowestFirst)
				best = best[:min(len(best), survivors)]
			}
			for i := range best {
				best[i] = s.rate(best[i], 150*time.Millisecond)
			}
			slices.SortFunc(best, slowestFirst)
			for _, o := range best[:min(len(best), 3)] {
				b.Logf("%.2f ns/gas at size %d: %s", o.nsPerGas, o.size, strings.Join(o.genes, "  ·  "))
			}
			b.ReportMetric(best[0].nsPerGas, "ns/gas")
			b.ReportMetric(float64(tried), "programs")
			if best[0].nsPerGas > MaxRatio {
				b.Errorf("%s has an underpriced program", s.name)
			}
		})
	}
}

// A search among programs that all fail would find nothing.
func TestGeneratedProgramsRun(t *testing.T) {
	const programs = 20
	for _, s := range allSpecies {
		d, ran := dice{rand.New(rand.NewPCG(1, 0))}, 0
		var last error
		for range programs {
			run, err := s.build(s.sizes[1], []string{s.gene(d)})
			if err == nil {
				_, err = trial(run)
			}
			if err == nil {
				ran++
			} else {
				last = err
			}
		}
		if ran < programs/3 {
			t.Errorf("%s: %d of %d programs ran; the last failure was %v", s.name, ran, programs, last)
		}
	}
}
