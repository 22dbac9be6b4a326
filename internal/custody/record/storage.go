package record

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/wire"
)

// DealKey is where the contract keeps a dataset's key deal.
func DealKey(dataset uint64) string { return fmt.Sprintf("deal/%d", dataset) }

// ChunkKey names the blob of one chunk.
func ChunkKey(dataset uint64, chunk int) string { return fmt.Sprintf("chunk/%d/%d", dataset, chunk) }

// ReportKey is where the contract keeps what a custodian sent in a step.
func ReportKey(job uint64, step, custodian int) string {
	return fmt.Sprintf("report/%d/%d/%d", job, step, custodian)
}

// Get returns what the contract stores under a key, or nil.
type Get = func(key string) ([]byte, error)

// Load decodes a record, and returns absent if there is none.
func Load(get Get, key string, absent error, decode func(*wire.Reader)) error {
	data, err := get(key)
	if err != nil {
		return err
	}
	if data == nil {
		return absent
	}
	return Decode(data, decode)
}

// Deal returns a ready dataset's key deal, and the digest to which it is bound.
func Deal(get Get, dataset uint64) (deal []byte, digest [32]byte, err error) {
	err = Load(get, DealKey(dataset), ErrDatasetNotFound, func(in *wire.Reader) { digest, deal = in.Array32(), in.Rest() })
	return deal, digest, err
}

// Sealed returns what a custodian sent in a step, or nil. Shares are kept while
// the job is open, and answers for good.
func Sealed(get Get, job uint64, step, custodian int) (sealed []byte, err error) {
	err = Load(get, ReportKey(job, step, custodian), nil, func(in *wire.Reader) { sealed = in.Rest() })
	return sealed, err
}
