// Package gov holds the calls, queries and records of on-chain governance, the
// contract named "gov". Its members are the validators. With the votes of more
// than two thirds of them, a proposal changes the chain's parameters, its
// contracts, its protocol version or one member.
//
// The contract itself is part of every node, since it alone may change the
// rules under which the others run.
package gov

import (
	"encoding/json"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/fault"
)

// Name is the contract's name on chain.
const Name = "gov"

// Limits of the contract.
const (
	MaxMembers       = 100
	MaxOpenPerMember = 4 // proposals
	MaxProposalBytes = 16 << 10
)

// The contract's errors.
var (
	ErrNotMember    = fault.New(70, "NotMember", "only a member's operator key may propose or vote")
	ErrAlreadyVoted = fault.New(71, "AlreadyVoted", "that member has voted already")
	ErrNotOpen      = fault.New(72, "ProposalNotOpen", "the proposal is no longer open")
	ErrBadProposal  = fault.New(73, "BadProposal", "bad proposal")
	ErrWouldHalt    = fault.New(74, "WouldHalt", "the change could halt the chain")
	ErrWouldStrand  = fault.New(75, "WouldStrand", "the change would strand a dataset")
	ErrTooManyOpen  = fault.New(76, "TooManyProposals", "too many open proposals")
	ErrNoGovernance = fault.New(77, "NoGovernance", "the chain has no governance")
)

// Member is one validator, and the key that votes for it.
type Member struct {
	Name         string        `json:"name"`
	Operator     contracts.Key `json:"operator"`      // a wallet's identity key
	ConsensusKey contracts.Key `json:"consensus_key"` // CometBFT's ed25519 key
	// Custodian, if set, puts the member on the committee for new datasets.
	Custodian *dataset.Custodian `json:"custodian,omitempty"`
}

// Genesis is the contract's part of the genesis.
type Genesis struct {
	Members []Member `json:"members"`
	// VotingSeconds is how long a proposal stays open; a week if zero.
	VotingSeconds uint64 `json:"voting_seconds,omitzero"`
}

// Change is what a proposal does. It is of one kind: Set, Contracts, Upgrade,
// AddMember or RemoveMember.
type Change struct {
	// Set maps a parameter, such as "gas_per_coin" or "prices.vil.mul.per_unit",
	// to its new value in decimal.
	Set map[string]string `json:"set,omitempty"`

	// Contracts replaces the list of hosted contracts. One that the chain has never
	// hosted runs its initializer, on its entry in Genesis.
	Contracts []string                   `json:"contracts,omitempty"`
	Genesis   map[string]json.RawMessage `json:"genesis,omitempty"`

	// Upgrade replaces any that is scheduled. The current version cancels it.
	Upgrade *Upgrade `json:"upgrade,omitempty"`

	AddMember    *Member        `json:"add_member,omitempty"`
	RemoveMember *contracts.Key `json:"remove_member,omitempty"` // the operator
	// StrandDatasets lets a removal pass even if it leaves a dataset with too few
	// custodians to answer.
	StrandDatasets bool `json:"strand_datasets,omitzero"`
}

// Upgrade names a protocol version and the first block that runs under it.
type Upgrade struct {
	Protocol uint64 `json:"protocol"`
	Height   int64  `json:"height"`
}

// State is where a proposal stands.
type State string

// The states of a proposal.
const (
	Open    State = "open"
	Passed  State = "passed"
	Expired State = "expired"
	Failed  State = "failed" // it had the votes, but the change was no longer possible
)

// Proposal is a change and its vote.
type Proposal struct {
	ID       uint64          `json:"proposal"`
	Change   Change          `json:"change"`
	Proposer contracts.Key   `json:"proposer"`
	Height   int64           `json:"height"`
	Expires  uint64          `json:"expires"` // unix seconds
	Votes    []contracts.Key `json:"votes"`   // only those of current members count
	State    State           `json:"state"`
	// EndHeight is the block at whose end it stopped being open.
	EndHeight int64  `json:"end_height,omitzero"`
	Cause     string `json:"cause,omitzero"` // of a failure: the name of its result code
}

// Council is the members, in order of admission, and what they have scheduled.
type Council struct {
	Members []Member `json:"members"`
	Upgrade *Upgrade `json:"upgrade,omitempty"`
	// Proposals is how many have been made; their ids count from 1.
	Proposals uint64 `json:"proposals,omitzero"`
}

// VotesNeeded is the least number that is more than two thirds of the members.
func (c Council) VotesNeeded() int { return 2*len(c.Members)/3 + 1 }

// CountVotes returns how many of the votes are those of members.
func (c Council) CountVotes(votes []contracts.Key) (count int) {
	for _, member := range c.Members {
		if slices.Contains(votes, member.Operator) {
			count++
		}
	}
	return count
}

// NameOf returns the name of an operator's member, or the key if it has none.
func (c Council) NameOf(operator contracts.Key) string {
	for _, member := range c.Members {
		if member.Operator == operator {
			return member.Name
		}
	}
	return operator.String()
}
