package dataset

import (
	"encoding/json"
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
)

// The contract's queries. Each takes a [Query] as JSON.
const (
	QueryParams   = "params"   // answers the [Params]
	QueryDatasets = "datasets" // answers a [contracts.Page] of [Dataset], without schemas
	QueryDataset  = "dataset"  // answers a [Dataset]
	QueryProgress = "progress" // answers a dataset's [Progress]
	QueryQueue    = "queue"    // answers one [contracts.Page] of every open [Job], oldest first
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
		return asJSON(s.Dataset(q.Name))
	case QueryProgress:
		d, err := s.named(q.Name)
		if err != nil {
			return nil, err
		}
		return asJSON(s.progress(d))
	case QueryQueue:
		return asJSON(s.queued())
	case QueryJob:
		return asJSON(s.Job(q.Job))
	}
	return nil, fmt.Errorf("%w: %s has no query %.40q", contracts.ErrUnknownMethod, Name, method)
}

func asJSON[T any](answer T, err error) ([]byte, error) {
	if err != nil {
		return nil, err
	}
	return json.Marshal(answer)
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
		d, err := s.named(key[len(namePrefix):])
		page.Items = append(page.Items, d)
		return true, err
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
		j, err := s.Job(id)
		if err != nil {
			return list, err
		}
		list.Items = append(list.Items, j)
	}
	return list, nil
}
