package dataset

import (
	"encoding/json"
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
)

// Query is the JSON argument of every query:
//
//	params                  the custodians and the queue's limits
//	list     {after}        datasets by name, without schemas
//	show     {name}         one dataset
//	progress {name}         the chunks that its upload lacks
//	queue                   the open jobs, oldest first
//	job      {job}          one job
type Query struct {
	Name  string `json:"name,omitempty"`
	After string `json:"after,omitempty"`
	Job   uint64 `json:"job,omitempty"`
}

// Page is the answer to the query "list".
type Page struct {
	Datasets []*Dataset `json:"datasets"`
	More     bool       `json:"more"`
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
	case "params":
		return asJSON(s.Params())
	case "list":
		return asJSON(s.list(q.After))
	case "show":
		return asJSON(s.Dataset(q.Name))
	case "progress":
		d, err := s.named(q.Name)
		if err != nil {
			return nil, err
		}
		return asJSON(s.progress(d))
	case "queue":
		return asJSON(s.queued())
	case "job":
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

func (s state) list(after string) (Page, error) {
	page := Page{Datasets: []*Dataset{}}
	if after != "" {
		after = namePrefix + after
	}
	err := s.ctx.Scan(namePrefix, after, func(key string, _ []byte) (bool, error) {
		if page.More = len(page.Datasets) == MaxPage; page.More {
			return false, nil
		}
		d, err := s.named(key[len(namePrefix):])
		page.Datasets = append(page.Datasets, d)
		return true, err
	})
	return page, err
}

type jobList struct {
	Jobs []*Job `json:"jobs"`
}

func (s state) queued() (jobList, error) {
	list := jobList{[]*Job{}}
	ids, err := s.Queue()
	if err != nil {
		return list, err
	}
	for _, id := range ids {
		j, err := s.Job(id)
		if err != nil {
			return list, err
		}
		list.Jobs = append(list.Jobs, j)
	}
	return list, nil
}
