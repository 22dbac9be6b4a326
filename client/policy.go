package client

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/guard"
)

// PolicySet returns a set that the owner has deployed. A verifying client
// checks its proofs.
func (c *Client) PolicySet(ctx context.Context, owner contracts.Key, name string) (*guard.Deployed, error) {
	return guard.Reader(func(key string) ([]byte, error) { return c.Get(ctx, guard.Name, key) }).Set(owner, name)
}

// PolicySets lists the sets that the owner has deployed, by name.
func (c *Client) PolicySets(ctx context.Context, owner contracts.Key) ([]guard.Summary, error) {
	sets, args := []guard.Summary{}, guard.ListArgs{Owner: owner}
	for {
		request, err := json.Marshal(args)
		if err != nil {
			return nil, err
		}
		answer, err := c.Query(ctx, guard.Name, "list", request)
		if err != nil {
			return nil, err
		}
		var page guard.Page
		if err := json.Unmarshal(answer, &page); err != nil {
			return nil, fmt.Errorf("%w: a list of policy sets: %w", ErrBadAnswer, err)
		}
		if sets = append(sets, page.Sets...); !page.More {
			return sets, nil
		}
		if len(page.Sets) == 0 || sets[len(sets)-1].Name <= args.After {
			return nil, fmt.Errorf("%w: a page of policy sets leads nowhere", ErrBadAnswer)
		}
		args.After = sets[len(sets)-1].Name
	}
}
