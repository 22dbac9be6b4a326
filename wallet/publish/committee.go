package publish

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts/dataset"
)

// readCommittee returns the newest committee. A node's word for it is checked
// with the witness or the genesis, unless it names the one checked before.
func (u *Upload) readCommittee(ctx context.Context) (dataset.Committee, error) {
	c, err := u.wallet.Client().NewestCommittee(ctx)
	if err != nil {
		return c, err
	}
	if u.Committee.Custodians == nil || !sameCommittee(c, u.Committee) {
		if c, err = u.checkCommittee(ctx, c); err != nil {
			return c, err
		}
	}
	if len(c.Custodians) == 0 {
		return c, dataset.ErrNoCustodians
	}
	if err := dataset.DefaultParams(c.Custodians).Validate(); err != nil {
		return c, fmt.Errorf("%w: %w", client.ErrBadAnswer, err)
	}
	return c, nil
}

func sameCommittee(a, b dataset.Committee) bool {
	return a.Number == b.Number && slices.Equal(a.Custodians, b.Custodians)
}

func (u *Upload) checkCommittee(ctx context.Context, claimed dataset.Committee) (dataset.Committee, error) {
	node, witness := u.wallet.Client(), u.options.Witness
	if witness == nil && u.options.Genesis != nil {
		first, err := genesisCommittee(u.options.Genesis)
		switch {
		case err != nil, sameCommittee(claimed, first):
			return first, err
		case claimed.Number == 0:
			return first, fmt.Errorf("%w: the node at %s names other custodians than the genesis", client.ErrUnverified, node.URL())
		}
		if witness, err = node.Verifying(client.Trust{Genesis: u.options.Genesis}); err != nil {
			return first, err
		}
	}
	if witness == nil {
		return claimed, nil
	}
	proved, err := witness.NewestCommittee(ctx)
	// The witness reads later, and may find a newer one.
	if err == nil && proved.Number <= claimed.Number && !sameCommittee(claimed, proved) {
		err = fmt.Errorf("%w: the node at %s names other custodians than the chain proves", client.ErrUnverified, node.URL())
	}
	return proved, err
}

func genesisCommittee(genesis []byte) (dataset.Committee, error) {
	var trusted struct {
		AppState struct {
			Contracts struct {
				Dataset dataset.Params `json:"dataset"`
			} `json:"contracts"`
		} `json:"app_state"`
	}
	if err := json.Unmarshal(genesis, &trusted); err != nil {
		return dataset.Committee{}, fmt.Errorf("the trusted genesis: %w", err)
	}
	return dataset.Committee{Custodians: trusted.AppState.Contracts.Dataset.Custodians}, nil
}
