package governance

import (
	"encoding/json"
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/gas"
)

// Every record is JSON, which is therefore part of consensus: a field that a
// later release adds must be left out when it is empty.
const (
	councilKey     = "council"
	charterKey     = "charter"
	agendaKey      = "agenda"
	lastIDKey      = "last"
	proposalPrefix = "proposal/"
)

var priceJSON = gas.Named("tx.json")

// charter is what the chain had when governance began.
type charter struct {
	VotingSeconds uint64 `json:"voting_seconds"`
	// BlockGas and Prices bound how much work a vote can let into a block. Measured
	// from the current values, the bound could be walked away from step by step.
	BlockGas uint64               `json:"block_gas"`
	Prices   map[string]gas.Price `json:"prices"`
	// Hosted lists the contracts whose initializers have run.
	Hosted []string `json:"hosted"`
}

// item is an open proposal, as much of it as the end of each block needs.
type item struct {
	ID       uint64        `json:"id"`
	Proposer contracts.Key `json:"proposer"`
	Expires  uint64        `json:"expires"`
	Votes    int           `json:"votes"`
}

// load returns the zero value if there is no record.
func load[T any](ctx *contracts.Context, key string) (record T, err error) {
	stored, err := ctx.Get(key)
	if err != nil || stored == nil {
		return record, err
	}
	if err := ctx.Meter().Charge(priceJSON, uint64(len(stored))); err != nil {
		return record, err
	}
	return record, json.Unmarshal(stored, &record)
}

func save[T any](ctx *contracts.Context, key string, record T) error {
	stored, err := json.Marshal(record)
	if err != nil {
		return err
	}
	return ctx.Set(key, stored)
}

func councilOf(ctx *contracts.Context) (gov.Council, error) {
	if !ctx.Protocol().Governance {
		return gov.Council{}, fmt.Errorf("%w: it runs protocol %d", gov.ErrNoGovernance, ctx.Protocol().Version)
	}
	council, err := load[gov.Council](ctx, councilKey)
	if council.Members == nil {
		council.Members = []gov.Member{}
	}
	return council, err
}

func proposalKey(id uint64) string { return fmt.Sprintf("%s%020d", proposalPrefix, id) }

func loadProposal(ctx *contracts.Context, id uint64) (gov.Proposal, error) {
	proposal, err := load[gov.Proposal](ctx, proposalKey(id))
	if err == nil && proposal.ID == 0 {
		err = fmt.Errorf("proposal %d: %w", id, contracts.ErrNotFound)
	}
	return proposal, err
}

// saveProposal also reports what has happened to it.
func saveProposal(ctx *contracts.Context, proposal gov.Proposal, event string, details ...contracts.Attribute) error {
	if err := save(ctx, proposalKey(proposal.ID), proposal); err != nil {
		return err
	}
	return ctx.Emit(event, append([]contracts.Attribute{number("proposal", proposal.ID)}, details...)...)
}
