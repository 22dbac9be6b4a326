package governance_test

import (
	"encoding/json"
	"testing"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/governance"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
)

func FuzzProposal(f *testing.F) {
	settings := &protocol.Settings{Version: protocol.Newest}
	if err := json.Unmarshal(must(json.Marshal(api.DefaultParams())), &settings.Params); err != nil {
		f.Fatal(err)
	}
	member := gov.Member{Name: "only", Operator: hosttest.Key("operator"), ConsensusKey: hosttest.Key("validator")}
	for _, change := range []gov.Change{
		set("prices.tx.base.base", 12_000), {Contracts: []string{"gov"}}, {Upgrade: &gov.Upgrade{Protocol: 3, Height: 9}},
		{AddMember: &member}, {RemoveMember: &member.Operator, StrandDatasets: true},
	} {
		f.Add(propose(change).Args)
	}
	f.Add([]byte(`{"proposal":1}`))
	contract := governance.New(settings)
	chain := hosttest.NewWithGenesis(f, map[string]json.RawMessage{gov.Name: must(json.Marshal(gov.Genesis{Members: []gov.Member{member}}))}, contract)
	f.Fuzz(func(t *testing.T, args []byte) {
		for _, method := range []string{gov.MethodPropose, gov.MethodVote} {
			contract.DescribeCall(method, args)
			contract.DescribeResult(method, args)
			// The second call fails, which rolls the first back.
			_, err := chain.Calls(contracts.Call{Caller: member.Operator, Contract: gov.Name, Method: method, Args: args}, contracts.Call{Contract: "none"})
			if fault.Of(err) == fault.Internal {
				t.Errorf("%s: %.200s", method, err)
			}
		}
	})
}
