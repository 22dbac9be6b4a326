// Package governance runs the contract that package gov describes. A call only
// records a proposal or a vote. The state machine carries out what has passed,
// at the end of the block, so that one set of rules holds throughout a block.
package governance

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/protocol"
)

const (
	defaultVotingSeconds = 7 * 24 * 3600
	maxVotingSeconds     = 365 * 24 * 3600
)

// Contract is the contract under one chain's settings.
type Contract struct{ settings *protocol.Settings }

// New returns the contract, which judges changes against the settings. Without
// them it only describes calls.
func New(settings *protocol.Settings) *Contract { return &Contract{settings} }

// Name implements [contracts.Contract].
func (*Contract) Name() string { return gov.Name }

// Genesis implements [contracts.Initializer]. A chain that starts with no
// members keeps its validators and its settings permanently.
func (c *Contract) Genesis(ctx *contracts.Context, parameters json.RawMessage) error {
	if !ctx.Protocol().Governance {
		return nil
	}
	var genesis gov.Genesis
	if parameters != nil {
		var err error
		if genesis, err = contracts.DecodeJSON[gov.Genesis](ctx, parameters); err != nil {
			return err
		}
	}
	if genesis.VotingSeconds > maxVotingSeconds {
		return fmt.Errorf("voting_seconds is %d, and the limit is %d", genesis.VotingSeconds, maxVotingSeconds)
	}
	if err := CheckMembers(genesis.Members); err != nil {
		return err
	}
	params, err := decodeParams(c.settings)
	if err != nil {
		return err
	}
	founded := charter{
		VotingSeconds: cmp.Or(genesis.VotingSeconds, defaultVotingSeconds),
		BlockGas:      params.BlockGas, Prices: params.Prices, Hosted: params.Contracts,
	}
	return cmp.Or(save(ctx, charterKey, founded), save(ctx, councilKey, gov.Council{Members: genesis.Members}))
}

// Call implements [contracts.Contract].
func (c *Contract) Call(ctx *contracts.Context, method string, args []byte) ([]byte, error) {
	if method != gov.MethodPropose && method != gov.MethodVote {
		return nil, fmt.Errorf("%w: %.64q", contracts.ErrUnknownMethod, method)
	}
	council, err := councilOf(ctx)
	if err != nil {
		return nil, err
	}
	if memberIndex(council.Members, ctx.Caller()) < 0 {
		return nil, fmt.Errorf("%w, and %s is none", gov.ErrNotMember, ctx.Caller())
	}
	proposal, err := subject(ctx, method, args)
	if err != nil {
		return nil, err
	}
	if slices.Contains(proposal.Votes, ctx.Caller()) {
		return nil, fmt.Errorf("%w for proposal %d", gov.ErrAlreadyVoted, proposal.ID)
	}
	// Each voter learns if the change has become unsafe since it was proposed.
	if _, err := c.plan(ctx, council, proposal.Change); err != nil {
		return nil, err
	}
	agenda, err := load[[]item](ctx, agendaKey)
	if err == nil && method == gov.MethodPropose {
		agenda, err = open(ctx, agenda, &proposal)
	}
	if err != nil {
		return nil, err
	}
	proposal.Votes = append(proposal.Votes, ctx.Caller())
	agenda[slices.IndexFunc(agenda, func(i item) bool { return i.ID == proposal.ID })].Votes = council.CountVotes(proposal.Votes)
	if err := cmp.Or(save(ctx, agendaKey, agenda), saveProposal(ctx, proposal, method, attribute("operator", ctx.Caller().String()))); err != nil {
		return nil, err
	}
	return json.Marshal(gov.Ballot{Proposal: proposal.ID})
}

// subject returns the open proposal that a call is about; a new one has no id yet.
func subject(ctx *contracts.Context, method string, args []byte) (gov.Proposal, error) {
	if method == gov.MethodPropose {
		if len(args) > gov.MaxProposalBytes {
			return gov.Proposal{}, fmt.Errorf("%w: a proposal of %d bytes; the limit is %d", contracts.ErrTooLarge, len(args), gov.MaxProposalBytes)
		}
		change, err := contracts.DecodeJSON[gov.Change](ctx, args)
		return gov.Proposal{Change: change, Proposer: ctx.Caller(), Height: ctx.Height(), State: gov.Open}, err
	}
	ballot, err := contracts.DecodeJSON[gov.Ballot](ctx, args)
	if err != nil {
		return gov.Proposal{}, err
	}
	proposal, err := loadProposal(ctx, ballot.Proposal)
	if err == nil && proposal.State == gov.Open && ctx.Time() >= proposal.Expires {
		proposal.State = gov.Expired // as the end of this block will record
	}
	if err == nil && proposal.State != gov.Open {
		err = fmt.Errorf("%w: proposal %d has %s", gov.ErrNotOpen, proposal.ID, proposal.State)
	}
	return proposal, err
}

// open gives a new proposal its id and its expiry, and puts it on the agenda.
func open(ctx *contracts.Context, agenda []item, proposal *gov.Proposal) ([]item, error) {
	own := 0
	for _, other := range agenda {
		if other.Proposer == proposal.Proposer {
			own++
		}
	}
	if own >= gov.MaxOpenPerMember || len(agenda) >= gov.MaxMembers*gov.MaxOpenPerMember {
		return nil, fmt.Errorf("%w: a member may have %d; wait for one to pass or expire", gov.ErrTooManyOpen, gov.MaxOpenPerMember)
	}
	founded, err := load[charter](ctx, charterKey)
	if err != nil {
		return nil, err
	}
	last, err := load[uint64](ctx, lastIDKey)
	if err != nil {
		return nil, err
	}
	proposal.ID, proposal.Expires = last+1, ctx.Time()+founded.VotingSeconds
	return append(agenda, item{ID: proposal.ID, Proposer: proposal.Proposer, Expires: proposal.Expires}), save(ctx, lastIDKey, proposal.ID)
}

// pageSize keeps a page of the largest proposals within a query's gas.
const pageSize = 100

// Query implements [contracts.Contract].
func (*Contract) Query(ctx *contracts.Context, method string, args []byte) ([]byte, error) {
	var q gov.Query
	if len(args) > 0 {
		var err error
		if q, err = contracts.DecodeJSON[gov.Query](ctx, args); err != nil {
			return nil, err
		}
	}
	switch method {
	case gov.QueryCouncil:
		council, err := councilOf(ctx)
		if err == nil {
			council.Proposals, err = load[uint64](ctx, lastIDKey)
		}
		return answer(council, err)
	case gov.QueryProposal:
		return answer(loadProposal(ctx, q.Proposal))
	case gov.QueryProposals:
		return answer(listProposals(ctx, q.After))
	}
	return nil, fmt.Errorf("%w: %.64q", contracts.ErrUnknownMethod, method)
}

func answer[T any](result T, err error) ([]byte, error) {
	if err != nil {
		return nil, err
	}
	return json.Marshal(result)
}

func listProposals(ctx *contracts.Context, after string) (contracts.Page[json.RawMessage], error) {
	page, last := contracts.Page[json.RawMessage]{Items: []json.RawMessage{}}, ""
	err := ctx.Scan(proposalPrefix, proposalPrefix+after, func(key string, value []byte) (bool, error) {
		if len(page.Items) == pageSize {
			page.Next = last
			return false, nil
		}
		page.Items, last = append(page.Items, value), key[len(proposalPrefix):]
		return true, nil
	})
	return page, err
}

func attribute(key, value string) contracts.Attribute {
	return contracts.Attribute{Key: key, Value: value}
}

func number(key string, n uint64) contracts.Attribute {
	return attribute(key, strconv.FormatUint(n, 10))
}
