package contract

import (
	"testing"

	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

func TestBridgeThereAndBack(t *testing.T) {
	home, far := newChain(t, "home"), newChain(t, "far")
	bridge, to := Bridge{carol.Predicate(), gold}, zkvm.NewLock(alice.Predicate())

	inflated := bridge.custody().fund(bridge.atHome(1), zkvm.NewScalar(100), to.Commitment())
	_, err := bridge.FindDeposit(home.accepts(inflated))
	wantError(t, "depositing less than claimed", err, ErrNotFound)

	deposit := must(bridge.FindDeposit(home.accepts(bridge.Deposit(100, to))))
	far.refuses("importing without the operator", bridge.Import(deposit, alice), zkvm.ErrBadSignature)
	imported := bridge.Imported(100, to)
	held := must(imported.Find(far.accepts(bridge.Import(deposit, carol))))
	far.refuses("importing twice", bridge.Import(deposit, carol), ledger.ErrImported)

	export := func(quantity uint64) wallet.Request {
		r, leaving := imported.Collect(held, alice), bridge.Export(quantity, to).Script
		r.Script.Needs, r.Script.Close = leaving.Needs, leaving.Close
		return r
	}
	far.refuses("exporting more than was imported", export(101), zkvm.ErrInvalidProof)
	exported := far.accepts(export(60))

	home.refuses("releasing without the operator", bridge.Release(deposit.Reserve, exported, alice), zkvm.ErrBadSignature)
	released := home.accepts(bridge.Release(deposit.Reserve, exported, carol))
	home.pays(released, bridge.Released(60, to), alice)
	if _, err := bridge.FindDeposit(released); err == nil {
		t.Error("the rest of the reserve passes for a new deposit")
	}
	home.cannotRun("draining the reserve", bridge.Release(must(bridge.FindReserve(released, 40)), exported, carol), ErrTerms)
	second := must(bridge.FindDeposit(home.accepts(bridge.Deposit(100, to))))
	home.refuses("releasing twice", bridge.Release(second.Reserve, exported, carol), ledger.ErrImported)
}

func TestOneTransactionExportsTwoAssets(t *testing.T) {
	home, to := newChain(t, "home"), zkvm.NewLock(alice.Predicate())
	bridges, destination := []Bridge{{carol.Predicate(), gold}, {carol.Predicate(), coin}}, to.Commitment()
	far := &zkvm.Result{TxID: zkvm.ID{1}}
	for _, bridge := range bridges {
		far.Log = append(far.Log, &zkvm.Export{Bridge: bridge.Operator, Asset: bridge.Asset[:], Destination: destination[:], Quantity: 60})
	}
	for _, bridge := range bridges {
		deposit := must(bridge.FindDeposit(home.accepts(bridge.Deposit(100, to))))
		home.pays(home.accepts(bridge.Release(deposit.Reserve, far, carol)), bridge.Released(60, to), alice)
	}
}
