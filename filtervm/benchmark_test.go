package filtervm

import (
	"fmt"
	"iter"
	"math/bits"
	"math/rand/v2"
	"runtime/metrics"
	"slices"
	"testing"

	"github.com/tuneinsight/lattigo/v5/core/rlwe"
	"github.com/tuneinsight/lattigo/v5/schemes/bgv"

	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

// BenchmarkGroups times a count under three conditions, with and without eight
// groups, as a custodian runs it: on ciphertexts that exist already.
func BenchmarkGroups(b *testing.B) {
	profile := fhe.Standard2
	key := profile.NewSecretKey()
	evaluator, ciphertext := must(profile.NewEvaluator(key.EvaluationKey())), key.Encrypt(nil, 0, 0, 0)
	source := func(_, _, _ int) ([]byte, error) { return ciphertext, nil }
	for _, grouped := range []bool{false, true} {
		circuit := must(fhe.StepsOf(newestPlan(groupedCount(grouped))).Circuit(nil))
		b.Run(fmt.Sprint("groups=", circuit.Outputs()), func(b *testing.B) {
			for b.Loop() {
				must(evaluator.Evaluate(b.Context(), circuit, profile.MaxRows(), source, fhe.Options{Workers: 1}))
			}
		})
	}
}

// BenchmarkRows encrypts and counts by groups, and reports the largest live heap.
func BenchmarkRows(b *testing.B) {
	job, schema := groupedCount(true)
	for _, rows := range []int{50_000, 150_000, 500_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			table := Table{schema, rows, func(size int) iter.Seq2[[][]uint64, error] {
				return func(yield func([][]uint64, error) bool) {
					for left := rows; left > 0 && yield(slices.Repeat([][]uint64{make([]uint64, min(left, size))}, len(schema)), nil); {
						left -= size
					}
				}
			}}
			var peak uint64
			live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
			watch := func(_, _ int) {
				metrics.Read(live)
				peak = max(peak, live[0].Value.Uint64())
			}
			for b.Loop() {
				must(Run(b.Context(), job, table, Options{Profile: "large", Workers: 1, Progress: watch}))
			}
			b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(b.N*fhe.Large2.Batches(rows)), "ms/batch")
			b.ReportMetric(float64(peak)/(1<<20), "live-MiB")
		})
	}
}

// BenchmarkGreater times one comparison of a full batch on one core. The
// "quintet" figure includes decoding the ciphertexts and extracting the count;
// the baseline starts from, and stops at, ciphertexts in memory.
func BenchmarkGreater(b *testing.B) {
	for _, width := range []int{8, 32, 64} {
		bound := uint64(0x6a09e667f3bcc908) >> (64 - width)
		cells, want := make([]uint64, fhe.Standard.Slots()), uint64(0)
		random := rand.New(rand.NewPCG(1, 2))
		for i := range cells {
			if cells[i] = random.Uint64() >> (64 - width); cells[i] > bound {
				want++
			}
		}
		for _, c := range []struct {
			name string
			run  func(b *testing.B, cells []uint64, width int, bound uint64) uint64
		}{{"quintet", countGreater}, {"baseline", baselineCountGreater}} {
			b.Run(fmt.Sprintf("%d/%s", width, c.name), func(b *testing.B) {
				if got := c.run(b, cells, width, bound); got != want {
					b.Fatalf("counted %d, want %d", got, want)
				}
				b.ReportMetric(b.Elapsed().Seconds()*1e6/float64(b.N*len(cells)), "µs/row")
			})
		}
	}
}

func countGreater(b *testing.B, cells []uint64, width int, bound uint64) uint64 {
	key := fhe.Standard.NewSecretKey()
	evaluator := must(fhe.Standard.NewEvaluator(key.EvaluationKey()))
	ciphertexts := make([][]byte, width)
	for bit := range ciphertexts {
		ciphertexts[bit] = key.Encrypt(cells, 0, 0, bit)
	}
	source := func(_, _, bit int) ([]byte, error) { return ciphertexts[bit], nil }
	circuit := must(fhe.StepsOf(mustPlan(b, Job{Op: Count, Filter: mustBuild(b, GT(0, bound))}, schemaOf(width))).Circuit(nil))
	var samples []*fhe.Sample
	for b.Loop() {
		samples = must(evaluator.Evaluate(b.Context(), circuit, len(cells), source, fhe.Options{Workers: 1}))
	}
	return key.Decrypt(samples[0])
}

// baselineCountGreater uses Lattigo's evaluator as it comes: a comparison tree
// with constants folded, on inputs dropped to the lowest level that suffices.
func baselineCountGreater(b *testing.B, cells []uint64, width int, bound uint64) (count uint64) {
	params := must(bgv.NewParametersFromLiteral(bgv.ParametersLiteral{
		LogN: 14, LogQ: []int{48, 40, 32, 32, 32, 32, 32, 32, 32, 32, 32}, LogP: []int{60}, PlaintextModulus: 65537,
	}))
	generator, encoder := rlwe.NewKeyGenerator(params), bgv.NewEncoder(params)
	secret := generator.GenSecretKeyNew()
	tree := baseline{Evaluator: bgv.NewEvaluator(params, rlwe.NewMemEvaluationKeySet(generator.GenRelinearizationKeyNew(secret)))}
	slots, encryptor := make([]uint64, len(cells)), rlwe.NewEncryptor(params, secret)
	for bit := range width {
		for i, cell := range cells {
			slots[i] = cell >> bit & 1
		}
		plaintext := bgv.NewPlaintext(params, 1+bits.Len(uint(width-1)))
		mustDo(encoder.Encode(slots, plaintext))
		tree.bits = append(tree.bits, must(encryptor.EncryptNew(plaintext)))
	}
	var greater *rlwe.Ciphertext
	for b.Loop() {
		greater, _ = tree.compare(0, width, bound, false)
	}
	mustDo(encoder.Decode(rlwe.NewDecryptor(params, secret).DecryptNew(greater), slots))
	for _, slot := range slots {
		count += slot
	}
	return count
}

type baseline struct {
	*bgv.Evaluator
	bits []*rlwe.Ciphertext
}

// compare returns nil for a "greater" that is known to be zero.
func (e baseline) compare(low, high int, bound uint64, withEqual bool) (greater, equal *rlwe.Ciphertext) {
	if high-low == 1 {
		if bound>>low&1 == 1 {
			return nil, e.bits[low]
		}
		equal = must(e.MulNew(e.bits[low], -1))
		mustDo(e.Add(equal, 1, equal))
		return e.bits[low], equal
	}
	upperGreater, upperEqual := e.compare((low+high)/2, high, bound, true)
	lowerGreater, lowerEqual := e.compare(low, (low+high)/2, bound, withEqual)
	if greater = upperGreater; lowerGreater != nil {
		greater = e.multiplyAdd(upperEqual, lowerGreater, upperGreater)
	}
	if withEqual {
		equal = e.multiplyAdd(upperEqual, lowerEqual, nil)
	}
	return greater, equal
}

func (e baseline) multiplyAdd(x, y, addend *rlwe.Ciphertext) *rlwe.Ciphertext {
	product := must(e.MulRelinNew(x, y))
	if addend != nil {
		// Adding at unequal scales would multiply the product's noise.
		scaled := must(e.MulNew(addend, product.Scale.Div(addend.Scale).Uint64()))
		scaled.Scale = product.Scale
		mustDo(e.Add(product, scaled, product))
	}
	mustDo(e.Rescale(product, product))
	return product
}
