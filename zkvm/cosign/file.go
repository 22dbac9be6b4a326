package cosign

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/zkvm"
)

const (
	fileFormat  = "quintet-draft"
	fileVersion = 2
	// legacyVersion has the same fields, and one binding factor for all keys.
	legacyVersion = 1

	maxFileBytes = 8 * zkvm.MaxTxBytes
	maxOpenings  = 1 << 14
)

type envelope struct {
	Format  string `json:"format"`
	Version uint64 `json:"version"`
}

// file has Building, or else Tx and Signers.
type file struct {
	envelope
	ChainID  string    `json:"chain_id"`
	Building *building `json:"building,omitempty"`
	Tx       hexBytes  `json:"tx,omitempty"`
	Signers  []signer  `json:"signers,omitempty"`
}

type building struct {
	MinTime  uint64         `json:"min_time,string"`
	MaxTime  uint64         `json:"max_time,string"`
	Program  hexBytes       `json:"program"`
	Openings []zkvm.Opening `json:"openings"`
}

type hexBytes []byte

func (h hexBytes) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h), nil }

func (h *hexBytes) UnmarshalText(text []byte) (err error) {
	*h, err = hex.AppendDecode(nil, text)
	return err
}

// Bytes returns the draft as a JSON file. While it is building, the file holds
// the openings of its amounts, and is for the parties' eyes only.
func (d *Draft) Bytes() []byte {
	f := file{envelope: envelope{fileFormat, fileVersion}, ChainID: d.chainID, Signers: d.signers}
	if d.legacy {
		f.Version = legacyVersion
	}
	if b := d.builder; b != nil {
		program, _ := b.Program() // New and Extend let no mistake in
		f.Building = &building{b.MinTime, b.MaxTime, program, b.Openings()}
	} else {
		f.Tx = d.tx.Bytes()
	}
	data, _ := json.MarshalIndent(f, "", "  ") // none of its fields can fail
	return append(data, '\n')
}

// IsDraft tells a draft, even a damaged or newer one, from a raw transaction.
func IsDraft(data []byte) bool {
	// No text holds the seven zero bytes of a transaction's version.
	if len(data) >= 8 && bytes.Count(data[1:8], []byte{0}) == 7 {
		return false
	}
	return bytes.Contains(bytes.ReplaceAll(data, []byte{0}, nil), []byte(`"`+fileFormat+`"`))
}

// Parse reads a draft and checks every partial signature in it. A version 1
// draft becomes version 2, unless it holds a partial signature already.
func Parse(data []byte) (*Draft, error) {
	f, err := decode(data)
	if err != nil {
		return nil, err
	}
	if b := f.Building; b != nil {
		if len(f.Tx) > 0 || len(f.Signers) > 0 {
			return nil, fmt.Errorf("%w: it is both building and proved", ErrMalformed)
		}
		if len(b.Openings) > maxOpenings {
			return nil, fmt.Errorf("%w: it has more than %d openings", ErrMalformed, maxOpenings)
		}
		builder := &zkvm.Builder{MinTime: b.MinTime, MaxTime: b.MaxTime}
		return New(f.ChainID, builder.Append(b.Program).Know(b.Openings...))
	}
	tx, err := zkvm.ParseTx(f.Tx)
	if err != nil {
		return nil, err
	}
	d, err := FromTx(f.ChainID, tx)
	if err != nil {
		return nil, err
	}
	if !slices.EqualFunc(d.signers, f.Signers, func(a, b signer) bool { return a.Key == b.Key }) {
		return nil, fmt.Errorf("%w: its signers are not those of its program", ErrMalformed)
	}
	d.signers = f.Signers
	d.legacy = f.Version == legacyVersion && d.hasPartials()
	if err := d.checkPartials(); err != nil {
		return nil, err
	}
	return d, nil
}

func decode(data []byte) (*file, error) {
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("%w: it is larger than %d bytes", ErrMalformed, maxFileBytes)
	}
	text, err := source.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	data = []byte(text)
	var head envelope
	switch err := json.Unmarshal(data, &head); {
	case err != nil:
		return nil, fmt.Errorf("%w: %w", ErrMalformed, err)
	case head.Format != fileFormat || head.Version == 0:
		return nil, fmt.Errorf("%w: it lacks the format %q or a version", ErrMalformed, fileFormat)
	case head.Version > fileVersion:
		return nil, fmt.Errorf("%w: the draft has version %d, and this release reads %d", ErrVersion, head.Version, fileVersion)
	}
	var f file
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&f); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	return &f, nil
}

func (d *Draft) checkPartials() error {
	if !d.hasPartials() {
		return nil
	}
	if d.Stage() == Committing {
		return fmt.Errorf("%w: it has a partial signature, yet nonces are missing", ErrMalformed)
	}
	r, err := d.round()
	if err != nil {
		return err
	}
	for _, s := range d.signers {
		if s.Partial == nil {
			continue
		}
		if err := r.check(s); err != nil {
			return err
		}
	}
	return nil
}
