package publish

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts/dataset"
)

// readCommittee returns the keys to which the dataset's key is dealt. If there
// is a genesis, the node must agree with it.
func readCommittee(ctx context.Context, node *client.Client, genesis []byte) ([][32]byte, error) {
	params, err := node.DatasetReader(ctx).Params()
	if err != nil {
		return nil, err
	}
	if err := params.Validate(); err != nil {
		return nil, fmt.Errorf("%w: %w", client.ErrBadAnswer, err)
	}
	if genesis == nil {
		return params.SealingKeys(), nil
	}
	var trusted struct {
		AppState struct {
			Contracts struct {
				Dataset dataset.Params `json:"dataset"`
			} `json:"contracts"`
		} `json:"app_state"`
	}
	if err := json.Unmarshal(genesis, &trusted); err != nil {
		return nil, fmt.Errorf("the trusted genesis: %w", err)
	}
	if !slices.Equal(params.Custodians, trusted.AppState.Contracts.Dataset.Custodians) {
		return nil, fmt.Errorf("%w: the node at %s names other custodians than the genesis", client.ErrUnverified, node.URL())
	}
	return params.SealingKeys(), nil
}
