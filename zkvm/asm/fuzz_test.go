package asm_test

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/quintet-chain/quintet/zkvm/asm"
)

func FuzzAssemble(f *testing.F) {
	f.Add(tour(f))
	f.Add(`let a = "\x00" string:{ string:a ext:99 } call scalar:-1_0`)
	f.Fuzz(func(t *testing.T, text string) {
		program, err := asm.Assemble(text)
		if err == nil {
			roundTrip(t, program.Code)
		} else if mistake := new(asm.SyntaxError); !errors.As(err, &mistake) {
			t.Fatalf("an error has no place: %v", err)
		}
	})
}

func FuzzDisassemble(f *testing.F) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 8 {
		f.Add(randomCode(rng, 2))
	}
	f.Fuzz(func(t *testing.T, code []byte) { roundTrip(t, code) })
}
