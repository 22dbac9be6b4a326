package explorer

import (
	"errors"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/governance"
)

type proposalRow struct {
	*gov.Proposal
	Details []contracts.Detail
	Voters  []string
	Count   int // of current members
	Expiry  time.Time
}

func (v *visit) governance() (page, error) {
	view := struct {
		*api.Status
		Council   *gov.Council // nil without governance
		Proposals paged[proposalRow]
	}{Status: v.status}
	var err error
	if view.Council, err = v.node.Council(v.ctx); errors.Is(err, contracts.ErrUnknownContract) || errors.Is(err, gov.ErrNoGovernance) {
		view.Council, err = nil, nil
	} else if err == nil {
		view.Proposals, err = v.proposals(view.Council)
	}
	return page{Title: "Governance", Section: "governance", Live: true, template: "governance", data: view}, err
}

// proposals returns one page, newest first.
func (v *visit) proposals(council *gov.Council) (paged[proposalRow], error) {
	rows := paged[proposalRow]{Pager: v.paginate("page", int(council.Proposals), pageRows)}
	for place := max(rows.Pager.First, 1); place <= rows.Pager.Last; place++ {
		proposal, err := v.node.Proposal(v.ctx, council.Proposals+1-uint64(place))
		if err != nil {
			return rows, err
		}
		row := proposalRow{proposal, governance.Details(proposal.Change), nil, council.CountVotes(proposal.Votes), time.Unix(int64(proposal.Expires), 0)}
		for _, voter := range proposal.Votes {
			row.Voters = append(row.Voters, council.NameOf(voter))
		}
		rows.Items = append(rows.Items, row)
	}
	return rows, nil
}
