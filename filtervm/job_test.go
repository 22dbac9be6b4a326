package filtervm

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

func TestJobFaultsComeInAFixedOrder(t *testing.T) {
	job := Job{Op: Max + 1, Field: 7, ClampMin: 2, ClampMax: 1, Filter: Program{make([]byte, 513), make([]uint64, 65)}}
	for _, c := range []struct {
		want error
		mend func()
	}{
		{ErrUnknownAggregate, func() { job.Op = Average }},
		{ErrCannotDivideByZero, func() { job.Divisor = 1 }},
		{ErrInvalidTargetField, func() { job.Op = WeightedSum }},
		{ErrInvalidClampRange, func() { job.ClampMax = 0 }},
		{ErrBytecodeTooLong, func() { job.Filter.Bytecode = []byte{0} }},
		{ErrConstsTooLong, func() { job.Filter.Consts = nil }},
		{ErrWeightsLengthMismatch, func() { job.Weights = []uint64{1, 1, 1, 1, 1, 1, 1} }},
		{ErrNotSummable, func() { job.Weights[1] = 0 }},
		{ErrNotSummable, func() { job.Weights[3] = 0 }},
		{ErrUnknownOpcode, func() { job.Filter.Bytecode = nil }},
		{nil, func() {}},
	} {
		_, planErr := NewPlan(job, people, PlanOptions{})
		if err := job.Validate(people); !errors.Is(err, c.want) || !errors.Is(planErr, c.want) {
			t.Fatalf("got %v and %v, want %v", err, planErr, c.want)
		}
		c.mend()
	}
}

func TestSummedBitsAreLimited(t *testing.T) {
	schema := append(wideSchema(MaxSummedBits/64, 64), Column{Name: "one more", Width: 1})
	job := Job{Op: WeightedSum, Weights: slices.Repeat([]uint64{1}, len(schema))}
	if err := job.Validate(schema); !errors.Is(err, ErrTooManySummedBits) {
		t.Errorf("over the limit: %v", err)
	}
	job.Weights[len(schema)-1] = 0
	if samples := fhe.StepsOf(mustPlan(t, job, schema)).Samples(0); samples != 1+MaxSummedBits {
		t.Errorf("at the limit: %d samples", samples)
	}
}

func TestResults(t *testing.T) {
	none := mustBuild(t, LT(0, 0))
	rows := [][]uint64{{10, 1, 250, 738_944, 1, math.MaxUint64, 0}, {15, 0, 5, 0, 1, math.MaxUint64, 0}}
	for name, c := range map[string]struct {
		job  Job
		want string
	}{
		"average rounds down":            {Job{Op: Average, Divisor: 2}, "12"},
		"division comes before clamping": {Job{Op: Average, Divisor: 5, ClampMin: 7, ClampMax: 9}, "7"},
		"clamp from above":               {Job{Op: Sum, ClampMax: 24}, "24"},
		"a tie rounds up":                {Job{Op: Sum, Round: 10}, "30"},
		"an odd bucket":                  {Job{Op: Sum, Round: 3}, "24"},
		"rounding may leave the clamp":   {Job{Op: Sum, ClampMax: 16, Round: 10}, "20"},
		"rounding does not wrap":         {Job{Op: Max, Field: 5, Round: 10}, "18446744073709551620"},
		"a sum does not wrap":            {Job{Op: Sum, Field: 5}, "36893488147419103230"},
		"minimum of nothing":             {Job{Op: Min, Filter: none}, "0"},
		"nothing is still clamped":       {Job{Op: Max, Filter: none, ClampMin: 4}, "4"},
		"count ignores the field":        {Job{Op: Count, Field: 99}, "2"},
		"decimals":                       {Job{Op: Sum, Field: 2}, "2.55"},
		"decimals line up":               {Job{Op: WeightedSum, Weights: []uint64{2, 0, 10, 0, 1, 0, 0}}, "77.5"},
		"all weights zero":               {Job{Op: WeightedSum, Weights: make([]uint64, 7)}, "0"},
		"latest date":                    {Job{Op: Max, Field: 3}, "2024-02-29"},
		"first category":                 {Job{Op: Min, Field: 1}, "Female"},
	} {
		if got := c.job.Format(people, clearAnswer(t, mustPlan(t, c.job, people), rows)); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestJobEncoding(t *testing.T) {
	job := Job{Op: Average, Field: 300, Weights: []uint64{0, 7}, Divisor: 2, ClampMin: 3, ClampMax: 4, Round: 5, Filter: mustBuild(t, GT(1, 128))}
	data := []byte{1, 2, 0xac, 2, 2, 3, 4, 5, 2, 0, 7, 1, 0x80, 1, 1, 0, 1, 2, 0, 0, 0x10}
	var decoded Job
	if err := decoded.UnmarshalBinary(data); err != nil || !reflect.DeepEqual(decoded, job) || !slices.Equal(must(job.MarshalBinary()), data) {
		t.Fatalf("got %+v, %v", decoded, err)
	}
	for _, c := range []struct {
		data []byte
		want error
	}{
		{nil, ErrMalformedJob},
		{[]byte{3}, ErrVersion},
		{[]byte{0, 0, 0, 0, 0, 0, 0, 0, 0}, ErrMalformedJob},
		{data[:13], ErrMalformedJob},
		{[]byte{1, 0, 0x80, 0, 0, 0, 0, 0, 0, 0}, ErrMalformedJob},
		{[]byte{1, 0, 0xff, 0xff, 0xff, 0xff, 0x0f, 0, 0, 0, 0, 0, 0}, ErrMalformedJob},
		{[]byte{1, 0, 0, 0, 0, 0, 0, 0xff, 0xff, 0xff, 0x7f}, ErrMalformedJob},
	} {
		if err := decoded.UnmarshalBinary(c.data); !errors.Is(err, c.want) {
			t.Errorf("%x: got %v, want %v", c.data, err, c.want)
		}
	}
}
