package connect

import (
	"context"
	"errors"
	"os"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/testnet"
)

// A node may be one of the custodians that are allowed to lie. So on the home's
// testnet, what guards a dataset is verified unasked: the committee, the schema
// and a job's answer.

// Unchecked reports whether those facts rest on the word of a node that the user
// named, who should then be told.
func (c Config) Unchecked(node *client.Client) bool { return c.Node != "" && !node.Verifies() }

// Witness returns a verifying client with which to read those facts again. It
// returns nil if node verifies, is the home's own or its dev chain, or is
// [Config.Unchecked].
func (c Config) Witness(ctx context.Context, node *client.Client) (*client.Client, error) {
	if node.Verifies() || c.Node != "" {
		return nil, nil
	}
	if info, err := testnet.ReadInfo(c.Home); errors.Is(err, os.ErrNotExist) || info.Dev {
		return nil, nil
	}
	c.Verify = true
	return c.Client(ctx)
}
