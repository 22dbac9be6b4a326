package filtervm

import (
	"math/big"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func TestNumeralsFollowTheirGrammarAndRoundDown(t *testing.T) {
	grammar := regexp.MustCompile(`^([-+−]?)(\p{Sc}?)([-+−]?)([\d.,_]{1,100})(?:[eE]([-+]?\d{1,3}))? ?([%\p{Sc}]?)$`)
	pieces := append(strings.Split("-+−$€% eE.,_01279x\xff", ""), "12", "000", "18446744073709551616", strings.Repeat("9", 99))
	random, values := rand.New(rand.NewPCG(1, 2)), 0
	for range 50_000 {
		var text string
		for range random.IntN(7) {
			text += pieces[random.IntN(len(pieces))]
		}
		got, ok := scanNumeral(text)
		parts := grammar.FindStringSubmatch(text)
		if ok != (parts != nil) {
			t.Fatalf("%q is a numeral: %v", text, ok)
		} else if !ok {
			continue
		}
		exponent, _ := strconv.Atoi(parts[5]) // none is zero
		if want := (numeral{[2]string{parts[1], parts[3]}, parts[2] + parts[6], parts[4], exponent}); got != want {
			t.Fatalf("%q is read as %+v, want %+v", text, got, want)
		}
		if strings.ContainsAny(text, "−$€% ,_") || max(exponent, -exponent) > maxExponent {
			continue
		}
		number, exact, err := Column{Decimals: 2}.number(text)
		want, valid := new(big.Rat).SetString(text)
		if valid != (err == nil) {
			t.Fatalf("%q: %v", text, err)
		} else if !valid {
			continue
		}
		values++
		if want.Mul(want, big.NewRat(100, 1)); exact != want.IsInt() || number.Cmp(new(big.Int).Div(want.Num(), want.Denom())) != 0 {
			t.Fatalf("%q is %s hundredths, exactly: %v", text, number, exact)
		}
	}
	if values < 1000 {
		t.Errorf("only %d values were compared", values)
	}
}
