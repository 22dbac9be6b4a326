package node

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	cmtdb "github.com/cometbft/cometbft-db"
	abcitypes "github.com/cometbft/cometbft/abci/types"
	cmtconfig "github.com/cometbft/cometbft/config"
	"github.com/cometbft/cometbft/consensus"
	cmtstate "github.com/cometbft/cometbft/state"
	cmtstore "github.com/cometbft/cometbft/store"
	"github.com/cometbft/cometbft/types"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openDB(t *testing.T) cmtdb.DB {
	db, err := cmtdb.NewGoLevelDB("test", t.TempDir())
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

// encodeLog writes n as the end of height n, and -n as a step within height n.
func encodeLog(t *testing.T, records ...int64) []byte {
	var log bytes.Buffer
	for _, n := range records {
		record := &consensus.TimedWALMessage{Msg: consensus.EndHeightMessage{Height: n}}
		if n < 0 {
			record.Msg = types.EventDataRoundState{Height: -n}
		}
		must(t, consensus.NewWALEncoder(&log).Encode(record))
	}
	return log.Bytes()
}

func TestTheWALIsRepairedWhereverItIsTorn(t *testing.T) {
	next := encodeLog(t, -9)
	for name, c := range map[string]struct{ older, newest, want []int64 }{
		"sound":                 {nil, []int64{4, -5, 5, -6}, []int64{4, -5, 5, -6}},
		"block stored":          {nil, []int64{4, -5}, []int64{4, -5, 5, -5}},
		"votes after a sync":    {nil, []int64{1, -2, -6}, []int64{1, -2, -6, 5, -2, -6}},
		"empty":                 {nil, nil, []int64{5}},
		"ended in an older one": {[]int64{5, -6}, []int64{-6}, []int64{-6}},
		"not ended there":       {[]int64{4, -5}, []int64{-5}, []int64{-5, 5, -5, -5}},
		"rotated after a sync":  {[]int64{1, -6}, []int64{0, -7}, []int64{0, -7, 5, -6, 0, -7}},
	} {
		path := filepath.Join(t.TempDir(), "wal")
		if c.older != nil {
			must(t, os.WriteFile(path+".000", encodeLog(t, c.older...), 0o600))
		}
		for torn := range len(next) {
			must(t, os.WriteFile(path, append(encodeLog(t, c.newest...), next[:torn]...), 0o600))
			must(t, errors.Join(repairWAL(path, 5), repairWAL(path, 5)))
			if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, encodeLog(t, c.want...)) {
				t.Fatalf("%s, with %d torn bytes: %x, %v", name, torn, got, err)
			}
		}
	}
}

func TestADamagedOldRecordDoesNotCostTheLaterVotes(t *testing.T) {
	path, log := filepath.Join(t.TempDir(), "wal"), encodeLog(t, 4, -5, 5, -6)
	log[len(encodeLog(t, 4, -5))-1] ^= 1
	must(t, errors.Join(os.WriteFile(path, log, 0o600), repairWAL(path, 5)))
	if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, log) {
		t.Errorf("%x became %x, %v", log, got, err)
	}
}

func TestAStateSyncThatWasCutShortGoesOnOrStartsAgain(t *testing.T) {
	const snapshot = 7
	validators, _ := types.RandValidatorSet(1, 1)
	for _, commitSaved := range []bool{true, false} {
		d := databases{config: cmtconfig.DefaultConfig(), open: map[string]cmtdb.DB{
			"blockstore": openDB(t), "state": openDB(t), indexName: openDB(t),
		}}
		d.config.StateSync.Enable = true
		states := cmtstate.NewStore(d.open["state"], cmtstate.StoreOptions{})
		must(t, states.Bootstrap(cmtstate.State{
			LastBlockHeight: snapshot, InitialHeight: 1, ConsensusParams: *types.DefaultConsensusParams(),
			Validators: validators, NextValidators: validators, LastValidators: validators,
		}))
		var want int64
		if commitSaved {
			want = snapshot
			must(t, cmtstore.NewBlockStore(d.open["blockstore"]).SaveSeenCommit(snapshot, &types.Commit{}))
		}
		height, err := d.repairAfterCrash()
		must(t, err)
		state, err := states.Load()
		must(t, err)
		if offline, _ := states.GetOfflineStateSyncHeight(); height != want || state.LastBlockHeight != want || offline != want {
			t.Errorf("got heights %d, %d and %d; want %d", height, state.LastBlockHeight, offline, want)
		}
	}
}

// indexOf indexes a range of blocks, with events of many lengths.
func indexOf(t *testing.T, first, last int64) cmtdb.DB {
	db := openDB(t)
	for height := first; height <= last; height++ {
		events := []abcitypes.Event{{Type: "t", Attributes: []abcitypes.EventAttribute{{Key: "k", Value: fmt.Sprintf("%0*d", height, 0), Index: true}}}}
		block := &types.Block{Header: types.Header{Height: height}, Data: types.Data{Txs: types.Txs{fmt.Append(nil, height)}}}
		must(t, newChainIndex(db).add(block, &abcitypes.ResponseFinalizeBlock{Events: events, TxResults: []*abcitypes.ExecTxResult{{Events: events}}}))
	}
	return db
}

func TestASweptIndexIsOneThatNeverHadTheOldBlocks(t *testing.T) {
	keys := func(db cmtdb.DB) (all []string) {
		must(t, scan(db, func(key, _ []byte) error { all = append(all, string(key)); return nil }))
		return all
	}
	swept := indexOf(t, 1, 40)
	must(t, sweepIndex(t.Context(), swept, 30))
	if got, want := keys(swept), keys(indexOf(t, 30, 40)); len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}
