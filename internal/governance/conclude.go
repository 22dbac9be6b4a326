package governance

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/fault"
)

// Conclude does the work at the end of a block. It removes the validators that
// CometBFT found double signing, closes expired proposals, and hands at most one
// order to apply: the removal, a scheduled upgrade, or the oldest proposal that
// has the votes. An error from apply must leave nothing changed; it fails a
// proposal, and otherwise the block.
func (c *Contract) Conclude(ctx *contracts.Context, doubleSigners [][]byte, apply func(before gov.Council, order Order) error) error {
	council, err := councilOf(ctx)
	if err != nil {
		return err
	}
	stored, err := load[[]item](ctx, agendaKey)
	if err != nil {
		return err
	}
	s := &session{Contract: c, ctx: ctx, council: council, agenda: slices.Clone(stored), apply: apply}
	if err := s.run(doubleSigners); err != nil || slices.Equal(s.agenda, stored) {
		return err
	}
	return save(ctx, agendaKey, s.agenda)
}

// session is one block's end.
type session struct {
	*Contract
	ctx     *contracts.Context
	council gov.Council
	agenda  []item
	apply   func(gov.Council, Order) error
}

func (s *session) run(doubleSigners [][]byte) error {
	order, due, err := s.compulsory(doubleSigners)
	if err != nil {
		return err
	}
	ready := func(i item) bool { return i.Votes >= s.council.VotesNeeded() }
	if due {
		if err = s.apply(s.council, order); err == nil {
			err = s.adopt(order)
		}
	} else if i := slices.IndexFunc(s.agenda, ready); i >= 0 {
		err = s.enact(s.agenda[i].ID)
	}
	// One that has its votes waits for its turn, past its expiry if need be.
	for _, open := range slices.Clone(s.agenda) {
		if err == nil && open.Expires <= s.ctx.Time() && !ready(open) {
			err = s.close(open.ID, gov.Expired, "")
		}
	}
	return err
}

// compulsory returns the order that needs no vote, if this block has one.
func (s *session) compulsory(doubleSigners [][]byte) (order Order, due bool, err error) {
	order.Council = s.council
	for _, member := range s.council.Members {
		if rest := order.Council.Members; len(rest) > 1 && hasAddress(doubleSigners, member) {
			i := memberIndex(rest, member.Operator)
			order.Council.Members, due = slices.Delete(slices.Clone(rest), i, i+1), true
			if err := s.ctx.Emit("double_signer_removed", attribute("operator", member.Operator.String())); err != nil {
				return Order{}, false, err
			}
		}
	}
	if upgrade := s.council.Upgrade; upgrade != nil && upgrade.Height == s.ctx.Height()+1 {
		order.Council.Upgrade, due = nil, true
		order.Settings, err = Upgraded(s.settings)
	}
	return order, due, err
}

func (s *session) enact(id uint64) error {
	proposal, err := loadProposal(s.ctx, id)
	if err != nil {
		return err
	}
	order, err := s.plan(s.ctx, s.council, proposal.Change)
	if err == nil {
		err = s.apply(s.council, order)
	}
	if err != nil {
		// Only the kind of failure is stored: its words may differ between releases.
		return cmp.Or(s.close(id, gov.Failed, fault.Of(err).Name),
			s.ctx.Emit("failure", number("proposal", id), attribute("cause", fmt.Sprintf("%.1000s", err))))
	}
	return cmp.Or(s.close(id, gov.Passed, ""), s.adopt(order))
}

func (s *session) close(id uint64, state gov.State, cause string) error {
	proposal, err := loadProposal(s.ctx, id)
	if err != nil {
		return err
	}
	s.agenda = slices.DeleteFunc(s.agenda, func(i item) bool { return i.ID == id })
	proposal.State, proposal.EndHeight, proposal.Cause = state, s.ctx.Height(), cause
	return saveProposal(s.ctx, proposal, string(state))
}

// adopt records an order that has been applied.
func (s *session) adopt(order Order) error {
	s.council = order.Council
	for i := range s.agenda { // members may have come or gone
		proposal, err := loadProposal(s.ctx, s.agenda[i].ID)
		if err != nil {
			return err
		}
		s.agenda[i].Votes = s.council.CountVotes(proposal.Votes)
	}
	if err := save(s.ctx, councilKey, s.council); err != nil || order.Settings == nil {
		return err
	}
	founded, err := load[charter](s.ctx, charterKey)
	if err != nil {
		return err
	}
	next, err := decodeParams(order.Settings)
	if err != nil {
		return err
	}
	maps.Copy(next.Prices, founded.Prices) // only operations that are new take their price
	founded.Prices, founded.Hosted = next.Prices, append(founded.Hosted, slices.Sorted(maps.Keys(order.Initialize))...)
	return save(s.ctx, charterKey, founded)
}
