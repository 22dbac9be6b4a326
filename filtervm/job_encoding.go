package filtervm

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
)

const hasBudget = 0x80

// MarshalBinary implements [encoding.BinaryMarshaler]. After a version byte
// and the operation come unsigned varints: field, divisor, the two clamps,
// round, then weights and constants, each after their count. Version 2 adds the
// quantile, the field to group by plus one (or zero), the floor and the ceiling.
// A budget follows if the operation's top bit is set. The bytecode fills the rest.
func (j Job) MarshalBinary() ([]byte, error) {
	if j.Field < 0 || j.Field > math.MaxInt32 {
		return nil, fmt.Errorf("%w: %d", ErrInvalidTargetField, j.Field)
	}
	if j.Grouped && (j.GroupBy < 0 || j.GroupBy >= MaxColumns) {
		return nil, fmt.Errorf("%w: %d to group by", ErrInvalidTargetField, j.GroupBy)
	}
	if err := j.checkVersion(); err != nil {
		return nil, err
	}
	if j.Version >= 2 && j.Op >= hasBudget {
		return nil, fmt.Errorf("%w: %d", ErrUnknownAggregate, uint8(j.Op))
	}
	data := []byte{byte(max(j.Version, 1)), byte(j.Op)}
	for _, numbers := range [][]uint64{
		{uint64(j.Field), j.Divisor, j.ClampMin, j.ClampMax, j.Round},
		{uint64(len(j.Weights))}, j.Weights,
		{uint64(len(j.Filter.Consts))}, j.Filter.Consts,
	} {
		for _, n := range numbers {
			data = binary.AppendUvarint(data, n)
		}
	}
	if j.Version >= 2 {
		var group uint64
		if j.Grouped {
			group = uint64(j.GroupBy) + 1
		}
		data = binary.AppendUvarint(binary.AppendUvarint(data, j.Quantile), group)
		data = appendBound(appendBound(data, j.Floor), j.Ceiling)
	}
	if j.Budget != 0 {
		data[1] |= hasBudget
		data = binary.AppendUvarint(data, j.Budget)
	}
	return append(data, j.Filter.Bytecode...), nil
}

// appendBound writes 0 for none. Otherwise it writes twice the magnitude's
// length, plus 1 (or 2 if it is negative), and then its bytes, big-endian.
func appendBound(data []byte, bound *big.Int) []byte {
	if bound == nil {
		return append(data, 0)
	}
	magnitude := bound.Bytes()
	return append(binary.AppendUvarint(data, uint64(2*len(magnitude)+1-min(bound.Sign(), 0))), magnitude...)
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler]. It accepts only
// what MarshalBinary writes, and leaves the job's sense to [Job.Validate].
func (j *Job) UnmarshalBinary(data []byte) error {
	if len(data) > 0 && data[0] > JobVersion {
		return fmt.Errorf("job format %d was %w; upgrade quintet", data[0], ErrVersion)
	}
	if len(data) < 2 || data[0] == 0 {
		return fmt.Errorf("%w: no version and operation", ErrMalformedJob)
	}
	r := varintReader{rest: data[2:]}
	field := r.next()
	job := Job{Op: Aggregate(data[1]), Field: int(field), Divisor: r.next(), ClampMin: r.next(), ClampMax: r.next(), Round: r.next()}
	job.Weights, job.Filter.Consts = r.list(), r.list()
	if data[0] >= 2 {
		job.Version, job.Quantile = int(data[0]), r.next()
		if group := r.next(); group > MaxColumns {
			r.failed = true
		} else if group > 0 {
			job.Grouped, job.GroupBy = true, int(group-1)
		}
		job.Floor, job.Ceiling = r.bound(), r.bound()
		if job.Op >= hasBudget {
			job.Op, job.Budget = job.Op-hasBudget, r.next()
			r.failed = r.failed || job.Budget == 0
		}
	}
	if r.failed || field > math.MaxInt32 {
		return fmt.Errorf("%w: a number is cut short, padded or too large", ErrMalformedJob)
	}
	if len(r.rest) > 0 {
		job.Filter.Bytecode = bytes.Clone(r.rest)
	}
	*j = job
	return nil
}

type varintReader struct {
	rest   []byte
	failed bool
}

func (r *varintReader) next() uint64 {
	n, size := binary.Uvarint(r.rest)
	if size <= 0 || size > 1 && r.rest[size-1] == 0 {
		r.failed = true
		return 0
	}
	r.rest = r.rest[size:]
	return n
}

func (r *varintReader) list() []uint64 {
	count := r.next()
	if count > uint64(min(len(r.rest), MaxColumns)) {
		r.failed = true
	}
	if count == 0 || r.failed {
		return nil
	}
	numbers := make([]uint64, count)
	for i := range numbers {
		numbers[i] = r.next()
	}
	return numbers
}

func (r *varintReader) bound() *big.Int {
	head := r.next()
	if head == 0 {
		return nil
	}
	size, negative := (head-1)/2, head%2 == 0
	if size > uint64(len(r.rest)) || size == 0 && negative || size > 0 && r.rest[0] == 0 {
		r.failed = true
		return nil
	}
	bound := new(big.Int).SetBytes(r.rest[:size])
	if r.rest = r.rest[size:]; negative {
		bound.Neg(bound)
	}
	return bound
}
