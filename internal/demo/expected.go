package demo

import (
	"fmt"
	"iter"
	"math/rand/v2"

	vilexamples "github.com/quintet-chain/quintet/examples/vil"
	"github.com/quintet-chain/quintet/vil"
)

const (
	staffRows = 200
	fromAge   = 40
	roundTo   = 10
)

// staff yields each made-up person's age and weekly hours, the same on every run.
func staff() iter.Seq2[uint64, uint64] {
	return func(yield func(age, hours uint64) bool) {
		random := rand.NewPCG(5, 5)
		for range staffRows {
			if !yield(20+random.Uint64()%44, 15+random.Uint64()%40) {
				return
			}
		}
	}
}

func staffCSV() []byte {
	text := []byte("age,hours\n")
	for age, hours := range staff() {
		text = fmt.Appendf(text, "%d,%d\n", age, hours)
	}
	return text
}

// expectedHours answers the story's question from the plain rows.
func expectedHours() (exact, rounded uint64) {
	for age, hours := range staff() {
		if age >= fromAge {
			exact += hours
		}
	}
	return exact, (exact + roundTo/2) / roundTo * roundTo
}

// expectedFills places the story's orders one after another, without a chain.
func expectedFills(orders ...uint64) ([]fill, error) {
	market, err := vilexamples.NewMarket(150, 50)
	if err != nil {
		return nil, err
	}
	buy, err := vilexamples.Program("buy")
	if err != nil {
		return nil, err
	}
	fills := make([]fill, len(orders))
	for i, amount := range orders {
		if fills[i], err = vil.Run(buy, vil.Options{Storage: market, Args: vilexamples.Order(amount, amount)}); err != nil {
			return nil, err
		}
	}
	return fills, nil
}
