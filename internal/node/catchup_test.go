package node

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	rpchttp "github.com/cometbft/cometbft/rpc/client/http"
)

func TestAFollowerOfPrunedPeersSaysSoAndJoinsByStateSync(t *testing.T) {
	source := newValidators(t, 1)[0]
	source.configure(func(c *Config) { c.KeepBlocks, c.SnapshotInterval = 4, 2 })
	source.start().reach(6)
	source.await("it has a snapshot", func() bool { return source.diskUse(filepath.Join("snapshots", "6")) > 0 })
	source.stop()
	source.configure(func(c *Config) { c.KeepBlocks, c.SnapshotInterval = 0, 0 }) // so that what is left stays
	source.start()

	// A peer that is no further on makes CometBFT end block sync at once, not after 33 s.
	first := source.newFollower().start()
	second := source.newFollower(first).start()
	second.await("block sync has given up", func() bool { return !second.comet.Load().ConsensusReactor().WaitSync() })
	for _, h := range []*testHome{first, second} {
		h.await("it names the cause", func() bool { return strings.Contains(h.logged(), "the peers have pruned the blocks") })
		rpc, err := rpchttp.New(h.Config.RPCURL(), "/websocket")
		must(t, err)
		status, err := rpc.Status(t.Context())
		must(t, err)
		if !status.SyncInfo.CatchingUp || h.height() != 0 || !strings.Contains(h.logged(), "state sync") {
			t.Errorf("it reports %+v", status.SyncInfo)
		}
	}
	first.stop()
	second.stop()

	// Taking the log's advice needs no new home, and no temporary directory.
	trusted := source.comet.Load().BlockStore().LoadBaseMeta()
	first.configure(func(c *Config) {
		c.StateSync = &StateSync{RPC: []string{source.Config.RPCURL()}, TrustHeight: trusted.Header.Height, TrustHash: trusted.BlockID.Hash.String()}
	})
	leftover := filepath.Join(stateDir(first.dir), "statesync", "from a crash")
	must(t, os.MkdirAll(leftover, 0o700))
	t.Setenv("TMPDIR", filepath.Join(first.dir, "missing"))
	first.start().reach(source.height())
	first.await("it has caught up", func() bool { return !first.CatchingUp() })
	if _, err := os.Stat(leftover); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("what a crash left is still there: %v", err)
	}
}
