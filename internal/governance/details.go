package governance

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
)

// DescribeCall implements [contracts.Describer].
func (c *Contract) DescribeCall(method string, args []byte) []contracts.Detail {
	var change gov.Change
	if method == gov.MethodVote {
		return c.DescribeResult(gov.MethodPropose, args)
	} else if method != gov.MethodPropose || json.Unmarshal(args, &change) != nil {
		return nil
	}
	return Details(change)
}

// Details spells out all of a change, for those who vote on it.
func Details(change gov.Change) []contracts.Detail {
	details := []contracts.Detail{{Label: "Change", Text: change.String()}}
	if member := change.AddMember; member != nil {
		for i, key := range keysOf(*member)[1:] {
			details = append(details, contracts.Detail{Label: "Its " + keyRoles[i+1] + " key", Text: key.String()})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(change.Genesis)) {
		details = append(details, contracts.Detail{Label: "Genesis", Text: fmt.Sprintf("%s: %s", name, change.Genesis[name])})
	}
	return details
}

// DescribeResult implements [contracts.Describer].
func (*Contract) DescribeResult(method string, returned []byte) []contracts.Detail {
	var ballot gov.Ballot
	if method != gov.MethodPropose || json.Unmarshal(returned, &ballot) != nil {
		return nil
	}
	return []contracts.Detail{{Label: "Proposal", Text: fmt.Sprint(ballot.Proposal)}}
}
