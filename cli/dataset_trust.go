package cli

import (
	"context"

	"github.com/quintet-chain/quintet/client"
)

// datasetWitness returns a verifying client with which to read again what a node
// said, or nil if the node's answers are verified or have to be believed.
func (c *cli) datasetWitness(ctx context.Context, node *client.Client, what string) (*client.Client, error) {
	config, err := c.connection()
	if err != nil {
		return nil, err
	}
	if config.Unchecked(node) {
		c.notef("without --verify, %s is taken on the word of %s", what, node.URL())
	}
	witness, err := config.Witness(ctx, node)
	return witness, connectAdvice(err)
}
