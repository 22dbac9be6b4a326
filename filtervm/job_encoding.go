package filtervm

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
)

const jobVersion = 1

// MarshalBinary implements [encoding.BinaryMarshaler]. After a version byte
// and the operation come unsigned varints: field, divisor, the two clamps,
// round, then weights and constants, each after their count. The bytecode
// fills the rest.
func (j Job) MarshalBinary() ([]byte, error) {
	if j.Field < 0 || j.Field > math.MaxInt32 {
		return nil, fmt.Errorf("%w: %d", ErrInvalidTargetField, j.Field)
	}
	data := []byte{jobVersion, byte(j.Op)}
	for _, numbers := range [][]uint64{
		{uint64(j.Field), j.Divisor, j.ClampMin, j.ClampMax, j.Round},
		{uint64(len(j.Weights))}, j.Weights,
		{uint64(len(j.Filter.Consts))}, j.Filter.Consts,
	} {
		for _, n := range numbers {
			data = binary.AppendUvarint(data, n)
		}
	}
	return append(data, j.Filter.Bytecode...), nil
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler]. It accepts only
// what MarshalBinary writes, and leaves the job's sense to [Job.Validate].
func (j *Job) UnmarshalBinary(data []byte) error {
	if len(data) > 0 && data[0] > jobVersion {
		return fmt.Errorf("job format %d was %w; upgrade quintet", data[0], ErrVersion)
	}
	if len(data) < 2 || data[0] != jobVersion {
		return fmt.Errorf("%w: no version and operation", ErrMalformedJob)
	}
	r := varintReader{rest: data[2:]}
	field := r.next()
	job := Job{Op: Aggregate(data[1]), Field: int(field), Divisor: r.next(), ClampMin: r.next(), ClampMax: r.next(), Round: r.next()}
	job.Weights, job.Filter.Consts = r.list(), r.list()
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
