package abci_test

import (
	"encoding/json"
	"strings"
	"testing"

	abcitypes "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/abci"
	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
)

func TestAGenesisThatAVoteCouldHaltIsRefused(t *testing.T) {
	member := gov.Member{Name: "first", Operator: contracts.Key{1}, ConsensusKey: contracts.Key{2}}
	state := get(json.Marshal(api.Genesis{Version: api.GenesisVersion, Params: api.DefaultParams(), Contracts: map[string]json.RawMessage{
		gov.Name: get(json.Marshal(gov.Genesis{Members: []gov.Member{member}})),
	}}))
	machine := get(app.Open(t.TempDir(), app.Options{}))
	defer func() { get(0, machine.Close()) }()
	adapter := abci.New(machine, abci.Options{SnapshotDir: t.TempDir()})
	defer adapter.Close()
	for _, test := range []struct {
		validator       contracts.Key
		power, evidence int64
		want            string
	}{
		{member.Operator, 1, 1 << 20, "must be the members"},
		{member.ConsensusKey, 2, 1 << 20, "power 1"},
		{member.ConsensusKey, 1, 4 << 20, "evidence.max_bytes"},
		{member.ConsensusKey, 1, 1 << 20, ""},
	} {
		params := types.DefaultConsensusParams()
		params.Evidence.MaxBytes = test.evidence
		_, err := adapter.InitChain(t.Context(), &abcitypes.RequestInitChain{
			ChainId: "new", AppStateBytes: state, ConsensusParams: new(params.ToProto()),
			Validators: []abcitypes.ValidatorUpdate{abcitypes.Ed25519ValidatorUpdate(test.validator[:], test.power)},
		})
		if (err == nil) != (test.want == "") || err != nil && !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
	}
}
