package jobspec

import (
	"bytes"
	"math/big"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/filtervm"
)

// A job that the flags give survives its encoding, and its results read back as
// they are printed.
func FuzzFlags(f *testing.F) {
	schema := filtervm.Schema{
		{Name: "n", Width: 8}, {Name: "price", Kind: filtervm.SignedDecimal, Decimals: 2, Width: 16, Unit: "$", Nullable: true},
		{Name: "day", Kind: filtervm.Date, Width: 20}, {Name: "at", Kind: filtervm.Timestamp, Width: 34},
		{Name: "size", Kind: filtervm.Category, Width: 2, Categories: []string{"S", "M", "L"}},
	}
	if err := schema.Validate(); err != nil {
		f.Fatal(err)
	}
	// The flags, in the order in which they are taken below.
	f.Add("quantile|price|size|0.25|-$1,5|1e2|0.5|", "price is not null and price > n or at < '2024-01-31 17:30+02:00'", int64(-150))
	f.Add("max|day|||2024-01-31|||", `size >= "M" and day between 2024-01-01 and 2024-02-29`, int64(738000))
	f.Add("min|at||||||", "-1,000.5e2 < price", int64(1<<31))
	f.Add("avg|field[1]|size|||||", "n in (1, 0x2)", int64(1234567))
	f.Add("weighted-sum|||||900||n=2;price=3", "", int64(7))
	f.Fuzz(func(t *testing.T, flags, where string, result int64) {
		given := strings.Split(flags+"|||||||", "|")
		job, err := (&Flags{
			Op: given[0], Field: given[1], GroupBy: given[2], Quantile: given[3], ClampMin: given[4], ClampMax: given[5], Round: given[6],
			Weights: strings.FieldsFunc(given[7], func(r rune) bool { return r == ';' }), Where: where,
		}).Job(schema, 2)
		if err != nil {
			return
		}
		var decoded filtervm.Job
		encoded, err := job.MarshalBinary()
		if err != nil || decoded.UnmarshalBinary(encoded) != nil || decoded.Validate(schema) != nil {
			t.Fatalf("%+v does not survive its encoding: %v", job, err)
		}
		if again, err := decoded.MarshalBinary(); err != nil || !bytes.Equal(again, encoded) {
			t.Errorf("%+v came back as %+v, %v", job, decoded, err)
		}
		if _, err := filtervm.Disassemble(job.Filter); err != nil {
			t.Error(err)
		}
		text := job.Format(schema, big.NewInt(result))
		if got, err := job.Parse(schema, text); err == nil && got.Cmp(big.NewInt(result)) != 0 {
			t.Errorf("%d is printed as %q, which reads as %d", result, text, got)
		}
	})
}
