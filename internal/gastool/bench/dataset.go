package bench

import (
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/internal/wire"
)

func datasetCases() []Case {
	return []Case{
		datasetDecodeCase(100), datasetDecodeCase(40_000),
		datasetSchemaCase(100), datasetSchemaCase(40_000),
		datasetOpeningCase("dataset.piece", 4, 0), datasetOpeningCase("dataset.piece", 7, 0),
		datasetOpeningCase("dataset.share", 1, 64), datasetOpeningCase("dataset.share", 4, 64),
	}
}

// datasetCategories returns distinct names that are as short as they can be.
func datasetCategories(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = strconv.FormatInt(int64(i), 36)
	}
	return names
}

// datasetDecodeCase reads a stored schema that is nearly all allocations.
func datasetDecodeCase(categories int) Case {
	op := gas.Named("dataset.decode")
	return Case{Op: op, Size: categories, Prepare: func() (Workload, error) {
		header := append([]byte{1}, make([]byte, 6+4+2*32)...) // a version, then zero numbers, texts and keys
		schema := wire.Writer{1, 1, 1, 'c', byte(filtervm.Category), 16, 0}
		schema.Uint(uint64(categories))
		for _, name := range datasetCategories(categories) {
			schema.Text(name)
		}
		return func(meter *gas.Meter) error {
			_, err := dataset.Reader(func(key string) ([]byte, error) {
				record := header
				if strings.HasPrefix(key, "schema") {
					record = schema
				}
				return record, meter.Charge(op, uint64(len(record)))
			}).DatasetByID(1)
			return err
		}, nil
	}}
}

// datasetSchemaCase checks and encodes a new dataset's description.
func datasetSchemaCase(categories int) Case {
	op := gas.Named("dataset.schema")
	return Case{Op: op, Size: categories, Prepare: func() (Workload, error) {
		column := filtervm.Column{Name: "c", Kind: filtervm.Category, Width: 16, Categories: datasetCategories(categories)}
		d := dataset.Description{Name: "d", Schema: filtervm.Schema{column}, Rows: 1, Profile: fhe.Standard.Name}
		size := uint64(len(d.Call().Args))
		return func(meter *gas.Meter) error {
			if err := meter.Charge(op, size); err != nil {
				return err
			}
			d.Digest(nil)
			return d.Validate()
		}, nil
	}}
}

// datasetOpeningCase computes one custodian's shares of some samples.
func datasetOpeningCase(name string, custodians, samples int) Case {
	profile := fhe.Standard
	return Case{Op: gas.Named(name), Size: threshold.Held(custodians) * max(samples, 1) * profile.Slots(), Prepare: func() (Workload, error) {
		public, err := threshold.PublicKey([32]byte{})
		if err != nil {
			return nil, err
		}
		member := threshold.Member{Committee: slices.Repeat([][32]byte{public}, custodians)}
		dealer := threshold.NewDealer(profile, [32]byte{}, member.Committee)
		deal, err := dealer.Deal(threshold.Binding{})
		if err != nil {
			return nil, err
		}
		holder, err := member.Receive(profile, threshold.Binding{}, deal, dealer.Correction())
		batch := make([]*fhe.Sample, samples)
		for i := range batch {
			batch[i] = new(fhe.Sample)
			for k, q := range profile.SampleModuli() {
				batch[i].A[k] = slices.Repeat([]uint64{q - 1}, profile.Slots())
			}
		}
		return func(meter *gas.Meter) error {
			if err := threshold.Charge(meter, profile, custodians, samples); err != nil {
				return err
			}
			holder.Begin(1, 0, batch)
			return nil
		}, err
	}}
}
