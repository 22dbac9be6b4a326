package devchain_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"testing"
	"time"

	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/internal/testkit/workload"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
)

// The very bytes that a CometBFT node ran go to a dev chain with its genesis.
func TestItAnswersAsACometBFTNodeDoes(t *testing.T) {
	ctx, net := t.Context(), testnettest.Start(t, 1)
	node := must(client.New(net.RPC[0]))
	load := must(workload.Open(net.Home, workload.Record{Seed: 19}))
	check(t, errors.Join(load.Deploy(ctx, node), load.Round(ctx, node)))
	bob := must(must(wallet.OpenKeyring(net.Home)).Wallet("bob", "", node))
	for _, call := range []contracts.Call{
		vault.Create("workload", vil.Spec), vault.Call("workload", "missing"), rho.Deploy(`@"x"!(1 / 0)`, bob.Key().Address().SealingKey()),
	} {
		if receipt, err := bob.Send(ctx, wallet.Request{Calls: []contracts.Call{call}, Gas: 50_000_000}); receipt == nil || err == nil {
			t.Fatalf("%s should fail in a block: %v", call.Method, err)
		}
	}

	doc := must(types.GenesisDocFromFile(testnet.GenesisFile(net.Home)))
	chain := start(t, devchain.Config{ChainID: doc.ChainID, Time: doc.GenesisTime, Genesis: func(genesis *api.Genesis) error {
		*genesis = api.Genesis{}
		return json.Unmarshal(doc.AppState, genesis)
	}})
	dev, final, replayed := chain.Client(), must(node.Status(ctx)), [][]byte{}
	for height := int64(2); height <= final.Height; height++ {
		block := must(node.Block(ctx, height))
		if len(block.Receipts) == 0 {
			check(t, chain.Warp(block.Time.Sub(chain.Now()).Truncate(time.Second)))
			continue
		}
		want := block.Receipts[0]
		if got, _ := dev.SubmitAndWait(ctx, want.Tx); !reflect.DeepEqual(got, want) {
			t.Fatalf("block %d:\n got %+v\nwant %+v", height, got, want)
		}
		if got, want := must(dev.Trace(ctx, want.TxID)), must(node.Trace(ctx, want.TxID)); !reflect.DeepEqual(got, want) {
			t.Errorf("the trace of block %d:\n got %+v\nwant %+v", height, got.Gas, want.Gas)
		}
		replayed = append(replayed, want.Tx)
	}
	if got := must(dev.Status(ctx)); got.AppHash != final.AppHash || len(replayed) < 8 {
		t.Errorf("after %d transactions the app hash is %s, and the node's is %s", len(replayed), got.AppHash, final.AppHash)
	}

	valid := must(bob.Build(ctx, wallet.Request{Payments: []wallet.Payment{{To: bob.Key().Address(), Asset: wallet.Coin, Amount: 1}}}))
	flipped := func(at int) []byte {
		tx := bytes.Clone(valid)
		tx[at] ^= 1
		return tx
	}
	for name, tx := range map[string][]byte{
		"a replay": replayed[0], "no transaction": []byte("hello"), "a changed header": flipped(10), "a changed proof": flipped(len(valid) - 40),
	} {
		_, want := node.Submit(ctx, tx)
		if _, got := dev.Submit(ctx, tx); got == nil || want == nil || got.Error() != want.Error() {
			t.Errorf("%s: got %v, and the node says %v", name, got, want)
		}
	}
}
