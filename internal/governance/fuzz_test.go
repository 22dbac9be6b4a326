package governance_test

import (
	"encoding/json"
	"testing"

	"github.com/quintet-chain/quintet/app/api"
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
	contract := governance.New(settings)
	chain := hosttest.NewWithGenesis(f, map[string]json.RawMessage{gov.Name: must(json.Marshal(gov.Genesis{Members: []gov.Member{member}}))}, contract)
	f.Fuzz(func(t *testing.T, args []byte) {
		contract.DescribeCall(gov.MethodPropose, args)
		if _, err := chain.Call(member.Operator, gov.Name, gov.MethodPropose, args); err != nil && fault.Of(err) == fault.Internal {
			t.Errorf("%.200s", err)
		}
	})
}
