package node

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/cometbft/cometbft/crypto/ed25519"
	cmtjson "github.com/cometbft/cometbft/libs/json"
	cmtstate "github.com/cometbft/cometbft/state"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
)

var (
	upgradedDoc = &types.GenesisDoc{ChainID: "old", Validators: []types.GenesisValidator{
		{PubKey: ed25519.GenPrivKey().PubKey(), Name: "first"}, {PubKey: ed25519.GenPrivKey().PubKey(), Name: "no name"},
	}}
	validUpgrade = fmt.Sprintf(`{"version": 1, "chain_id": "old", "height": 50, "operators": ["%064d", "%064d"]}`, 1, 2)
)

func TestUpgradeFiles(t *testing.T) {
	upgrade, err := parseUpgrade([]byte("\ufeff"+validUpgrade+"\r\n"), upgradedDoc, &api.Genesis{Version: 1})
	if err != nil || upgrade.Height != 50 || upgrade.Members[0].Name != "first" || !strings.HasPrefix(upgrade.Members[1].Name, "node-") {
		t.Fatalf("got %+v, %v", upgrade, err)
	}
	if _, err := parseUpgrade([]byte(validUpgrade), upgradedDoc, &api.Genesis{Version: 2}); err == nil || !strings.Contains(err.Error(), "by vote") {
		t.Errorf("on a new chain: %v", err)
	}
	for want, edit := range map[string][2]string{
		"format version 2":    {`: 1,`, `: 2, "later": 0,`},
		`"hight"`:             {`height`, `hight`},
		`the chain "new"`:     {`old`, `new`},
		"the earliest is 3":   {`50`, `2`},
		"3 are given":         {`[`, fmt.Sprintf(`["%064d",`, 3)},
		"already belongs":     {`2"]`, `1"]`},
		"64 hexadecimal":      {`2"]`, `"]`},
		"invalid character":   {`50,`, `50;`},
		"has no operator key": {`2"]`, `0"]`},
	} {
		_, err := parseUpgrade([]byte(strings.Replace(validUpgrade, edit[0], edit[1], 1)), upgradedDoc, &api.Genesis{Version: 1})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAnUpgradeLowersEvidenceThatWouldNotFitInABlock(t *testing.T) {
	t.Parallel()
	h, config := newHome(t)
	genesis := api.Genesis{Version: 1, Params: api.DefaultParams()}
	genesis.Params.Contracts = []string{"dataset"}
	must(t, InitNetwork("old", genesis, []Member{{Home: h.dir, Config: config, Address: config.P2P}}))
	want := types.EvidenceParams{MaxAgeNumBlocks: 7, MaxAgeDuration: time.Hour, MaxBytes: 1 << 20}
	h.editGenesis(func(doc *types.GenesisDoc, _ *api.Genesis) {
		doc.ConsensusParams.Evidence = want
		doc.ConsensusParams.Block.MaxBytes, doc.ConsensusParams.Evidence.MaxBytes = 20<<20, 10<<20
	})
	_, err := ScheduleUpgrade(h.dir, minUpgradeHeight, []contracts.Key{{1}})
	must(t, err)
	h.start().reach(minUpgradeHeight)
	state, err := cmtstate.NewStore(h.databases.guarded(stateName), cmtstate.StoreOptions{}).Load()
	must(t, err)
	if got := state.ConsensusParams; got.Evidence != want || got.Version.App != 2 {
		t.Errorf("after the upgrade the parameters are %+v", got)
	}
}

// FuzzHomeFiles reads a text as each of the files that an operator edits.
func FuzzHomeFiles(f *testing.F) {
	config, configErr := json.Marshal(DefaultConfig())
	state, stateErr := json.Marshal(api.Genesis{Version: api.GenesisVersion, Params: api.DefaultParams()})
	genesis, err := cmtjson.Marshal(types.GenesisDoc{ChainID: "old", Validators: []types.GenesisValidator{{PubKey: upgradedDoc.Validators[0].PubKey, Power: 1}}, AppState: state})
	if err := errors.Join(configErr, stateErr, err); err != nil {
		f.Fatal(err)
	}
	f.Add([]byte(validUpgrade))
	f.Add(config)
	f.Add(genesis)
	f.Add([]byte(`{"chain_id": "a", "validators": [{"power": "1"}]}`))
	f.Fuzz(func(t *testing.T, file []byte) {
		if upgrade, err := parseUpgrade(file, upgradedDoc, &api.Genesis{Version: 1}); err == nil && len(upgrade.Members) != 2 {
			t.Errorf("got %+v", upgrade)
		}
		if config, err := parseConfig(file); err == nil {
			written, err := json.Marshal(config)
			if _, unread := parseConfig(written); err != nil || unread != nil {
				t.Errorf("%s does not read back: %v, %v", written, err, unread)
			}
		}
		if _, state, err := parseGenesis(file); err == nil {
			written, err := json.Marshal(state)
			if _, unread := api.ParseGenesis(written); err != nil || unread != nil {
				t.Errorf("%s does not read back: %v, %v", written, err, unread)
			}
		}
	})
}
