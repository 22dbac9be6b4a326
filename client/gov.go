package client

import (
	"context"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts/gov"
)

const govPath = api.PathContract + gov.Name + "/"

// Council returns the chain's members, and any upgrade that they have scheduled.
func (c *Client) Council(ctx context.Context) (*gov.Council, error) {
	return exchangeJSON[gov.Council](ctx, c, govPath+gov.QueryCouncil, gov.Query{})
}

// Proposal returns one governance proposal.
func (c *Client) Proposal(ctx context.Context, id uint64) (*gov.Proposal, error) {
	return exchangeJSON[gov.Proposal](ctx, c, govPath+gov.QueryProposal, gov.Query{Proposal: id})
}

// Proposals lists every governance proposal, oldest first.
func (c *Client) Proposals(ctx context.Context) ([]gov.Proposal, error) {
	return list[gov.Proposal](ctx, c, gov.Name, gov.QueryProposals, func(after string) gov.Query { return gov.Query{After: after} })
}
