package client

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
)

// list joins the pages of a contract's query, whose argument comes from query.
func list[T, Query any](ctx context.Context, c *Client, contract, method string, query func(after string) Query) ([]T, error) {
	items := []T{}
	for after := ""; ; {
		args, err := json.Marshal(query(after))
		if err != nil {
			return nil, err
		}
		answer, err := c.Query(ctx, contract, method, args)
		if err != nil {
			return nil, err
		}
		var page contracts.Page[T]
		if err := json.Unmarshal(answer, &page); err != nil {
			return nil, fmt.Errorf("%w to %s.%s: %w", ErrBadAnswer, contract, method, err)
		}
		if items = append(items, page.Items...); page.Next == "" {
			return items, nil
		}
		if len(page.Items) == 0 || page.Next <= after {
			return nil, fmt.Errorf("%w: a page of %s leads nowhere", ErrBadAnswer, method)
		}
		after = page.Next
	}
}
