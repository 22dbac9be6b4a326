package cli

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/cometbft/cometbft/privval"
	rpchttp "github.com/cometbft/cometbft/rpc/client/http"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/testnet"
)

func TestGovCommands(t *testing.T) {
	t.Parallel()
	network := testnettest.StartConfig(t, testnet.Config{Home: t.TempDir(), Validators: 2})
	u := policyUser{t, network.Home}
	members := func() []gov.Member { return quintetJSON[gov.Council](t, u.args("gov members")...).Members }
	joiner := t.TempDir()
	quintetJSON[node.Identity](t, "node", "init", "--home", joiner, "--genesis", testnet.GenesisFile(network.Home), "--name", "third")
	shown := quintet(t, "node", "show", "--home", joiner, "--json").stdout
	bare, _ := json.Marshal(quintetJSON[node.Identity](t, "node", "show", "--home", joiner).Member)

	for want, line := range map[string]string{
		"at least one of the flags":    "gov propose --from operator0",
		"is not NAME=VALUE":            "gov propose --set block_gas --from operator0",
		"names block_gas twice":        "gov propose --set block_gas=1 --set params.block_gas=2 --from operator0",
		`did you mean "block_gas"`:     "gov propose --set block_gs=1 --from operator0",
		"could halt the chain":         "gov propose --set block_gas=1000 --from operator0",
		"not protocol 3":               "gov propose --protocol 3 --at 1000000 --from operator0",
		"gov members":                  "gov propose --set gas_per_coin=200000 --from alice",
		"0 members have that name":     "gov propose --remove-member nobody --from operator0",
		"not the number of a proposal": "gov vote one --from operator0",
		"proposal 9: not found":        "gov show 9",
		"names no operator":            "gov propose --from operator0 --add-member " + tempFile(t, "empty.json", "{}"),
		`on the chain "other"`:         "gov propose --from operator0 --add-member " + tempFile(t, "other.json", `{"chain_id": "other"}`),
	} {
		u.fails(want, line)
	}
	quintetFails(t, "gov propose", "node", "upgrade", "--home", joiner, "--at", "1000000", "--operator", "operator,operator")
	for _, file := range []string{shown, string(bare)} {
		out := u.ok("gov propose --from operator1 --add-member", tempFile(t, "member.json", file))
		if !strings.Contains(out.stderr, "unless the node of third is running") || !strings.Contains(out.stdout, "1 of the 2 votes") {
			t.Errorf("proposing a member gives %+v", out)
		}
	}

	made := quintetJSON[proposalView](t, u.args("gov propose --set block_gas=1_500_000_000 --from operator0")...)
	if voted := quintetJSON[proposalView](t, u.args(fmt.Sprint("gov vote ", made.ID, " --from operator1"))...); made.State != gov.Open || voted.State != gov.Passed {
		t.Errorf("the proposal went from %+v to %+v", made, voted)
	}
	if list := u.ok("gov list").stdout; !strings.Contains(list, "set block_gas to 1500000000") || !strings.Contains(u.ok("gov show 3").stdout, "validator-1") {
		t.Errorf("the list is\n%s", list)
	}
	rpc, err := rpchttp.New(network.RPC[0], "/websocket")
	if err != nil {
		t.Fatal(err)
	}
	u.ok("send alice bob 1")
	if engine, err := rpc.ConsensusParams(t.Context(), nil); err != nil || engine.ConsensusParams.Block.MaxGas != 1_500_000_000 || engine.ConsensusParams.Version.App != 2 {
		t.Errorf("CometBFT has %+v, %v", engine, err)
	}

	signTwice(t, rpc, network.NodeHome(1), network.ChainID)
	for deadline := time.Now().Add(2 * time.Minute); len(members()) == 2 && time.Now().Before(deadline); {
		time.Sleep(50 * time.Millisecond)
	}
	for range 3 { // the validator leaves two blocks later
		u.ok("send alice bob 1")
	}
	if set, err := rpc.Validators(t.Context(), nil, nil, nil); err != nil || set.Total != 1 || members()[0].Name != "validator-0" {
		t.Errorf("after double signing the members are %+v, and the validators %+v (%v)", members(), set, err)
	}
}

// signTwice reports two conflicting votes, signed with a test validator's own key.
func signTwice(t *testing.T, rpc *rpchttp.HTTP, home, chainID string) {
	signer := privval.LoadFilePVEmptyState(filepath.Join(home, "config", "priv_validator_key.json"), "")
	height := int64(2)
	header, err := rpc.Header(t.Context(), &height)
	if err != nil {
		t.Fatal(err)
	}
	validators, err := rpc.Validators(t.Context(), &height, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	set := types.NewValidatorSet(validators.Validators)
	index, _ := set.GetByAddress(signer.GetAddress())
	var votes [2]*types.Vote
	for i := range votes {
		hash := []byte(strings.Repeat(fmt.Sprint(i), 32))
		votes[i] = &types.Vote{
			Type: 1, Height: height, Timestamp: header.Header.Time, ValidatorAddress: signer.GetAddress(), ValidatorIndex: index,
			BlockID: types.BlockID{Hash: hash, PartSetHeader: types.PartSetHeader{Total: 1, Hash: hash}},
		}
		if votes[i].Signature, err = signer.Key.PrivKey.Sign(types.VoteSignBytes(chainID, votes[i].ToProto())); err != nil {
			t.Fatal(err)
		}
	}
	evidence, err := types.NewDuplicateVoteEvidence(votes[0], votes[1], header.Header.Time, set)
	if err == nil {
		_, err = rpc.BroadcastEvidence(t.Context(), evidence)
	}
	if err != nil {
		t.Fatal(err)
	}
}
