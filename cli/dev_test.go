package cli

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/internal/devcontrol"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/internal/walletapi"
	"github.com/quintet-chain/quintet/testnet"
)

type coinBalance struct{ Balances struct{ Coin string } }

func TestDevChainWarpsAndReverts(t *testing.T) {
	net := testnettest.StartConfig(t, testnet.Config{Dev: true})
	in := func(line string) []string { return append(strings.Fields(line), "--home", net.Home) }
	page := func(path string) string {
		response, err := http.Get(net.Info().Explorer + path)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		text, err := io.ReadAll(response.Body)
		if err != nil || response.StatusCode != http.StatusOK {
			t.Fatalf("%s: %s, %v: %s", path, response.Status, err, text)
		}
		return string(text)
	}
	before := quintetJSON[devcontrol.Answer](t, in("dev snapshot")...)
	for _, c := range [][2]string{{"250", "1000000250"}, {"7", "1000000007"}} {
		if got := quintetJSON[devcontrol.Answer](t, in("dev warp 2d")...); got.Time != before.Time+2*24*3600 || got.Height != before.Height+1 {
			t.Errorf("from %+v a warp led to %+v", before, got)
		}
		sent := quintetJSON[receiptFields](t, in("send alice bob "+c[0])...)
		if got := quintetJSON[coinBalance](t, in("balance bob")...).Balances.Coin; got != c[1] {
			t.Errorf("bob has %s, not %s", got, c[1])
		}
		for _, path := range []string{"/", "/block/3", "/tx/" + sent.Hash.String()} {
			if !strings.Contains(page(path), sent.Hash.String()) {
				t.Errorf("%s does not show %s", path, sent.Hash)
			}
		}
		if got := quintetJSON[devcontrol.Answer](t, in("dev revert 1")...); got != before {
			t.Errorf("a revert to %+v led to %+v", before, got)
		}
	}
	if got := quintetJSON[devcontrol.Answer](t, in("dev mine 5")...); got.Height != before.Height+5 {
		t.Errorf("mining led to %+v", got)
	}
	quintetJSON[struct{}](t, in("faucet carol")...)
	quintetFails(t, "no snapshot 2", in("dev revert 2")...)
	quintetFails(t, "not a length of time", in("dev warp 60")...)
	quintetFails(t, "no validators to sign", in("balance bob --verify")...)
	quintetFails(t, "no validators to sign", in("testnet --dev --verify")...)
	quintetFails(t, "testnet --dev", "dev", "snapshot", "--home", t.TempDir())
	narrow, err := walletapi.Tokens{Home: net.Home}.Create(walletapi.Token{Name: "reader", Keys: []string{walletapi.AllKeys}, Scopes: []walletapi.Scope{walletapi.Read}})
	if err != nil {
		t.Fatal(err)
	}
	for _, token := range []string{"", "guess", narrow} {
		if _, err := devcontrol.Ask(t.Context(), net.RPC[0], token, "mine", devcontrol.Request{Blocks: 1}); err == nil || !strings.Contains(err.Error(), "need the token") {
			t.Errorf("the token %q gave %v", token, err)
		}
	}
}

func TestResetKeepsTheKeysAndDrawsAChainID(t *testing.T) {
	old := testnettest.Start(t, 1)
	in := func(line string) []string { return append(strings.Fields(line), "--home", old.Home) }
	quintetJSON[struct{}](t, in("send alice bob 250")...)
	quintetJSON[struct{}](t, in("balance bob --verify")...)
	quintetFails(t, "runs consensus", in("dev warp 1h")...)
	before, err := node.ReadIdentity(old.NodeHome(0))
	if err != nil || old.Stop() != nil {
		t.Fatal(err)
	}
	reset := testnettest.StartConfig(t, testnet.Config{Home: old.Home, Reset: true})
	after, err := node.ReadIdentity(reset.NodeHome(0))
	if err != nil || after.ChainID == before.ChainID || after.NodeID != before.NodeID || after.Member.ConsensusKey != before.Member.ConsensusKey || after.Member.Operator != before.Member.Operator {
		t.Errorf("%+v became %+v, %v", before, after, err)
	}
	if got := quintetJSON[coinBalance](t, in("balance bob --verify")...).Balances.Coin; got != "1000000000" {
		t.Errorf("bob has %s", got)
	}
}

// The second job has the number of the first, which the custodian must forget.
func TestDevChainAnswersJobsAfterARevert(t *testing.T) {
	home := testnettest.StartConfig(t, testnet.Config{Dev: true}).Home
	in := func(line string, more ...string) []string {
		return append(strings.Fields(line), append(more, "--home", home)...)
	}
	quintetJSON[struct{}](t, in("dataset publish --name t --k 2 --from alice", tempFile(t, "t.csv", "flag\n0\n1\n1\n"))...)
	quintetJSON[struct{}](t, in("dev snapshot")...)
	for _, c := range [][2]string{{"--op count", "3"}, {"--op sum --field flag", "2"}} {
		quintetJSON[struct{}](t, in("job open t --buyer bob --from alice "+c[0])...)
		if got := quintetJSON[struct{ Result string }](t, in("job result 1 --from bob")...); got.Result != c[1] {
			t.Errorf("%s gave %+v", c[0], got)
		}
		quintetJSON[struct{}](t, in("dev revert 1")...)
	}
}
