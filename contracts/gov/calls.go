package gov

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
)

// The contract's methods. Each returns a [Ballot].
const (
	MethodPropose = "propose" // takes a [Change]
	MethodVote    = "vote"    // takes a [Ballot]
)

// The contract's queries. Each takes a [Query] as JSON.
const (
	QueryCouncil   = "council"   // answers a [Council]
	QueryProposal  = "proposal"  // answers a [Proposal]
	QueryProposals = "proposals" // answers a [contracts.Page] of [Proposal]
)

// Query says what a query is about.
type Query struct {
	Proposal uint64 `json:"proposal,omitzero"`
	After    string `json:"after,omitzero"` // the Next of the previous page
}

// Ballot names a proposal.
type Ballot struct {
	Proposal uint64 `json:"proposal"`
}

// Propose returns the call that opens a proposal, with the caller's vote. It
// fails only if an entry of the change's Genesis is not JSON.
func Propose(change Change) (contracts.Call, error) {
	args, err := json.Marshal(change)
	return contracts.Call{Contract: Name, Method: MethodPropose, Args: args}, err
}

// Vote returns the call that votes for a proposal. To be against, do not vote.
func Vote(proposal uint64) contracts.Call {
	return contracts.Call{Contract: Name, Method: MethodVote, Args: fmt.Appendf(nil, `{"proposal":%d}`, proposal)}
}

// ReturnedID reads the id of the proposal that a call made or voted for.
func ReturnedID(returned []byte) (uint64, error) {
	var ballot Ballot
	err := json.Unmarshal(returned, &ballot)
	return ballot.Proposal, err
}

// String says in a line what the change does.
func (c Change) String() string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(c.Set)) {
		parts = append(parts, fmt.Sprintf("set %s to %s", name, c.Set[name]))
	}
	if c.Contracts != nil {
		parts = append(parts, "host the contracts "+strings.Join(c.Contracts, ", "))
	}
	if c.Upgrade != nil {
		parts = append(parts, fmt.Sprintf("run protocol %d from block %d", c.Upgrade.Protocol, c.Upgrade.Height))
	}
	if c.AddMember != nil {
		parts = append(parts, fmt.Sprintf("add the member %s, with the operator %s", c.AddMember.Name, c.AddMember.Operator))
	}
	if c.RemoveMember != nil {
		parts = append(parts, fmt.Sprintf("remove the member with the operator %s", c.RemoveMember))
	}
	if c.StrandDatasets {
		parts = append(parts, "even if that strands a dataset")
	}
	return strings.Join(parts, "; ")
}
