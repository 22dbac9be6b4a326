package node

import (
	"slices"
	"testing"

	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/internal/testkit/apptest"
)

func TestWhatAFullValidatorDroppedIsGossipedAgain(t *testing.T) {
	t.Parallel()
	purse := apptest.NewPurse(t, 3)
	validator := newValidators(t, 1, purse.Genesis...)[0].start()
	sentry := validator.newFollower().start()
	follower := sentry.newFollower().start()
	follower.await("all have caught up", func() bool { return !sentry.CatchingUp() && !follower.CatchingUp() })

	setRoom := func(txs int) {
		comet := validator.comet.Load()
		comet.Mempool().Lock()
		defer comet.Mempool().Unlock()
		comet.Config().Mempool.Size = txs
	}
	waiting := func(h *testHome) int { return h.comet.Load().Mempool().Size() }
	setRoom(0)
	for coin := range purse.Coins {
		must(t, follower.Submit(t.Context(), purse.Build(purse.Pay(coin, apptest.Fee(20_000_000, 0)))))
	}
	sentry.await("the sentry has the payments", func() bool { return waiting(sentry) == len(purse.Coins) })
	follower.reach(validator.height() + 2)
	if waiting(follower) != len(purse.Coins) {
		t.Fatal("the validator was not full")
	}
	setRoom(100)
	follower.await("the payments are in a block", func() bool { return waiting(follower) == 0 })
	committed := 0
	for height := range follower.height() {
		committed += follower.comet.Load().BlockStore().LoadBlockMeta(height + 1).NumTxs
	}
	if committed != len(purse.Coins) {
		t.Errorf("%d payments were committed", committed)
	}
}

func TestEveryWaitingTransactionGetsItsTurn(t *testing.T) {
	var pool types.Txs
	for i := range byte(7) {
		pool = append(pool, slices.Repeat([]byte{i}, regossipBytes/2))
	}
	var waiting backlog
	for height, want := range [][]byte{nil, nil, nil, {0, 1}, {2, 3}, {4, 5}, {6, 0}, {1, 2}} {
		var got []byte
		for _, tx := range waiting.due(pool, int64(height)) {
			got = append(got, tx[0])
		}
		if !slices.Equal(got, want) {
			t.Errorf("at height %d, %v were sent, want %v", height, got, want)
		}
	}
	if waiting.due(nil, 9); len(waiting.sent) != 0 {
		t.Error("transactions that left the mempool are remembered")
	}
}
