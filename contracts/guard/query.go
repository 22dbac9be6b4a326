package guard

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
)

// The contract's queries. Each takes a [Query] as JSON.
const (
	QuerySets = "sets" // answers a [contracts.Page] of [Summary]
	QuerySet  = "set"  // answers a [Deployed]
)

// pageSize is the most sets in a page.
const pageSize = 1000

// Query says what a query is about.
type Query struct {
	Owner contracts.Key `json:"owner"`
	Name  string        `json:"name,omitzero"`
	After string        `json:"after,omitzero"` // the Next of the previous page
}

func (contract) Query(ctx *contracts.Context, method string, args []byte) ([]byte, error) {
	switch method {
	case QuerySet:
		return answer(ctx, args, get)
	case QuerySets:
		return answer(ctx, args, list)
	}
	return nil, fmt.Errorf("%w: %.64q", contracts.ErrUnknownMethod, method)
}

func answer[Result any](ctx *contracts.Context, args []byte, query func(*contracts.Context, Query) (Result, error)) ([]byte, error) {
	q, err := contracts.DecodeJSON[Query](ctx, args)
	if err != nil {
		return nil, err
	}
	result, err := query(ctx, q)
	if err != nil {
		return nil, err
	}
	return json.Marshal(result)
}

func get(ctx *contracts.Context, q Query) (*Deployed, error) {
	return readerOf(ctx).set(ctx.Meter(), q.Owner, q.Name)
}

func list(ctx *contracts.Context, q Query) (contracts.Page[Summary], error) {
	page, prefix := contracts.Page[Summary]{Items: []Summary{}}, recordKey(q.Owner, "")
	err := ctx.Scan(prefix, prefix+q.After, func(key string, value []byte) (bool, error) {
		if len(page.Items) == pageSize {
			page.Next = page.Items[pageSize-1].Name
			return false, nil
		}
		summary, err := decodeSummary(q.Owner, strings.TrimPrefix(key, prefix), value)
		page.Items = append(page.Items, summary)
		return true, err
	})
	return page, err
}
