package abci_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	abcicli "github.com/cometbft/cometbft/abci/client"
	abcitypes "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/abci"
	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/node/statesync"
	"github.com/quintet-chain/quintet/internal/testkit/apptest"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/ledger"
)

var (
	fee     = apptest.Fee(50_000_000, 0)
	withPad = app.Options{Contracts: []contracts.Contract{hosttest.Notepad("pad")}}
)

// connection is the adapter as CometBFT holds it.
type connection struct {
	abcicli.Client
	*apptest.Chain
	t *testing.T
}

func get[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func connect(t *testing.T, coins int) (*connection, *apptest.Purse) {
	purse := apptest.NewPurse(t, coins)
	chain := apptest.Start(t, apptest.Config{Genesis: api.Genesis{Outputs: purse.Genesis}, Options: withPad})
	adapter := abci.New(chain.App, abci.Options{SnapshotDir: t.TempDir(), SnapshotInterval: 2})
	t.Cleanup(adapter.Close)
	return &connection{get(adapter.NewABCIClient()), chain, t}, purse
}

// pool sends transactions the way that the mempool does, and returns the codes.
func (c *connection) pool(kind abcitypes.CheckTxType, txs ...[]byte) (codes []uint32) {
	var checks []*abcicli.ReqRes
	for _, tx := range txs {
		checks = append(checks, get(c.CheckTxAsync(c.t.Context(), &abcitypes.RequestCheckTx{Tx: tx, Type: kind})))
	}
	for _, check := range checks {
		check.Wait()
		codes = append(codes, check.Response.GetCheckTx().Code)
	}
	get(0, c.Flush(c.t.Context()))
	return codes
}

func (c *connection) time() time.Time { return time.Unix(int64(c.Now), 0) }

func (c *connection) propose(maxBytes int64, txs ...[]byte) [][]byte {
	return get(c.PrepareProposal(c.t.Context(), &abcitypes.RequestPrepareProposal{Height: c.Height + 1, Time: c.time(), Txs: txs, MaxTxBytes: maxBytes})).Txs
}

func (c *connection) accepts(txs ...[]byte) bool {
	return get(c.ProcessProposal(c.t.Context(), &abcitypes.RequestProcessProposal{Height: c.Height + 1, Time: c.time(), Txs: txs})).IsAccepted()
}

func (c *connection) decide(txs ...[]byte) (codes []uint32) {
	c.Height++
	for _, result := range get(c.FinalizeBlock(c.t.Context(), &abcitypes.RequestFinalizeBlock{Height: c.Height, Time: c.time(), Txs: txs})).TxResults {
		var receipt api.Receipt
		if err := json.Unmarshal(result.Data, &receipt); err != nil || receipt.Applied != (result.Code == 0) {
			c.t.Errorf("the receipt of %v is %s", result, result.Data)
		}
		codes = append(codes, result.Code)
	}
	get(c.Commit(c.t.Context(), nil))
	return codes
}

func expect(t *testing.T, got []uint32, want ...error) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(code uint32, err error) bool {
		return code == 0 && err == nil || err != nil && code == fault.Of(err).Code
	}) {
		t.Errorf("codes %v, want %v", got, want)
	}
}

func TestThePoolRefusesDoubleSpends(t *testing.T) {
	c, p := connect(t, 2)
	first, rival, other := p.Build(p.Pay(0, fee)), p.Build(p.Pay(0, fee)), p.Build(p.Pay(1, fee))
	checkOnly := func(tx []byte) []uint32 {
		return []uint32{get(c.CheckTx(t.Context(), &abcitypes.RequestCheckTx{Tx: tx})).Code}
	}
	expect(t, checkOnly(rival), nil) // and it reserves nothing
	expect(t, c.pool(abcitypes.CheckTxType_New, first, rival, other), nil, api.ErrHeldByPool, nil)
	expect(t, checkOnly(rival), api.ErrHeldByPool)

	expect(t, c.decide(rival), nil) // another validator proposed it
	expect(t, c.pool(abcitypes.CheckTxType_Recheck, first, other), ledger.ErrSpent, nil)
	expect(t, c.pool(abcitypes.CheckTxType_New, p.Build(p.Pay(1, fee))), api.ErrHeldByPool)
}

func TestTheSameBytesAreVerifiedOnce(t *testing.T) {
	const payments = 19
	c, p := connect(t, payments)
	var txs [][]byte
	for i := range payments {
		txs = append(txs, p.Build(p.Pay(i, fee)))
	}
	forged := bytes.Clone(txs[7])
	forged[len(forged)-40] ^= 1
	codes := c.pool(abcitypes.CheckTxType_New, append([][]byte{forged}, txs...)...)
	if codes[0] == 0 || slices.Max(codes[1:]) != 0 {
		t.Fatalf("a bad proof among good ones gave %v", codes)
	}
	c.decide()
	c.pool(abcitypes.CheckTxType_Recheck, txs...)
	block := c.propose(1<<20, txs[:3]...)
	if len(block) != payments || !c.accepts(block...) || slices.Max(c.decide(block...)) != 0 {
		t.Fatalf("a block of %d failed", len(block))
	}
	if verified := c.App.Stats().Verified; verified != payments {
		t.Errorf("%d verifications of %d transactions", verified, payments)
	}
}

func TestAHostileBlockIsRefusedAndSurvived(t *testing.T) {
	half := apptest.Fee(api.DefaultParams().BlockGas/2+1, 0)
	for name, hostile := range map[string]func(*connection, *apptest.Purse) (good, bad []byte){
		"garbage": func(_ *connection, p *apptest.Purse) ([]byte, []byte) { return p.Build(p.Pay(0, fee)), []byte("junk") },
		"duplicate": func(_ *connection, p *apptest.Purse) ([]byte, []byte) {
			tx := p.Build(p.Pay(0, fee))
			return tx, tx
		},
		"double spend": func(_ *connection, p *apptest.Purse) ([]byte, []byte) {
			return p.Build(p.Pay(0, fee)), p.Build(p.Pay(0, fee))
		},
		"bad proof": func(_ *connection, p *apptest.Purse) ([]byte, []byte) {
			bad := p.Build(p.Pay(1, fee))
			bad[len(bad)-40] ^= 1
			return p.Build(p.Pay(0, fee)), bad
		},
		"too much gas": func(_ *connection, p *apptest.Purse) ([]byte, []byte) {
			return p.Build(p.Pay(0, half)), p.Build(p.Pay(1, half))
		},
		"one ticket twice": func(c *connection, p *apptest.Purse) ([]byte, []byte) {
			return p.Free(c.Now+1, p.Call("pad", "free", "a=1")), p.Free(c.Now+2, p.Call("pad", "free", "a=2"))
		},
	} {
		t.Run(name, func(t *testing.T) {
			c, p := connect(t, 2)
			good, bad := hostile(c, p)
			if c.accepts(good, bad) || !c.accepts(good) || len(c.propose(1<<20, good, bad)) != 1 {
				t.Error("a proposal took the bad transaction, or refused the good one")
			}
			if codes := c.decide(good, bad); codes[0] != 0 || codes[1] == 0 {
				t.Errorf("the block gave %v", codes)
			}
		})
	}
}

func TestProposalsKeepRoomForReportsAndSmallPayments(t *testing.T) {
	c, p := connect(t, 3)
	big := apptest.Fee(600_000_000, 0)
	upload, second, payment := p.Build(p.Pay(0, big)), p.Build(p.Pay(1, big)), p.Build(p.Pay(2, fee))
	report, repeat := p.Free(c.Now+1, p.Call("pad", "free", "a=1")), p.Free(c.Now+2, p.Call("pad", "free", "a=2"))
	expect(t, c.pool(abcitypes.CheckTxType_New, upload, second, payment, report, repeat), nil, nil, nil, nil, api.ErrHeldByPool)
	block := c.propose(1<<20, upload)
	if !slices.EqualFunc(block, [][]byte{report, upload, payment}, bytes.Equal) {
		t.Fatalf("the block has %d transactions, or another order", len(block))
	}
	expect(t, c.decide(block...), nil, nil, nil)
	expect(t, c.pool(abcitypes.CheckTxType_New, repeat), contracts.ErrNotSponsored)
}

func TestManyTinyTransactionsFitTheByteLimit(t *testing.T) {
	params := api.DefaultParams()
	params.BlockGas *= 100
	chain := apptest.Start(t, apptest.Config{Genesis: api.Genesis{Params: params}, Options: withPad})
	c, p := &connection{get(abci.New(chain.App, abci.Options{}).NewABCIClient()), chain, t}, apptest.NewPurse(t, 0)
	var txs [][]byte
	var raw int64
	for i := range uint64(2000) {
		txs = append(txs, p.Free(c.Now+i, p.Call("pad", "free", time.Duration(i).String()+"=1")))
		raw += int64(len(txs[i]))
	}
	// Their bare lengths fit exactly; with CometBFT's framing they do not.
	block := c.propose(raw, txs...)
	if err := types.ToTxs(block).Validate(raw); err != nil || len(block) < 1950 || !c.accepts(block...) {
		t.Errorf("a block of %d: %v", len(block), err)
	}
}

func TestAClosedAdapterStartsNoDownload(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "deleted")
	joiner := abci.New(nil, abci.Options{SnapshotDir: dir})
	joiner.Close()
	manifest := make(statesync.Manifest, sha256.Size)
	offer := &abcitypes.Snapshot{Height: 2, Format: 1, Chunks: 1, Hash: manifest.Hash(), Metadata: manifest}
	if _, err := joiner.OfferSnapshot(t.Context(), &abcitypes.RequestOfferSnapshot{Snapshot: offer}); !errors.Is(err, context.Canceled) {
		t.Errorf("the offer gave %v", err)
	}
	if _, err := os.Stat(dir); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("the offer made %s again", dir)
	}
}

func TestStateSync(t *testing.T) {
	c, p := connect(t, 2)
	c.decide(p.Build(p.Pay(0, fee).Data(p.Call("pad", "blob", "b=contents"))))
	c.decide()
	var offered []*abcitypes.Snapshot
	for deadline := time.Now().Add(time.Minute); len(offered) == 0 && time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		offered = get(c.ListSnapshots(t.Context(), nil)).Snapshots
	}
	chunk := get(c.LoadSnapshotChunk(t.Context(), &abcitypes.RequestLoadSnapshotChunk{Height: 2, Format: offered[0].Format})).Chunk

	machine := get(app.Open(t.TempDir(), withPad))
	defer func() { get(0, machine.Close()) }()
	joiner := abci.New(machine, abci.Options{SnapshotDir: t.TempDir()})
	offer := func(s abcitypes.Snapshot, appHash []byte) string {
		return get(joiner.OfferSnapshot(t.Context(), &abcitypes.RequestOfferSnapshot{Snapshot: &s, AppHash: appHash})).Result.String()
	}
	apply := func(chunk []byte) string {
		return get(joiner.ApplySnapshotChunk(t.Context(), &abcitypes.RequestApplySnapshotChunk{Chunk: chunk, Sender: "peer"})).Result.String()
	}
	good := *offered[0]
	newer, miscounted := good, good
	newer.Format++
	miscounted.Chunks++
	got := []string{
		offer(newer, c.Hash()), offer(miscounted, c.Hash()),
		offer(good, make([]byte, 32)), apply(chunk),
		offer(good, c.Hash()), apply(chunk[1:]), apply(chunk),
	}
	if want := []string{"REJECT_FORMAT", "REJECT", "ACCEPT", "REJECT_SNAPSHOT", "ACCEPT", "RETRY", "ACCEPT"}; !slices.Equal(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
	if info := get(joiner.Info(t.Context(), nil)); info.LastBlockHeight != 2 || !bytes.Equal(info.LastBlockAppHash, c.Hash()) {
		t.Errorf("%+v", info)
	}
	for _, q := range []*abcitypes.RequestQuery{{Path: api.PathOutputs}, {Path: api.PathContract + "pad/getblob", Data: []byte("b")}} {
		if got, want := get(joiner.Query(t.Context(), q)), get(c.Query(t.Context(), q)); got.Code != 0 || !bytes.Equal(got.Value, want.Value) {
			t.Errorf("%s: %v, want %v", q.Path, got, want)
		}
	}
}
