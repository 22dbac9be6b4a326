package cli

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/testnet"
)

// The node that a command talks to may be one of the custodians that are allowed
// to lie. So on the home's testnet, what guards a dataset is checked unasked.

// datasetOwnNode reports whether the command talks to a node that this home runs.
func (c *cli) datasetOwnNode() bool {
	_, err := testnet.ReadInfo(c.home)
	return c.node == "" && errors.Is(err, os.ErrNotExist)
}

// datasetGenesis returns the genesis that names the custodians, or nil if the
// node verifies them or has to be believed.
func (c *cli) datasetGenesis(node *client.Client) ([]byte, error) {
	if node.Verifies() || c.datasetOwnNode() {
		return nil, nil
	}
	if c.node != "" {
		c.notef("without --verify, %s says who the custodians are, and could so read every row", c.node)
		return nil, nil
	}
	genesis, err := os.ReadFile(testnet.GenesisFile(c.home))
	if err != nil {
		return nil, fmt.Errorf("checking the custodians needs the home's genesis: %w", err)
	}
	return genesis, nil
}

// datasetWitness returns a verifying client with which to read again what a node
// said, or nil if the node's answers are verified or have to be believed.
func (c *cli) datasetWitness(ctx context.Context, node *client.Client, what string) (*client.Client, error) {
	if node.Verifies() || c.datasetOwnNode() {
		return nil, nil
	}
	if c.node != "" {
		c.notef("without --verify, %s is taken on the word of %s", what, c.node)
		return nil, nil
	}
	verifying := *c
	verifying.verify = true
	return verifying.client(ctx)
}
