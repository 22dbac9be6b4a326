package wallet

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/quintet-chain/quintet/ledger"
)

// tally sums amounts by asset. Sums can pass 64 bits, and can be negative.
type tally map[Asset]*big.Int

func (t tally) of(asset Asset) *big.Int {
	if t[asset] == nil {
		t[asset] = new(big.Int)
	}
	return t[asset]
}

func (t tally) add(asset Asset, amount uint64) {
	t.of(asset).Add(t.of(asset), new(big.Int).SetUint64(amount))
}

func (t tally) subtract(asset Asset, amount uint64) {
	t.of(asset).Sub(t.of(asset), new(big.Int).SetUint64(amount))
}

func (t tally) assets() []Asset {
	return slices.SortedFunc(maps.Keys(t), func(a, b Asset) int { return bytes.Compare(a[:], b[:]) })
}

func sum(outputs []Output) tally {
	sums := tally{}
	for _, output := range outputs {
		sums.add(output.Asset, output.Amount)
	}
	return sums
}

// ShortageError is the detail of [ErrInsufficientFunds].
type ShortageError struct {
	Asset Asset
	// Needed includes the fees, merges among them, if Asset is [Coin]; gas for
	// calls may be missing.
	Needed, Available *big.Int
}

// Error names the asset and both amounts.
func (e *ShortageError) Error() string {
	if e.Asset == Coin {
		return fmt.Sprintf("%v: this needs at least %d coin with fees, and the key has %d", ErrInsufficientFunds, e.Needed, e.Available)
	}
	return fmt.Sprintf("%v: this needs %d of the asset %s, and the key has %d", ErrInsufficientFunds, e.Needed, e.Asset, e.Available)
}

// Unwrap returns [ErrInsufficientFunds].
func (e *ShortageError) Unwrap() error { return ErrInsufficientFunds }

// FragmentedError is the detail of [ErrFragmented].
type FragmentedError struct {
	// Asset is the one whose outputs [Wallet.Merge] should merge.
	Asset  Asset
	Inputs int
}

// Error names the asset and the limit.
func (e *FragmentedError) Error() string {
	return fmt.Sprintf("%v: this needs %d inputs, mostly of %s, and a transaction holds %d", ErrFragmented, e.Inputs, e.Asset, MaxInputs)
}

// Unwrap returns [ErrFragmented].
func (e *FragmentedError) Unwrap() error { return ErrFragmented }

func idSet(outputs []Output) map[ledger.ID]bool {
	ids := make(map[ledger.ID]bool, len(outputs))
	for _, output := range outputs {
		ids[output.ID] = true
	}
	return ids
}

func without(outputs []Output, ids map[ledger.ID]bool) []Output {
	return slices.DeleteFunc(slices.Clone(outputs), func(o Output) bool { return ids[o.ID] })
}

func largestFirst(outputs []Output, asset Asset) []Output {
	matching := slices.DeleteFunc(slices.Clone(outputs), func(o Output) bool { return o.Asset != asset })
	slices.SortStableFunc(matching, func(a, b Output) int { return cmp.Compare(b.Amount, a.Amount) })
	return matching
}

// cover picks as few outputs as reach the amount: the largest ones, and last
// the smallest that completes it, which keeps large outputs free for others.
func cover(sorted []Output, amount *big.Int) (picked []Output, ok bool) {
	missing := new(big.Int).Set(amount)
	for i := 0; missing.Sign() > 0; i++ {
		if i == len(sorted) {
			return nil, false
		}
		if missing.IsUint64() && sorted[i].Amount >= missing.Uint64() {
			last := i
			for last+1 < len(sorted) && sorted[last+1].Amount >= missing.Uint64() {
				last++
			}
			return append(picked, sorted[last]), true
		}
		picked = append(picked, sorted[i])
		missing.Sub(missing, new(big.Int).SetUint64(sorted[i].Amount))
	}
	return picked, true
}

// selectInputs covers the demand with at most room of the outputs.
func selectInputs(outputs []Output, demand tally, room int) ([]Output, error) {
	var inputs []Output
	var worst Asset
	most := 0
	for _, asset := range demand.assets() {
		sorted := largestFirst(outputs, asset)
		picked, ok := cover(sorted, demand[asset])
		if !ok {
			return nil, &ShortageError{asset, demand[asset], sum(sorted).of(asset)}
		}
		if len(picked) > most {
			worst, most = asset, len(picked)
		}
		inputs = append(inputs, picked...)
	}
	if len(inputs) > room {
		return nil, &FragmentedError{worst, len(inputs) + MaxInputs - room}
	}
	return inputs, nil
}

// split cuts a non-negative sum into at least the given number of near-equal
// parts, and into more if it takes more than 64 bits each.
func split(total *big.Int, parts int) []uint64 {
	var amounts []uint64
	left := new(big.Int).Set(total)
	for ; left.Sign() > 0; parts = max(parts-1, 1) {
		part := new(big.Int).Div(left, big.NewInt(int64(parts)))
		if !part.IsUint64() {
			part.SetUint64(math.MaxUint64)
		}
		if part.Sign() > 0 {
			amounts = append(amounts, part.Uint64())
			left.Sub(left, part)
		}
	}
	return amounts
}
