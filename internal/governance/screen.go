package governance

import (
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/protocol"
)

// Local is what one node knows, and consensus does not.
type Local struct {
	Contracts []string // those in its binary
	Silent    [][]byte // addresses of the validators that have stopped signing
}

// Screen refuses a proposal or a vote that would halt this node, or the chain as
// this node sees it. It guards the mempool and simulations, never a block. A
// call that is wrong in any other way passes, and fails when it runs.
func (c *Contract) Screen(ctx *contracts.Context, call contracts.Call, local Local) error {
	council, err := councilOf(ctx)
	if err != nil || memberIndex(council.Members, call.Caller) < 0 {
		return nil
	}
	proposal, err := subject(ctx, call.Method, call.Args)
	if err != nil {
		return nil
	}
	change := proposal.Change
	for _, name := range change.Contracts {
		if !slices.Contains(local.Contracts, name) {
			return fmt.Errorf("%w: this node's binary has no contract %.64q; install one that has it first", gov.ErrWouldHalt, name)
		}
	}
	if change.Upgrade != nil && change.Upgrade.Protocol == c.settings.Version+1 {
		if _, err := protocol.Lookup(change.Upgrade.Protocol); err != nil {
			return fmt.Errorf("%w: %w on this node first", gov.ErrWouldHalt, err)
		}
	}
	if change.RemoveMember == nil || len(council.Members) == 1 {
		return nil
	}
	rest := gov.Council{Members: slices.DeleteFunc(council.Members, func(m gov.Member) bool { return m.Operator == *change.RemoveMember })}
	var silent []string
	for _, member := range rest.Members {
		if hasAddress(local.Silent, member) {
			silent = append(silent, member.Name)
		}
	}
	if len(rest.Members)-len(silent) < rest.VotesNeeded() {
		return fmt.Errorf("%w: a block would need %d of %d validators, and %v signed none of the latest blocks", gov.ErrWouldHalt, rest.VotesNeeded(), len(rest.Members), silent)
	}
	return nil
}
