package governance

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/protocol"
)

// Order is the council and the settings that a change leads to.
type Order struct {
	Council  gov.Council
	Settings *protocol.Settings // nil if they stay
	// Initialize has the parameters of each contract that the chain hosts for the
	// first time.
	Initialize map[string]json.RawMessage
}

// plan works out a change, or says why it cannot be made. Its verdict is part of
// consensus, so it does not depend on what this release can run: see [Contract.Screen].
func (c *Contract) plan(ctx *contracts.Context, council gov.Council, change gov.Change) (order Order, err error) {
	if err := checkForm(change); err != nil {
		return Order{}, err
	}
	order.Council = council
	switch {
	case len(change.Set) > 0:
		order.Settings, err = c.withParams(ctx, change.Set)
	case len(change.Contracts) > 0:
		order.Settings, order.Initialize, err = c.withContracts(ctx, change)
	case change.Upgrade != nil:
		order.Council.Upgrade, err = c.schedule(ctx, council, *change.Upgrade)
	case change.AddMember != nil:
		order.Council.Members = append(slices.Clone(council.Members), *change.AddMember)
		err = checkNewcomer(council.Members, *change.AddMember)
	default:
		order.Council.Members, err = without(ctx, council.Members, change)
	}
	return order, err
}

func checkForm(change gov.Change) error {
	kinds := 0
	for _, given := range []bool{len(change.Set) > 0, len(change.Contracts) > 0, change.Upgrade != nil, change.AddMember != nil, change.RemoveMember != nil} {
		if given {
			kinds++
		}
	}
	switch {
	case kinds != 1:
		return fmt.Errorf("%w: it must change one of parameters, contracts, the protocol or a member, and changes %d", gov.ErrBadProposal, kinds)
	case len(change.Genesis) > 0 && len(change.Contracts) == 0:
		return fmt.Errorf("%w: genesis goes only with contracts", gov.ErrBadProposal)
	case change.StrandDatasets && change.RemoveMember == nil:
		return fmt.Errorf("%w: strand_datasets goes only with remove_member", gov.ErrBadProposal)
	}
	return nil
}

func (c *Contract) schedule(ctx *contracts.Context, council gov.Council, upgrade gov.Upgrade) (*gov.Upgrade, error) {
	switch current := c.settings.Version; {
	case upgrade.Protocol == current && council.Upgrade != nil:
		return nil, nil
	case upgrade.Protocol != current+1:
		return nil, fmt.Errorf("%w: the chain runs protocol %d, so the next is %d, not %d", gov.ErrBadProposal, current, current+1, upgrade.Protocol)
	case upgrade.Height < ctx.Height()+2:
		return nil, fmt.Errorf("%w: block %d is too early for an upgrade, as the chain is at block %d", gov.ErrBadProposal, upgrade.Height, ctx.Height())
	}
	return &upgrade, nil
}

func (c *Contract) withContracts(ctx *contracts.Context, change gov.Change) (*protocol.Settings, map[string]json.RawMessage, error) {
	founded, err := load[charter](ctx, charterKey)
	if err != nil {
		return nil, nil, err
	}
	initialize := map[string]json.RawMessage{}
	for i, name := range change.Contracts {
		if err := contracts.CheckName(name); err != nil {
			return nil, nil, badProposal("a contract", err)
		} else if slices.Contains(change.Contracts[:i], name) {
			return nil, nil, fmt.Errorf("%w: it names the contract %s twice", gov.ErrBadProposal, name)
		} else if !slices.Contains(founded.Hosted, name) {
			initialize[name] = change.Genesis[name]
		}
	}
	for _, name := range slices.Sorted(maps.Keys(change.Genesis)) {
		if _, isNew := initialize[name]; !isNew {
			return nil, nil, fmt.Errorf("%w: it has a genesis for %.64q, which is not a contract that the chain would host for the first time", gov.ErrBadProposal, name)
		}
	}
	switch {
	case len(founded.Hosted)+len(initialize) > maxContracts:
		return nil, nil, fmt.Errorf("%w: a chain hosts at most %d contracts in its life", gov.ErrBadProposal, maxContracts)
	case !slices.Contains(change.Contracts, gov.Name):
		return nil, nil, fmt.Errorf("%w: without the contract %s no vote could undo it", gov.ErrWouldHalt, gov.Name)
	}
	if err := checkDatasetsHosted(ctx, change.Contracts); err != nil {
		return nil, nil, err
	}
	next := c.settings.Clone()
	next.Params["contracts"], err = json.Marshal(change.Contracts)
	return next, initialize, err
}

const maxContracts = 256
