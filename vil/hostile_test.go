package vil_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/vil"
)

// BenchmarkHostile spends a fixed amount of gas on programs written to take
// the most time for it, and reports nanoseconds per gas.
func BenchmarkHostile(b *testing.B) {
	const limit = 400_000_000
	labels := ascendingLabels(vil.MaxItems, 4).Labels()
	sorted := vil.LabelsValue(labels...)
	labels = labels[:vil.MaxUnsortedLabels]
	random := rand.New(rand.NewPCG(1, 1))
	// No branch predictor can learn this sequence.
	var mixed strings.Builder
	light := []string{"SWAP 1", "SSB 1", "MIN 1", "MAX 0", "STR R0 LDM R0", "LDD 1 POPN 1", "IMML 1 POPN 1", "PKV 1 UNPK", "POPN 0"}
	for range 50_000 {
		mixed.WriteString(light[random.IntN(len(light))] + " ")
	}
	random.Shuffle(len(labels), func(i, j int) { labels[i], labels[j] = labels[j], labels[i] })
	slots := vil.Slots{vil.NewSlotID(1): sorted, vil.NewSlotID(2): vil.LabelsValue(labels...), vil.NewSlotID(3): randomVector(1 << 12),
		vil.NewSlotID(10): vil.CodeValue(nil), vil.NewSlotID(11): vil.CodeValue(assemble(b, "T 255").Code)}
	for _, c := range []struct{ name, setup, body string }{
		{"mixed", "IMMS 1 IMMS 2", mixed.String()},
		{"uncached-add", "LDL 1 ONES 0 LDD 0 LDD 0 LDD 0 LDD 0 LDD 0 LDD 0", "SWAP 1 SSB 2 SWAP 3 SSB 4 SWAP 5 SSB 6"},
		{"uncached-copy", "LDL 1 LDD 0 LDD 0 LDD 0 LDD 0 LDD 0 LDD 0", "LDD 1 SWAP 3 POPN 1 LDD 4 SWAP 6 POPN 1"},
		{"unsorted-join", "LDL 2 ZEROS 0", "JFLT 1 1"},
		{"strided-transpose", "LDV 3", strings.Repeat("LDD 0 ", 255) + "B 11 255 0 0"},
		{"deep-stack", "LDV 3", strings.Repeat("LDD 0 FOLD 10 0 0 0 ", 8)},
		{"stores", "LDL 1", "LDD 0 STL 4"},
	} {
		b.Run(c.name, func(b *testing.B) {
			body := assemble(b, c.body).Code
			program := vil.Program{Code: append(assemble(b, c.setup).Code, strings.Repeat(string(body), (vil.MaxCodeBytes-100)/len(body))...)}
			run := func(meter *gas.Meter) {
				if _, err := vil.Run(program, vil.Options{Storage: slots, Meter: meter}); err != nil && !errors.Is(err, gas.ErrOutOfGas) {
					b.Fatal(err)
				}
			}
			// The charge that runs out takes all that is left, for no work.
			used, observed := uint64(0), gas.NewMeter(limit)
			observed.Observe(func(op gas.Op, units, paid uint64) {
				if paid == observed.Cost(op, units) {
					used += paid
				}
			})
			run(observed)
			for b.Loop() {
				run(gas.NewMeter(limit))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(used), "ns/gas")
		})
	}
}
