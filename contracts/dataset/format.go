package dataset

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/wire"
)

// Format is the dataset's format, which its profile decides. It is the newest
// version of the columns and jobs that the dataset takes, and that of their plans.
func (d Description) Format() int {
	profile, err := fhe.Named(d.Profile)
	if err != nil {
		return 1
	}
	return profile.Format
}

// newestFormat is the last that the chain's protocol admits.
func (s state) newestFormat() int {
	if s.ctx.Protocol().Tables {
		return 2
	}
	return 1
}

// checkFormat1 refuses a description in JSON that so much as spells a field or
// a kind of a later format, as protocol 1 requires.
func checkFormat1(args []byte) error {
	var description struct{ Schema []columnOfFormat1 }
	if err := json.NewDecoder(bytes.NewReader(args)).Decode(&description); err != nil {
		return fmt.Errorf("%w: the schema needs protocol 2: %w", contracts.ErrBadArguments, err)
	}
	return nil
}

type columnOfFormat1 struct{}

func (*columnOfFormat1) UnmarshalJSON(data []byte) error {
	var column struct {
		Name, Width, Decimals, Categories json.RawMessage
		Kind                              kindOfFormat1
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	return decoder.Decode(&column)
}

type kindOfFormat1 uint8

func (*kindOfFormat1) UnmarshalText(text []byte) error {
	var column filtervm.Column
	if err := column.Kind.UnmarshalText(text); err != nil || column.Version() == 1 {
		return err
	}
	return fmt.Errorf("unknown kind %q", text)
}

// encodeSchema uses the oldest version that can, so that older clients read all
// the schemas that they could make sense of.
func encodeSchema(schema filtervm.Schema) []byte {
	version := schema.Version()
	w := wire.Writer{byte(version)}
	w.Uint(uint64(len(schema)))
	for _, c := range schema {
		w.Text(c.Name)
		w.Fixed([]byte{byte(c.Kind), byte(c.Width), byte(c.Decimals)})
		w.Uint(uint64(len(c.Categories)))
		for _, name := range c.Categories {
			w.Text(name)
		}
		if version >= 2 {
			w.Fixed([]byte{flagByte(c.Nullable), flagByte(c.Ordered)})
			w.Text(c.Placeholder)
			w.Text(c.Unit)
		}
	}
	return w
}

func flagByte(set bool) byte {
	if set {
		return 1
	}
	return 0
}

func decodeSchema(data []byte) (schema filtervm.Schema, err error) {
	extended := len(data) > 0 && data[0] == 2
	if extended {
		data = append(record.New(), data[1:]...)
	}
	err = record.Decode(data, func(r *wire.Reader) {
		schema = make(filtervm.Schema, r.Count(5))
		for i := range schema {
			c := filtervm.Column{Name: r.Text(), Kind: filtervm.Kind(r.Byte()), Width: int(r.Byte()), Decimals: int(r.Byte())}
			if n := r.Count(1); n > 0 {
				c.Categories = make([]string, n)
			}
			for k := range c.Categories {
				c.Categories[k] = r.Text()
			}
			if extended {
				c.Nullable, c.Ordered, c.Placeholder, c.Unit = r.Byte() == 1, r.Byte() == 1, r.Text(), r.Text()
			}
			schema[i] = c
		}
	})
	return schema, err
}

// newerSpec is no opcode, so it starts the filter of no job that was accepted.
const newerSpec = 0xff

// encodeSpec stores a job of version 2 as the filter of one of version 1, after
// its number of results. Older clients can thus still list jobs.
func (j *Job) encodeSpec() ([]byte, error) {
	spec, err := j.Spec.MarshalBinary()
	if err != nil || j.Spec.Version < 2 {
		return spec, err
	}
	w := wire.Writer{newerSpec}
	w.Uint(uint64(j.results))
	w.Fixed(spec)
	return filtervm.Job{Op: j.Spec.Op, Filter: filtervm.Program{Bytecode: w}}.MarshalBinary()
}

func (j *Job) decodeSpec(spec []byte) error {
	if err := j.Spec.UnmarshalBinary(spec); err != nil || !bytes.HasPrefix(j.Spec.Filter.Bytecode, []byte{newerSpec}) {
		return err
	}
	r := wire.NewReader(j.Spec.Filter.Bytecode[1:])
	j.results = int(min(r.Uint(), filtervm.MaxGroups+1))
	return j.Spec.UnmarshalBinary(r.Rest())
}
