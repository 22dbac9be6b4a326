package dataset

import (
	"fmt"
	"strconv"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/wire"
)

// Status is where a dataset is in its life.
type Status string

// The statuses.
const (
	Uploading Status = "uploading"
	Ready     Status = "ready"
	Deleted   Status = "deleted" // its description stays, to explain old jobs
)

// Description is what an owner fixes when she creates a dataset. All is public.
type Description struct {
	Name    string          `json:"name"`
	Schema  filtervm.Schema `json:"schema,omitempty"`
	Rows    int             `json:"rows"`
	Profile string          `json:"profile"`
	// K is the fewest rows that a job's filter must keep to get an answer.
	K               uint64 `json:"k"`
	CooldownSeconds uint64 `json:"cooldown_seconds"`
	// Fingerprint lets the owner, and nobody else, recognise the table when she
	// resumes an upload.
	Fingerprint contracts.Key `json:"fingerprint"`
	// Privacy makes the dataset private, unless it is zero. It needs protocol 2.
	Privacy Privacy `json:"privacy,omitzero"`
}

// Dataset is an encrypted table.
type Dataset struct {
	ID uint64 `json:"id"`
	Description
	Owner    contracts.Key `json:"owner"`
	Status   Status        `json:"status"`
	Policy   string        `json:"policy,omitempty"` // the owner's policy set of that name
	RowBits  int           `json:"row_bits"`
	Bytes    int64         `json:"bytes"`
	Uploaded int64         `json:"uploaded"` // bytes
	// Terms come with a client's or a query's dataset. A [Reader] reads them apart.
	Terms
}

func (d *Dataset) encode() []byte {
	w := record.New(uint64(d.Rows), d.K, d.CooldownSeconds, uint64(d.RowBits), uint64(d.Bytes), uint64(d.Uploaded))
	for _, text := range []string{d.Name, d.Profile, string(d.Status), d.Policy} {
		w.Text(text)
	}
	w.Fixed(d.Owner[:])
	w.Fixed(d.Fingerprint[:])
	d.Privacy.appendTo(&w)
	return w
}

func (d *Dataset) decode(r *wire.Reader) {
	d.Rows, d.K, d.CooldownSeconds = int(r.Uint()), r.Uint(), r.Uint()
	d.RowBits, d.Bytes, d.Uploaded = int(r.Uint()), int64(r.Uint()), int64(r.Uint())
	d.Name, d.Profile, d.Status, d.Policy = r.Text(), r.Text(), Status(r.Text()), r.Text()
	d.Owner, d.Fingerprint = r.Array32(), r.Array32()
	if r.Len() > 0 {
		d.Privacy = Privacy{r.Uint(), r.Uint()}
	}
}

func (s state) save(d *Dataset) error { return s.ctx.Set(datasetKey(d.ID), d.encode()) }

func (s state) announce(kind string, d *Dataset) error {
	return s.emit(kind, "dataset", strconv.FormatUint(d.ID, 10), "name", d.Name, "owner", d.Owner.String())
}

// Validate reports why the chain would refuse a description.
func (d Description) Validate() error { return d.validate(filtervm.JobVersion) }

func (d Description) validate(newestFormat int) error {
	if err := contracts.CheckName(d.Name); err != nil {
		return err
	}
	if len(d.Schema) > MaxColumns {
		return fmt.Errorf("%w: %d columns; the limit is %d", ErrInvalidDataset, len(d.Schema), MaxColumns)
	}
	if err := d.Schema.Validate(); err != nil {
		return err
	}
	profile, err := fhe.Named(d.Profile)
	switch {
	case err != nil:
		return fmt.Errorf("%w: %.40q", filtervm.ErrUnknownProfile, d.Profile)
	case profile.Format > newestFormat:
		return fmt.Errorf("%w: %s needs protocol 2", filtervm.ErrUnknownProfile, d.Profile)
	case d.Schema.Version() > profile.Format:
		return fmt.Errorf("the schema %w, and the profile %s is of format 1", filtervm.ErrNeedsVersion2, d.Profile)
	case d.Rows < 1:
		return fmt.Errorf("%w: it has no rows", ErrInvalidDataset)
	case d.Rows > profile.MaxRows():
		return fmt.Errorf("%w: %d, and %s takes %d", filtervm.ErrTooManyRows, d.Rows, d.Profile, profile.MaxRows())
	case d.K > uint64(d.Rows):
		return fmt.Errorf("%w: k is %d and there are only %d rows, so every answer would be suppressed", ErrInvalidDataset, d.K, d.Rows)
	case d.CooldownSeconds > MaxCooldownSeconds:
		return fmt.Errorf("%w: the cooldown is over %d seconds", ErrInvalidDataset, uint64(MaxCooldownSeconds))
	}
	if err := d.checkPrivacy(profile); err != nil {
		return err
	}
	layout, err := d.Layout()
	if err == nil && layout.Chunks() > MaxChunks {
		return fmt.Errorf("%w: it needs %d chunks (%d MB), and the limit is %d; publish fewer or narrower columns",
			ErrInvalidDataset, layout.Chunks(), layout.Bytes()/1e6, MaxChunks)
	}
	return err
}

func (s state) create(args []byte) ([]byte, error) {
	description, err := contracts.DecodeJSON[Description](s.ctx, args)
	if err != nil {
		return nil, err
	}
	if !s.ctx.Protocol().Privacy && spellsPrivacy(args) {
		return nil, fmt.Errorf("%w: a private dataset needs protocol 2", contracts.ErrBadArguments)
	}
	if s.newestFormat() == 1 {
		if err := checkFormat1(args); err != nil {
			return nil, err
		}
	}
	if err := s.ctx.Meter().Charge(priceSchema, uint64(len(args))); err != nil {
		return nil, err
	}
	if err := description.validate(s.newestFormat()); err != nil {
		return nil, err
	}
	if params, err := s.Params(); err != nil {
		return nil, err
	} else if len(params.Custodians) == 0 {
		return nil, ErrNoCustodians
	}
	if taken, err := s.number(namePrefix + description.Name); err != nil {
		return nil, err
	} else if taken != 0 {
		return nil, fmt.Errorf("%w: %q", ErrDatasetExists, description.Name)
	}
	layout, err := description.Layout()
	if err != nil {
		return nil, err
	}
	d := &Dataset{Description: description, Owner: s.ctx.Caller(), Status: Uploading, RowBits: layout.parts.RowBits(), Bytes: layout.Bytes()}
	if d.ID, err = s.nextID(lastDatasetKey); err != nil {
		return nil, err
	}
	if err := s.ctx.Set(namePrefix+d.Name, encodeNumber(d.ID)); err != nil {
		return nil, err
	}
	if err := s.ctx.Set(schemaKey(d.ID), encodeSchema(d.Schema)); err != nil {
		return nil, err
	}
	if err := s.save(d); err != nil {
		return nil, err
	}
	if err := s.hold(d, 0); err != nil {
		return nil, err
	}
	return encodeNumber(d.ID), s.announce("created", d)
}

// owned passes on a lookup's result if the dataset exists and is the caller's.
func (s state) owned(d *Dataset, err error) (*Dataset, error) {
	switch {
	case err != nil:
		return nil, err
	case d.Status == Deleted:
		return nil, fmt.Errorf("%w: %q was deleted", ErrDatasetNotFound, d.Name)
	case d.Owner != s.ctx.Caller():
		return nil, fmt.Errorf("%w: %q belongs to %s", ErrNotOwner, d.Name, d.Owner)
	}
	return d, nil
}

// delete leaves the dataset's open jobs to the end of the block.
func (s state) delete(args []byte) ([]byte, error) {
	a, err := contracts.DecodeJSON[Delete](s.ctx, args)
	if err != nil {
		return nil, err
	}
	d, err := s.owned(s.named(a.Dataset))
	if err != nil {
		return nil, err
	}
	if err := s.deleteContent(d); err != nil {
		return nil, err
	}
	if err := s.ctx.Delete(namePrefix + d.Name); err != nil {
		return nil, err
	}
	if err := s.release(d); err != nil {
		return nil, err
	}
	if err := s.dropPending(d); err != nil {
		return nil, err
	}
	d.Status, d.Uploaded = Deleted, 0
	if err := s.save(d); err != nil {
		return nil, err
	}
	return nil, s.announce("deleted", d)
}

func (s state) attach(args []byte) ([]byte, error) {
	a, err := contracts.DecodeJSON[Attach](s.ctx, args)
	if err != nil {
		return nil, err
	}
	d, err := s.owned(s.named(a.Dataset))
	if err != nil {
		return nil, err
	}
	if err := guard.Attachable(s.ctx, a.Policy); err != nil {
		return nil, err
	}
	d.Policy = a.Policy
	return nil, s.save(d)
}

func (s state) detach(args []byte) ([]byte, error) {
	a, err := contracts.DecodeJSON[Detach](s.ctx, args)
	if err != nil {
		return nil, err
	}
	d, err := s.owned(s.named(a.Dataset))
	if err != nil {
		return nil, err
	}
	d.Policy = ""
	return nil, s.save(d)
}
