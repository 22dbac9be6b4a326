package vilexamples

import (
	"fmt"
	"math/rand/v2"

	"github.com/quintet-chain/quintet/vil"
)

// maxAssets is the number of four-letter tickers.
const maxAssets = 26 * 26 * 26 * 26

// NewMarket returns the slots of a made-up market, and of an index of some of
// its assets, with the library stored, the books open and the index quoted:
// ready for "buy". The same sizes always give the same slots.
func NewMarket(assets, indexed int) (vil.Slots, error) {
	if indexed < 1 || indexed > assets || assets > maxAssets {
		return nil, fmt.Errorf("cannot index %d of %d assets: a market has 1 to %d, and an index 1 or more of them", indexed, assets, maxAssets)
	}
	slots, err := Library()
	if err != nil {
		return nil, err
	}
	for name, items := range marketColumns(assets, indexed) {
		kind := vil.KindVector
		if name == "market" || name == "assets" {
			kind = vil.KindLabels
		}
		if slots[Slot(name)], err = vil.ParseValue(kind, items...); err != nil {
			return nil, err
		}
	}
	for _, name := range []string{"open_books", "quote"} {
		program, err := Program(name)
		if err != nil {
			return nil, err
		}
		if _, err := vil.Run(program, vil.Options{Storage: slots}); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	return slots, nil
}

// marketColumns draws prices from 0.50 to 500, and sizes the rest by price: a
// unit of the index holds about 20 in value of each of its assets.
func marketColumns(assets, indexed int) map[string][]string {
	random := rand.NewPCG(uint64(assets), uint64(indexed))
	between := func(low, high int) int { return low + int(random.Uint64()%uint64(high-low+1)) }
	columns := map[string][]string{}
	add := func(name, format string, value int) {
		columns[name] = append(columns[name], fmt.Sprintf(format, value))
	}
	spacing := maxAssets / assets
	for i := range assets {
		name, cents := ticker(i*spacing+between(0, spacing-1)), between(50, 50_000)
		columns["market"] = append(columns["market"], name)
		add("prices", "%de-2", cents)
		add("slopes", "%de-8", cents*between(1, 9))
		add("liquidity", "%d", between(100, 900)*1_000_000/cents)
		add("margin", "%d", between(100, 400)*1_000_000/cents)
		// Each asset is as likely as any other to be in the index.
		if wanted := indexed - len(columns["assets"]); between(1, assets-i) <= wanted {
			columns["assets"] = append(columns["assets"], name)
			add("weights", "%de-4", between(10, 30)*1_000_000/cents)
			add("fractions", "%d", 1)
		}
	}
	return columns
}

// ticker spells n in base 26, so that tickers ascend with it.
func ticker(n int) string {
	var letters [4]byte
	for i := len(letters) - 1; i >= 0; i-- {
		letters[i], n = 'A'+byte(n%26), n/26
	}
	return string(letters[:])
}
