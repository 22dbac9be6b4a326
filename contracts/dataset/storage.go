package dataset

import (
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/wire"
)

const (
	paramsKey      = "params"
	queueKey       = "queue"
	lastDatasetKey = "last/dataset"
	lastJobKey     = "last/job"
	namePrefix     = "name/"
)

func datasetKey(id uint64) string { return fmt.Sprintf("dataset/%d", id) }
func schemaKey(id uint64) string  { return fmt.Sprintf("schema/%d", id) }
func jobKey(id uint64) string     { return fmt.Sprintf("job/%d", id) }

func cooldownKey(id uint64, buyer contracts.Key) string {
	return fmt.Sprintf("cooldown/%d/%s", id, buyer)
}

func encodeNumber(n uint64) []byte { return record.New(n) }

// ReturnedID reads the id that creating a dataset or opening a job returns.
func ReturnedID(returned []byte) (id uint64, err error) {
	err = record.Decode(returned, func(r *wire.Reader) { id = r.Uint() })
	return id, err
}

// Reader gives typed access to the contract's storage, through a function that
// returns a key's value or nil: [contracts.Context.Get] in a node, or a read
// with a proof in a client.
type Reader func(key string) ([]byte, error)

// load decodes a record, and returns absent if there is none.
func (r Reader) load(key string, absent error, decode func(*wire.Reader)) error {
	return record.Load(r, key, absent, decode)
}

func (r Reader) number(key string) (n uint64, err error) {
	err = r.load(key, nil, func(in *wire.Reader) { n = in.Uint() })
	return n, err
}

// Params returns the custodians and the queue's limits.
func (r Reader) Params() (p Params, err error) {
	err = r.load(paramsKey, ErrNoCustodians, p.decode)
	return p, err
}

// Dataset returns the dataset that now has a name, with its schema.
func (r Reader) Dataset(name string) (*Dataset, error) {
	d, err := r.named(name)
	if err != nil {
		return nil, err
	}
	return d, r.loadSchema(d)
}

// DatasetByID returns a dataset with its schema, even a deleted one.
func (r Reader) DatasetByID(id uint64) (*Dataset, error) {
	d, err := r.header(id)
	if err != nil {
		return nil, err
	}
	return d, r.loadSchema(d)
}

func (r Reader) named(name string) (*Dataset, error) {
	if err := contracts.CheckName(name); err != nil {
		return nil, err
	}
	id, err := r.number(namePrefix + name)
	if err != nil {
		return nil, err
	}
	if id == 0 {
		return nil, fmt.Errorf("%w: %q", ErrDatasetNotFound, name)
	}
	return r.header(id)
}

func (r Reader) header(id uint64) (*Dataset, error) {
	d := &Dataset{ID: id}
	if err := r.load(datasetKey(id), ErrDatasetNotFound, d.decode); err != nil {
		return nil, fmt.Errorf("dataset %d: %w", id, err)
	}
	return d, nil
}

func (r Reader) loadSchema(d *Dataset) error {
	data, err := r(schemaKey(d.ID))
	if err != nil {
		return err
	}
	if data == nil {
		return ErrDatasetNotFound
	}
	d.Schema, err = decodeSchema(data)
	return err
}

// LastJob returns the newest job's id. Ids count from 1, without gaps.
func (r Reader) LastJob() (uint64, error) { return r.number(lastJobKey) }

// Job returns a job, open or ended.
func (r Reader) Job(id uint64) (*Job, error) {
	j := &Job{ID: id}
	var spec []byte
	if err := r.load(jobKey(id), ErrJobNotFound, func(in *wire.Reader) { spec = j.decode(in) }); err != nil {
		return nil, fmt.Errorf("job %d: %w", id, err)
	}
	return j, j.decodeSpec(spec)
}

// Queue lists the running jobs, oldest first.
func (r Reader) Queue() ([]uint64, error) {
	q, err := r.queue()
	return q.jobs, err
}
