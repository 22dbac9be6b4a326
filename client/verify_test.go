package client_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"sync"
	"testing"
	"time"

	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/crypto/ed25519"
	cmtjson "github.com/cometbft/cometbft/libs/json"
	rpcclient "github.com/cometbft/cometbft/rpc/client"
	rpchttp "github.com/cometbft/cometbft/rpc/client/http"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
)

// lie rewrites the result of an RPC request.
type lie func(request rpctypes.RPCRequest, result json.RawMessage) json.RawMessage

// about lies in the answers to one method whose request mentions a text.
func about[T any](method, mention string, change func(*T)) lie {
	return func(request rpctypes.RPCRequest, result json.RawMessage) json.RawMessage {
		var answer T
		if request.Method != method || !bytes.Contains(request.Params, []byte(mention)) || cmtjson.Unmarshal(result, &answer) != nil {
			return result
		}
		change(&answer)
		return must(cmtjson.Marshal(&answer)) // by value, a query's proof would get another name
	}
}

func aboutQuery(path string, change func(*abci.ResponseQuery)) lie {
	return about("abci_query", path, func(r *coretypes.ResultABCIQuery) { change(&r.Response) })
}

// startLiar serves what a real node answers, after the lies.
func startLiar(t *testing.T, node string, lies ...lie) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var request rpctypes.RPCRequest
		var response rpctypes.RPCResponse
		body := must(io.ReadAll(r.Body))
		upstream := must(http.Post(node, "application/json", bytes.NewReader(body))) //nolint:bodyclose // closed below
		defer upstream.Body.Close()
		if err := errors.Join(json.Unmarshal(body, &request), json.NewDecoder(upstream.Body).Decode(&response)); err != nil {
			t.Error(err)
		}
		for _, tell := range lies {
			if response.Error == nil {
				response.Result = tell(request, response.Result)
			}
		}
		_ = json.NewEncoder(w).Encode(response)
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func TestVerifiedReads(t *testing.T) {
	t.Parallel()
	net, node, alice := startChain(t, 1)
	ctx := t.Context()
	slot := func(n uint64) string { return vault.SlotKey("v", vil.NewSlotID(n)) }
	receipt := must(alice.Send(ctx, wallet.Request{Calls: []contracts.Call{
		vault.Create("v", vil.Spec),
		vault.Put("v", vil.Slots{vil.NewSlotID(1): vil.VectorValue(vil.NewAmount(1)), vil.NewSlotID(2): vil.VectorValue(vil.NewAmount(2))}),
	}}))
	genesis := client.Trust{Genesis: must(os.ReadFile(testnet.GenesisFile(net.Home)))}
	byBlock := client.Trust{Height: receipt.Height, Hash: must(node.Block(ctx, receipt.Height)).Hash}
	stored := must(node.Get(ctx, vault.Name, slot(1)))

	// Rewriting alone must not spoil an answer, or any lie would seem to be caught.
	unchanged := []lie{
		aboutQuery("", func(*abci.ResponseQuery) {}), about("tx", "", func(*coretypes.ResultTx) {}),
		about("commit", "", func(*coretypes.ResultCommit) {}), about("block", "", func(*coretypes.ResultBlock) {}),
		about("block_results", "", func(*coretypes.ResultBlockResults) {}),
	}
	for name, trust := range map[string]client.Trust{"genesis": genesis, "block": byBlock} {
		t.Run("honest, trusting the "+name, func(t *testing.T) {
			t.Parallel()
			verifying := must(client.New(startLiar(t, net.RPC[0], unchanged...), client.WithTrust(trust)))
			if got := must(verifying.Get(ctx, vault.Name, slot(1))); len(got) == 0 || !bytes.Equal(got, stored) {
				t.Errorf("slot 1 holds %x", got)
			}
			if got := must(verifying.Get(ctx, vault.Name, slot(3))); got != nil {
				t.Errorf("slot 3 holds %x", got)
			}
			if past := must(verifying.Prove(ctx, vault.Name, slot(1), receipt.Height-1)); past.Value != nil {
				t.Errorf("before the transaction, slot 1 held %x", past.Value)
			}
			if must(verifying.Tx(ctx, receipt.TxID)).Hash != must(verifying.Block(ctx, receipt.Height)).Receipts[0].Hash {
				t.Error("the block holds another transaction")
			}
			if err := failure(verifying.Query(ctx, vault.Name, "list", nil)); !errors.Is(err, client.ErrUnverifiable) {
				t.Errorf("a query: %v", err)
			}
		})
	}

	answerFor := func(key string, height int64) lie {
		options := rpcclient.ABCIQueryOptions{Height: height, Prove: true}
		genuine := must(must(rpchttp.New(net.RPC[0], "/websocket")).ABCIQueryWithOptions(ctx, api.PathStore, contracts.StorageKey(vault.Name, key), options))
		return aboutQuery(api.PathStore, func(r *abci.ResponseQuery) { *r = genuine.Response })
	}
	victim := wallet.NewKey()
	forged := must(wallet.GenesisOutput(victim.Address(), 1000))
	inventMoney := []lie{
		aboutQuery(api.PathOutputs, func(r *abci.ResponseQuery) {
			r.Value = must(json.Marshal(api.OutputsPage{Outputs: []ledger.Output{{Seq: 1, Data: forged.Data, Note: forged.Note}}, Height: r.Height}))
		}),
		aboutQuery(api.PathBitmap, func(r *abci.ResponseQuery) {
			r.Value = must(json.Marshal(api.BitmapPage{Bits: []byte{1}, Next: 1, Height: r.Height}))
		}),
		aboutQuery(api.PathStore, func(r *abci.ResponseQuery) { r.Value = forged.Data }),
	}
	strangers := must(types.GenesisDocFromJSON(genesis.Genesis))
	strangers.Validators[0] = types.GenesisValidator{PubKey: ed25519.GenPrivKey().PubKey(), Power: 10}
	impatient := genesis
	impatient.MaxAge = time.Since(must(node.Block(ctx, receipt.Height)).Time)
	// A header below the trusted one is fetched twice, and only the first is forged.
	later := impatient
	for block, err := range node.Blocks(ctx, receipt.Height+1) {
		later.Height, later.Hash = must(block, err).Height, block.Hash
		break
	}
	var first sync.Once
	redate := about("commit", "", func(r *coretypes.ResultCommit) {
		if r.Height == receipt.Height {
			first.Do(func() {
				r.Time = time.Now().Add(time.Hour)
				r.Commit.BlockID.Hash = r.Hash()
			})
		}
	})

	get := func(n uint64) func(*client.Client) error {
		return func(c *client.Client) error { return failure(c.Get(ctx, vault.Name, slot(n))) }
	}
	getTx := func(c *client.Client) error { return failure(c.Tx(ctx, receipt.Hash)) }
	getBlock := func(c *client.Client) error { return failure(c.Block(ctx, receipt.Height)) }
	inStore := func(change func(*abci.ResponseQuery)) []lie { return []lie{aboutQuery(api.PathStore, change)} }
	inTx := func(change func(*coretypes.ResultTx)) []lie { return []lie{about("tx", "", change)} }
	inCommit := func(change func(*coretypes.ResultCommit)) []lie { return []lie{about("commit", "", change)} }
	for name, c := range map[string]struct {
		trust client.Trust
		lies  []lie
		read  func(*client.Client) error
	}{
		"changed value":         {genesis, inStore(func(r *abci.ResponseQuery) { r.Value[len(r.Value)-1]++ }), get(1)},
		"hidden value":          {genesis, inStore(func(r *abci.ResponseQuery) { r.Value = nil }), get(1)},
		"invented value":        {genesis, inStore(func(r *abci.ResponseQuery) { r.Value = stored }), get(3)},
		"no proof":              {genesis, inStore(func(r *abci.ResponseQuery) { r.ProofOps = nil }), get(1)},
		"another key's value":   {genesis, []lie{answerFor(slot(2), 0)}, get(1)},
		"another key's absence": {genesis, []lie{answerFor(slot(3), 0)}, get(1)},
		"an old state":          {impatient, []lie{answerFor(slot(1), receipt.Height-1)}, get(1)},
		"forged earlier header": {later, []lie{answerFor(slot(1), receipt.Height-1), redate}, get(1)},
		"changed app hash":      {genesis, inCommit(func(r *coretypes.ResultCommit) { r.AppHash[0]++ }), get(1)},
		"forged signature":      {genesis, inCommit(func(r *coretypes.ResultCommit) { r.Commit.Signatures[0].Signature[0]++ }), get(1)},
		"no header":             {byBlock, inCommit(func(r *coretypes.ResultCommit) { r.Header = nil }), get(1)},
		"other validators":      {client.Trust{Genesis: must(cmtjson.Marshal(strangers))}, nil, get(1)},
		"another block":         {client.Trust{Height: receipt.Height, Hash: client.Hash{1}}, nil, get(1)},
		"changed result code":   {genesis, inTx(func(r *coretypes.ResultTx) { r.TxResult.Code = 54 }), getTx},
		"changed gas":           {genesis, inTx(func(r *coretypes.ResultTx) { r.TxResult.GasUsed++ }), getTx},
		"changed height":        {genesis, inTx(func(r *coretypes.ResultTx) { r.Height-- }), getTx},
		"changed block":         {genesis, []lie{about("block", "", func(r *coretypes.ResultBlock) { r.Block.Txs[0][9]++ })}, getBlock},
		"changed block result":  {genesis, []lie{about("block_results", "", func(r *coretypes.ResultBlockResults) { r.TxsResults[0].Code++ })}, getBlock},
		"invented money": {genesis, inventMoney, func(c *client.Client) error {
			balances, err := wallet.New(victim, c).Balances(ctx)
			if err == nil && balances[wallet.Coin].Sign() == 0 {
				return errors.New("the lie had no effect")
			}
			return err
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			liar := startLiar(t, net.RPC[0], c.lies...)
			if err := c.read(must(client.New(liar))); err != nil {
				t.Errorf("a trusting client was not fooled: %v", err)
			}
			if err := c.read(must(client.New(liar, client.WithTrust(c.trust)))); !errors.Is(err, client.ErrUnverified) {
				t.Errorf("a verifying client got %v", err)
			}
		})
	}
}

func TestTrustNeedsARoot(t *testing.T) {
	for _, trust := range []client.Trust{{}, {Height: 5}, {Hash: client.Hash{1}}, {Genesis: []byte("{")}, {Genesis: []byte(`{"chain_id":"a"}`)},
		{Genesis: []byte(`{"chain_id":"a","validators":[{"power":"1"}]}`)}} {
		if _, err := client.New("127.0.0.1:1", client.WithTrust(trust)); err == nil {
			t.Errorf("%+v passed", trust)
		}
	}
}
