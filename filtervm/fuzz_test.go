package filtervm

import (
	"bytes"
	"math/big"
	"testing"
)

func FuzzCompile(f *testing.F) {
	for _, seed := range []string{
		`age between 18 and 65 and not (sex in ("Male", 'x') or field[3] != 0)`, "and(gt(0, 18), lt(2, 1.5))",
		`["OR", ["GT", 0, 18], ["NOT", ["EQ", "member", true]]]`, "1 < `in` <= 0xff || born > 2024-01-31 // end",
		"age is not null and age > größe or -1,000.5e2 < `in` or age < $4,5%",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		program, err := Compile(text, people)
		if err != nil {
			return
		}
		if _, _, err := Fields(text); err != nil {
			t.Fatal(err)
		}
		if err := program.Check(len(people)); err != nil {
			t.Fatal(err)
		}
	})
}

// Any job that decodes must encode to the same bytes, and be either refused
// or answered as the model answers it.
func FuzzJob(f *testing.F) {
	schema := schemaOf(1, 5, 12, 64)
	for seed := range uint64(8) {
		f.Add(must(newGenerator(seed).over(schema).job(f, int(seed)).MarshalBinary()))
	}
	f.Add(must(Job{Version: 2, Op: Median, Grouped: true, Floor: big.NewInt(-300), Filter: mustBuild(f, Or(IsNull(0), CompareFields(OpLTField, 1, 2)))}.MarshalBinary()))
	rows := newGenerator(0).over(schema).rows(4)
	f.Fuzz(func(t *testing.T, data []byte) {
		var job Job
		if job.UnmarshalBinary(data) != nil {
			return
		}
		if !bytes.Equal(must(job.MarshalBinary()), data) {
			t.Fatal("two encodings of one job")
		}
		job.ClampMin, job.ClampMax, job.Round = 0, 0, 0 // the model has none
		_, undecodable := Disassemble(job.Filter)
		plan, err := NewPlan(job, schema, PlanOptions{})
		if (err == nil) != (job.Validate(schema) == nil) || err == nil && undecodable != nil {
			t.Fatalf("the checks disagree: %v, %v", err, undecodable)
		}
		if err != nil {
			return
		}
		if checkBudgets(t, plan); job.Version > 1 {
			return // beyond the model of bytecode
		}
		job.Field %= len(schema)
		if want, _ := modelAnswer(job, rows); clearAnswer(t, plan, rows).Cmp(want) != 0 {
			t.Fatalf("%+v: want %v", job, want)
		}
	})
}
