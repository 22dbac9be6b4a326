package dataset

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/quintet-chain/quintet/contracts"
)

// The contract's queries. Each takes a [Query] as JSON.
const (
	QueryParams   = "params"   // answers the [Params]
	QueryDatasets = "datasets" // answers a [contracts.Page] of [Dataset], without schemas and descriptions
	QueryDataset  = "dataset"  // answers a [Dataset]
	QueryProgress = "progress" // answers a dataset's [Progress]
	QueryQueue    = "queue"    // answers one [contracts.Page] of every running [Job], oldest first
	QueryPending  = "pending"  // answers a [contracts.Page] of the ids of a dataset's pending jobs, oldest first
	QuerySpending = "spending" // answers a private dataset's [Spending]
	QueryJob      = "job"      // answers a [Job]
)

// Query says what a query is about.
type Query struct {
	Name  string `json:"name,omitzero"`
	Job   uint64 `json:"job,omitzero"`
	After string `json:"after,omitzero"` // the Next of the previous page
}

func (contract) Query(ctx *contracts.Context, method string, args []byte) ([]byte, error) {
	var q Query
	if len(args) > 0 {
		var err error
		if q, err = contracts.DecodeJSON[Query](ctx, args); err != nil {
			return nil, err
		}
	}
	s := newState(ctx)
	switch method {
	case QueryParams:
		return asJSON(s.Params())
	case QueryDatasets:
		return asJSON(s.list(q.After))
	case QueryDataset:
		return asJSON(s.withTerms(s.Dataset(q.Name)))
	case QueryPending:
		return asJSON(s.listPending(q))
	case QueryProgress:
		d, err := s.named(q.Name)
		if err != nil {
			return nil, err
		}
		return asJSON(s.progress(d))
	case QuerySpending:
		d, err := s.named(q.Name)
		if err != nil {
			return nil, err
		}
		return asJSON(s.Spending(d.ID))
	case QueryQueue:
		return asJSON(s.queued())
	case QueryJob:
		return asJSON(s.priced(q.Job))
	}
	return nil, fmt.Errorf("%w: %s has no query %.40q", contracts.ErrUnknownMethod, Name, method)
}

func asJSON[T any](answer T, err error) ([]byte, error) {
	if err != nil {
		return nil, err
	}
	return json.Marshal(answer)
}

func (s state) withTerms(d *Dataset, err error) (*Dataset, error) {
	if err == nil {
		d.Terms, err = s.Terms(d.ID)
	}
	return d, err
}

func (s state) priced(id uint64) (*Job, error) {
	j, err := s.Job(id)
	if err == nil {
		j.Price, err = s.JobPrice(id)
	}
	return j, err
}

func (s state) listPending(q Query) (page contracts.Page[uint64], err error) {
	d, err := s.named(q.Name)
	if err != nil {
		return page, err
	}
	after, err := strconv.ParseUint(cmp.Or(q.After, "0"), 10, 64)
	if err != nil {
		return page, fmt.Errorf("%w: after is %.40q, and must be a job's id", contracts.ErrBadArguments, q.After)
	}
	ids, err := s.indexed(pendingPrefix(d.ID), pendingPrefix(d.ID)+sortable(after), MaxPage+1)
	if page.Items = append([]uint64{}, ids[:min(len(ids), MaxPage)]...); len(ids) > MaxPage {
		page.Next = strconv.FormatUint(ids[MaxPage-1], 10)
	}
	return page, err
}

func (s state) list(after string) (contracts.Page[*Dataset], error) {
	page := contracts.Page[*Dataset]{Items: []*Dataset{}}
	if after != "" {
		after = namePrefix + after
	}
	err := s.ctx.Scan(namePrefix, after, func(key string, _ []byte) (bool, error) {
		if len(page.Items) == MaxPage {
			page.Next = page.Items[MaxPage-1].Name
			return false, nil
		}
		d, err := s.withTerms(s.named(key[len(namePrefix):]))
		if err != nil {
			return false, err
		}
		d.About, page.Items = "", append(page.Items, d)
		return true, nil
	})
	return page, err
}

func (s state) queued() (contracts.Page[*Job], error) {
	list := contracts.Page[*Job]{Items: []*Job{}}
	ids, err := s.Queue()
	if err != nil {
		return list, err
	}
	for _, id := range ids {
		j, err := s.priced(id)
		if err != nil {
			return list, err
		}
		list.Items = append(list.Items, j)
	}
	return list, nil
}
