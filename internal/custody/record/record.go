// Package record is what the dataset contract shares with the custodians and
// with nobody else: their reports, where a dataset's parts lie among its chunks,
// and the records that hold deals and shares.
package record

import (
	"fmt"
	"math"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/wire"
)

// Contract is the dataset contract's name.
const Contract = "dataset"

// The errors of reading a record, which package dataset exports.
var (
	ErrDatasetNotFound = fault.New(401, "DatasetNotFound", "no such dataset")
	ErrVersion         = fault.New(409, "DatasetNewerVersion", "made by a newer release; upgrade quintet")
)

// formatVersion starts every stored record, binary argument and return value.
const formatVersion = 1

// New starts a record with the version and some numbers.
func New(numbers ...uint64) wire.Writer {
	w := wire.Writer{formatVersion}
	for _, n := range numbers {
		w.Uint(n)
	}
	return w
}

// Decode checks the version, and that decode reads all the rest.
func Decode(data []byte, decode func(*wire.Reader)) error {
	r := wire.NewReader(data)
	if version := r.Byte(); version > formatVersion {
		return fmt.Errorf("dataset format %d was %w", version, ErrVersion)
	} else if version != formatVersion {
		return fmt.Errorf("%w: no format version", contracts.ErrBadArguments)
	}
	decode(r)
	if err := r.Done(); err != nil {
		return fmt.Errorf("%w: %w", contracts.ErrBadArguments, err)
	}
	return nil
}

// ReadIndex maps every number that is too large for an int to one out of range.
func ReadIndex(r *wire.Reader) int { return int(min(r.Uint(), math.MaxInt32)) }
