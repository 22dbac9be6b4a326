package node

import (
	"crypto/rand"
	"fmt"
	mathrand "math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/cometbft/cometbft/crypto/ed25519"
	cmtstate "github.com/cometbft/cometbft/state"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/internal/testkit/apptest"
)

func TestPruningFreesTheDisk(t *testing.T) {
	t.Parallel()
	const megabytes, evidenceAge = 12, 6 // enough to rotate the WAL
	purse := apptest.NewPurse(t, megabytes)
	h := newValidators(t, 1, purse.Genesis...)[0]
	h.editGenesis(func(doc *types.GenesisDoc, _ *api.Genesis) {
		doc.ConsensusParams.Evidence.MaxAgeNumBlocks, doc.ConsensusParams.Evidence.MaxAgeDuration = evidenceAge, time.Nanosecond
	})
	h.configure(func(c *Config) { c.KeepBlocks, c.SnapshotInterval = 3, 0 })
	h.start()
	for coin := range purse.Coins {
		noise := make([]byte, 1<<20)
		_, _ = rand.Read(noise) // never fails
		must(t, h.Submit(t.Context(), purse.Build(purse.Pay(coin, apptest.Fee(200_000_000, 0)).Data(purse.Call("vault", "none", string(noise))))))
	}
	h.await("all are in blocks", func() bool { return h.comet.Load().Mempool().Size() == 0 })
	last := h.height()
	blocks := h.comet.Load().BlockStore()
	h.await("the last one's header is swept", func() bool { return blocks.LoadBlockMeta(last) == nil })
	for name, most := range map[string]int64{"blockstore.db": 1 << 20, "tx_index.db": 1 << 20, "cs.wal": 4 << 20} {
		h.await(name+" has shrunk", func() bool { return h.diskUse(name) < most })
	}

	states := cmtstate.NewStore(h.databases.open[stateName], cmtstate.StoreOptions{})
	cited := h.height() - evidenceAge + 2 // two blocks may come meanwhile
	if _, err := states.LoadValidators(cited); err != nil || blocks.LoadBlockMeta(cited) == nil || blocks.LoadBlockCommit(cited) == nil {
		t.Errorf("evidence against block %d could not be checked: %v", cited, err)
	}
	h.await("old commits and validators are swept", func() bool {
		_, err := states.LoadValidators(last)
		return err != nil && blocks.LoadBlockCommit(last) == nil
	})
	h.stop()
	h.start().reach(h.height() + 1)
	if strings.Contains(h.logged(), "level=ERROR") {
		t.Error("the node logged an error")
	}
}

// Heights pass 100,000, where CometBFT stores the validators whole although
// they have not changed, and where keys stop sorting as numbers.
func TestSweepingKeepsTheValidatorsAndParamsOfKeptHeights(t *testing.T) {
	t.Parallel()
	const initial, last = 99_985, 100_015
	for seed := range uint64(4) {
		random, db := mathrand.New(mathrand.NewPCG(seed, 0)), openDB(t)
		states := cmtstate.NewStore(db, cmtstate.StoreOptions{})
		state, err := cmtstate.MakeGenesisState(&types.GenesisDoc{
			ChainID: "sweep", InitialHeight: initial, Validators: []types.GenesisValidator{{PubKey: ed25519.GenPrivKey().PubKey(), Power: 1}},
		})
		must(t, err)
		must(t, states.Save(state))
		for height := int64(initial); height <= last; height++ {
			state.LastBlockHeight, state.LastValidators, state.Validators = height, state.Validators, state.NextValidators.Copy()
			if random.Uint64N(8) < seed {
				must(t, state.NextValidators.UpdateWithChangeSet([]*types.Validator{types.NewValidator(ed25519.GenPrivKey().PubKey(), 1)}))
				state.LastHeightValidatorsChanged = height + 2
			}
			if random.Uint64N(8) < seed {
				state.ConsensusParams.Block.MaxGas, state.LastHeightConsensusParamsChanged = height, height+1
			}
			must(t, states.Save(state))
		}
		rules := func(height int64) string {
			validators, err := states.LoadValidators(height)
			must(t, err)
			params, err := states.LoadConsensusParams(height)
			must(t, err)
			return fmt.Sprint(validators, params)
		}
		want := map[int64]string{}
		for height := int64(initial); height <= last; height++ {
			want[height] = rules(height)
		}
		for first := int64(initial); first <= last; first += 1 + random.Int64N(4) {
			for _, records := range []series{{db, "validatorsKey:", first, holdsValidators}, {db, "consensusParamsKey:", first, holdsParams}} {
				must(t, records.sweep(t.Context()))
				older := 0
				must(t, records.scan(t.Context(), func(height int64, _, _ []byte) error {
					if height < first {
						older++
					}
					return nil
				}))
				if older > 2 {
					t.Errorf("seed %d: %d of %s stay below %d", seed, older, records.prefix, first)
				}
			}
			for height := first; height <= last; height++ {
				if rules(height) != want[height] {
					t.Fatalf("seed %d: sweeping below %d changed height %d", seed, first, height)
				}
			}
		}
	}
}
