package client

import (
	"context"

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
	return list[guard.Summary](ctx, c, guard.Name, guard.QuerySets, func(after string) guard.Query {
		return guard.Query{Owner: owner, After: after}
	})
}
