package dataset

import (
	"errors"
	"slices"
	"strconv"

	"github.com/quintet-chain/quintet/contracts"
)

// Governance reaches these methods by a type assertion on [New]'s value. Each
// takes the dataset contract's own context.

const (
	// maxStrandedNames bounds the names that Stranded returns.
	maxStrandedNames = 10
	// reportEnvelopeBytes is more than a transaction adds around a report.
	reportEnvelopeBytes = 1024
)

// Upgrade lists the datasets of protocol 1, which are all with committee 0. It
// runs once, unmetered, before the first call under committees.
func (contract) Upgrade(ctx *contracts.Context) error {
	var names []string
	err := ctx.Scan(namePrefix, "", func(key string, _ []byte) (bool, error) {
		names = append(names, key[len(namePrefix):])
		return true, nil
	})
	if err != nil {
		return err
	}
	s := newState(ctx)
	for _, name := range names {
		d, err := s.named(name)
		if err != nil {
			return err
		}
		if err := s.enlist(d); err != nil {
			return err
		}
	}
	return nil
}

// Reseat starts a new committee of the first [MaxCustodians] custodians, unless
// they are the newest already. An empty one takes no datasets. It fails only on
// keys that [Params.Validate] refuses.
func (contract) Reseat(ctx *contracts.Context, custodians []Custodian) error {
	s := newState(ctx)
	params, err := s.Params()
	if errors.Is(err, ErrNoCustodians) { // the chain has never hosted this contract
		return nil
	} else if err != nil {
		return err
	}
	if custodians = custodians[:min(len(custodians), MaxCustodians)]; slices.Equal(custodians, params.Custodians) {
		return nil
	}
	params.Custodians = custodians
	if err := params.Validate(); err != nil {
		return err
	}
	former, err := s.NewestCommittee()
	if err != nil {
		return err
	}
	number, err := s.nextID(lastCommitteeKey)
	if err != nil {
		return err
	}
	// Committee 0 gets its record only now.
	for _, c := range []Committee{former, {number, custodians, max(former.largest, len(former.Custodians))}} {
		if err := ctx.Set(committeeKey(c.Number), c.encode()); err != nil {
			return err
		}
	}
	if err := ctx.Set(paramsKey, params.encode()); err != nil {
		return err
	}
	return s.emit("committee", "committee", strconv.FormatUint(number, 10), "custodians", strconv.Itoa(len(params.Custodians)))
}

// Stranded counts the sealed datasets that have fewer than 2f+1 of their committee
// among the given custodians, and names the first ten. It only reads, and its work
// grows with the committees that hold a dataset, not with the datasets.
func (contract) Stranded(ctx *contracts.Context, custodians []Custodian) (names []string, count uint64, err error) {
	var held []uint64
	err = ctx.Scan(livePrefix, "", func(key string, _ []byte) (bool, error) {
		number, err := strconv.ParseUint(key[len(livePrefix):], 10, 64)
		held = append(held, number)
		return true, err
	})
	if err != nil {
		return nil, 0, err
	}
	slices.Sort(held)
	s := newState(ctx)
	for _, number := range held {
		c, err := s.Committee(number)
		if err != nil {
			return nil, 0, err
		}
		quorum := 2*c.Faults() + 1
		staying := slices.DeleteFunc(c.Custodians, func(one Custodian) bool { return !slices.Contains(custodians, one) })
		if len(staying) >= quorum {
			continue
		}
		live, err := s.number(liveKey(number))
		if err != nil {
			return nil, 0, err
		}
		count += live
		if len(names) == maxStrandedNames {
			continue
		}
		prefix := heldPrefix(number)
		err = ctx.Scan(prefix, "", func(key string, _ []byte) (bool, error) {
			names = append(names, key[len(prefix):])
			return len(names) < maxStrandedNames, nil
		})
		if err != nil {
			return nil, 0, err
		}
	}
	return names, count, nil
}

// InUse reports whether any sealed dataset exists, or a job that has not ended
// and so may hold an escrow. It only reads.
func (contract) InUse(ctx *contracts.Context) (exists bool, err error) {
	for _, prefix := range []string{livePrefix, duePrefix} {
		err = ctx.Scan(prefix, "", func(string, []byte) (bool, error) {
			exists = true
			return false, nil
		})
		if err != nil || exists {
			return exists, err
		}
	}
	running, err := newState(ctx).Queue()
	return len(running) > 0, err
}

// ReportTxBytes returns a transaction size that holds the largest report.
func (contract) ReportTxBytes() int { return MaxReportBytes + reportEnvelopeBytes }
