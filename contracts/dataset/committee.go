package dataset

import (
	"fmt"
	"strconv"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/internal/wire"
)

// Committees have records of their own, as clients of protocol 1 accept no
// further field in the others. Where one is absent, committee 0 is meant.
const (
	lastCommitteeKey = "last/committee"
	livePrefix       = "live/"
)

func committeeKey(number uint64) string { return fmt.Sprintf("committee/%d", number) }
func pinKey(dataset uint64) string      { return fmt.Sprintf("pin/%d", dataset) }

// liveKey counts a committee's sealed datasets, and the keys under heldPrefix name
// them. An upload has no deal to strand, and anyone can start one for next to nothing.
func liveKey(committee uint64) string    { return livePrefix + strconv.FormatUint(committee, 10) }
func heldPrefix(committee uint64) string { return fmt.Sprintf("held/%d/", committee) }

// Committee is the custodians to whom a dataset's key is dealt. Number 0 is that
// of the genesis, and each change of custodians starts the next.
type Committee struct {
	Number     uint64      `json:"number"`
	Custodians []Custodian `json:"custodians"`

	largest int // the most custodians that an earlier committee had
}

func (c Committee) encode() []byte {
	return appendCustodians(record.New(uint64(c.largest)), c.Custodians)
}

func (c *Committee) decode(r *wire.Reader) {
	c.largest, c.Custodians = record.ReadIndex(r), decodeCustodians(r)
}

// Weakened reports whether each custodian holds a whole key, although an earlier
// committee allowed for a faulty one.
func (c Committee) Weakened() bool { return c.Faults() == 0 && threshold.Faults(c.largest) > 0 }

// Faults returns f, the number of custodians who may be down or lying.
func (c Committee) Faults() int { return threshold.Faults(len(c.Custodians)) }

// SealingKeys lists the custodians' HPKE keys in order.
func (c Committee) SealingKeys() [][32]byte { return Params{Custodians: c.Custodians}.SealingKeys() }

// NewestCommittee returns the committee that new datasets take.
func (r Reader) NewestCommittee() (Committee, error) {
	number, err := r.number(lastCommitteeKey)
	if err != nil {
		return Committee{}, err
	}
	return r.Committee(number)
}

// CommitteeOf returns the committee that holds a dataset.
func (r Reader) CommitteeOf(dataset uint64) (Committee, error) {
	p, err := r.pin(dataset)
	if err != nil {
		return Committee{}, err
	}
	return r.Committee(p.committee)
}

// Committee returns a committee by its number.
func (r Reader) Committee(number uint64) (Committee, error) {
	c, absent := Committee{Number: number}, fmt.Errorf("committee %d: %w", number, contracts.ErrNotFound)
	if number == 0 {
		// Until the first change it is in the parameters alone. They are read
		// first, so that a change between the two reads does no harm.
		params, err := r.Params()
		if err != nil {
			return c, err
		}
		c.Custodians, absent = params.Custodians, nil
	}
	err := r.load(committeeKey(number), absent, c.decode)
	return c, err
}

// custodiansOf returns a dataset's custodians, given the newest.
func (s state) custodiansOf(dataset uint64, params Params) ([]Custodian, error) {
	if !s.ctx.Protocol().Committees {
		return params.Custodians, nil
	}
	c, err := s.CommitteeOf(dataset)
	return c.Custodians, err
}

// pin ties a dataset to a committee.
type pin struct {
	committee uint64
	// lastJob is the chain's newest job when the key was last dealt again.
	lastJob uint64
}

func (r Reader) pin(dataset uint64) (p pin, err error) {
	err = r.load(pinKey(dataset), nil, func(in *wire.Reader) { p = pin{in.Uint(), in.Uint()} })
	return p, err
}

// superseded reports whether a job was opened under an earlier deal.
func (s state) superseded(j *Job) (bool, error) {
	if !s.ctx.Protocol().Committees {
		return false, nil
	}
	p, err := s.pin(j.DatasetID)
	return j.ID <= p.lastJob, err
}

// hold gives a dataset to the newest committee.
func (s state) hold(d *Dataset, lastJob uint64) error {
	if !s.ctx.Protocol().Committees {
		return nil
	}
	committee, err := s.number(lastCommitteeKey)
	if err != nil {
		return err
	}
	if err := s.ctx.Set(pinKey(d.ID), record.New(committee, lastJob)); err != nil {
		return err
	}
	return s.enlist(d)
}

// enlist puts a dataset, once it is sealed, on its committee's list.
func (s state) enlist(d *Dataset) error {
	if !s.ctx.Protocol().Committees || d.Status != Ready {
		return nil
	}
	p, err := s.pin(d.ID)
	if err != nil {
		return err
	}
	if err := s.ctx.Set(heldPrefix(p.committee)+d.Name, encodeNumber(d.ID)); err != nil {
		return err
	}
	_, err = s.nextID(liveKey(p.committee))
	return err
}

// release takes a dataset off its committee's list. The pin stays, for its jobs.
func (s state) release(d *Dataset) error {
	if !s.ctx.Protocol().Committees || d.Status != Ready {
		return nil
	}
	p, err := s.pin(d.ID)
	if err != nil {
		return err
	}
	if err := s.ctx.Delete(heldPrefix(p.committee) + d.Name); err != nil {
		return err
	}
	live, err := s.number(liveKey(p.committee))
	if err != nil {
		return err
	}
	if live <= 1 {
		return s.ctx.Delete(liveKey(p.committee))
	}
	return s.ctx.Set(liveKey(p.committee), encodeNumber(live-1))
}
