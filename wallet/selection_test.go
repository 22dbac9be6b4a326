package wallet

import (
	"errors"
	"math"
	"math/big"
	"math/bits"
	"testing"

	"pgregory.net/rapid"

	"github.com/quintet-chain/quintet/ledger"
)

var anyAmount = rapid.OneOf(rapid.Uint64Range(1, 20), rapid.Uint64Range(math.MaxUint64-3, math.MaxUint64))

// fewest tries every subset, and returns -1 if none reaches the amount.
func fewest(outputs []Output, amount *big.Int) int {
	best := -1
	for subset := range uint(1) << len(outputs) {
		sum := tally{}
		for i, output := range outputs {
			sum.add(Coin, output.Amount*uint64(subset>>i&1))
		}
		if size := bits.OnesCount(subset); sum.of(Coin).Cmp(amount) >= 0 && (best < 0 || size < best) {
			best = size
		}
	}
	return best
}

func TestSelectionTakesTheFewestInputs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var outputs []Output
		for i, amount := range rapid.SliceOfN(anyAmount, 0, 7).Draw(t, "outputs") {
			outputs = append(outputs, Output{ID: ledger.ID{byte(i)}, Amount: amount})
		}
		demand := tally{}
		for _, amount := range rapid.SliceOfN(anyAmount, 1, 4).Draw(t, "payments") {
			demand.add(Coin, amount)
		}
		const room = 3
		want := fewest(outputs, demand[Coin])
		inputs, err := selectInputs(append(outputs, Output{Asset: Asset{1}, Amount: 1000}), demand, room)
		switch {
		case want < 0 && errors.Is(err, ErrInsufficientFunds), want > room && errors.Is(err, ErrFragmented):
		case err != nil || len(idSet(inputs)) != want || fewest(inputs, demand[Coin]) != want:
			t.Fatalf("picked %v, %v; %d would do", inputs, err, want)
		}
	})
}

func TestSplitKeepsTheSum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sum := tally{}
		for _, amount := range rapid.SliceOfN(anyAmount, 0, 5).Draw(t, "amounts") {
			sum.add(Coin, amount)
		}
		for _, part := range split(sum.of(Coin), rapid.IntRange(1, 4).Draw(t, "parts")) {
			if part == 0 {
				t.Fatal("an empty part")
			}
			sum.subtract(Coin, part)
		}
		if sum.of(Coin).Sign() != 0 {
			t.Fatalf("%d is left", sum[Coin])
		}
	})
}

func TestHoldsAreAllOrNothingAcrossWallets(t *testing.T) {
	shared := newStorage(t.TempDir(), NewKey(), "chain")
	first, second := newHolds(shared), newHolds(shared)
	a, b := Output{ID: ledger.ID{1}}, Output{ID: ledger.ID{2}}
	take := func(h *holds, wantBusy int, outputs ...Output) {
		t.Helper()
		if busy := must(h.take(outputs)); len(busy) != wantBusy {
			t.Fatalf("busy: %v, want %d", busy, wantBusy)
		}
	}
	take(first, 0, a)
	take(first, 1, a)
	take(second, 1, b, a)
	take(first, 0, b)
	first.release([]Output{a, b})
	take(second, 0, a, b)
	second.release([]Output{a, b})
}
