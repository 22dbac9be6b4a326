package workload

import (
	"context"
	"fmt"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/explorer/faucet"
)

// Motion is a proposal to change the price of gas. When one raises it, others'
// transactions drop out of the mempool and must be built again.
type Motion struct {
	ID         uint64 `json:"id"`
	GasPerCoin uint64 `json:"gas_per_coin"`
	Votes      int    `json:"votes"`
	Passed     bool   `json:"passed"`
}

var gasPerCoin = []uint64{60_000, 150_000, 90_000}

// Vote has the next operator vote for the open motion, or make one. It needs
// protocol 2, and the members' keys operator0, operator1, … with coin.
func (l *Load) Vote(ctx context.Context, node *client.Client) error {
	var council *gov.Council
	err := persist(ctx, func() (err error) {
		if _, err = l.reached(ctx, node); err == nil {
			council, err = node.Council(ctx)
		}
		return err
	})
	if err != nil {
		return err
	}
	r, members := &l.Record, len(council.Members)
	if err := l.addKeys(faucet.Operators(members)[len(l.keys)-players:]); err != nil {
		return err
	}
	if made := len(r.Motions); made == 0 || r.Motions[made-1].Passed {
		r.Motions = append(r.Motions, Motion{ID: council.Proposals + 1, GasPerCoin: gasPerCoin[made%len(gasPerCoin)]})
	}
	motion := &r.Motions[len(r.Motions)-1]
	call := gov.Vote(motion.ID)
	if motion.Votes == 0 {
		if call, err = gov.Propose(gov.Change{Set: map[string]string{"gas_per_coin": fmt.Sprint(motion.GasPerCoin)}}); err != nil {
			return err
		}
	}
	voter := players + (len(r.Motions)+motion.Votes)%members
	_, err = l.commit(ctx, node, move{kind: "vote", player: voter, request: calls(call), apply: func() {
		if motion.Votes++; 3*motion.Votes > 2*members {
			motion.Passed = true
			r.Done["motion passed"]++
		}
	}})
	return err
}

func (l *Load) checkMotions(ctx context.Context, node *client.Client) error {
	var inForce uint64
	for _, motion := range l.Record.Motions {
		proposal, err := node.Proposal(ctx, motion.ID)
		if err != nil {
			return err
		}
		if len(proposal.Votes) != motion.Votes || (proposal.State == gov.Passed) != motion.Passed {
			return mismatch("it has %+v, not %+v", proposal, motion)
		}
		if motion.Passed {
			inForce = motion.GasPerCoin
		}
	}
	status, err := node.Status(ctx)
	if err == nil && inForce != 0 && status.Params.GasPerCoin != inForce {
		return mismatch("a coin buys %d gas, not %d", status.Params.GasPerCoin, inForce)
	}
	return err
}
