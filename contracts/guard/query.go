package guard

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
)

// pageSize is the most sets that one "list" query returns.
const pageSize = 1000

// GetArgs is the JSON argument of the query "get", which answers with a [Deployed].
type GetArgs struct {
	Owner contracts.Key `json:"owner"`
	Name  string        `json:"name"`
}

// ListArgs is the JSON argument of the query "list", which answers with a [Page].
type ListArgs struct {
	Owner contracts.Key `json:"owner"`
	After string        `json:"after,omitempty"` // the last name of the page before
}

// Page is part of an owner's sets, by name.
type Page struct {
	Sets []Summary `json:"sets"`
	More bool      `json:"more"`
}

func (contract) Query(ctx *contracts.Context, method string, args []byte) ([]byte, error) {
	switch method {
	case "get":
		return answer(ctx, args, get)
	case "list":
		return answer(ctx, args, list)
	}
	return nil, fmt.Errorf("%w: %.64q", contracts.ErrUnknownMethod, method)
}

func answer[Args, Result any](ctx *contracts.Context, encoded []byte, query func(*contracts.Context, Args) (Result, error)) ([]byte, error) {
	args, err := contracts.DecodeJSON[Args](ctx, encoded)
	if err != nil {
		return nil, err
	}
	result, err := query(ctx, args)
	if err != nil {
		return nil, err
	}
	return json.Marshal(result)
}

func get(ctx *contracts.Context, args GetArgs) (*Deployed, error) {
	return readerOf(ctx).set(ctx.Meter(), args.Owner, args.Name)
}

func list(ctx *contracts.Context, args ListArgs) (Page, error) {
	page, prefix := Page{Sets: []Summary{}}, recordKey(args.Owner, "")
	err := ctx.Scan(prefix, prefix+args.After, func(key string, value []byte) (bool, error) {
		if page.More = len(page.Sets) == pageSize; page.More {
			return false, nil
		}
		summary, err := decodeSummary(args.Owner, strings.TrimPrefix(key, prefix), value)
		page.Sets = append(page.Sets, summary)
		return true, err
	})
	return page, err
}
