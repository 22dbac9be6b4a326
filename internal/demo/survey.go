package demo

import (
	"fmt"
	"iter"
	"math/rand/v2"
)

const (
	surveyRows = 500
	nearby     = 10 // minutes on foot
)

// survey yields how far each made-up neighbour lives from the café, and how
// many cups of coffee they buy in a week. It is the same on every run.
func survey() iter.Seq2[uint64, uint64] {
	return func(yield func(minutes, cups uint64) bool) {
		random := rand.NewPCG(5, 5)
		for range surveyRows {
			if !yield(1+random.Uint64()%30, random.Uint64()%15) {
				return
			}
		}
	}
}

func surveyCSV() []byte {
	text := []byte("minutes,cups\n")
	for minutes, cups := range survey() {
		text = fmt.Appendf(text, "%d,%d\n", minutes, cups)
	}
	return text
}

// nearbyCups answers the story's question from the plain rows.
func nearbyCups() (sum units) {
	for minutes, cups := range survey() {
		if minutes <= nearby {
			sum += units(cups)
		}
	}
	return sum
}
