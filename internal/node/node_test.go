package node

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cometbft/cometbft/consensus"
	cmtlog "github.com/cometbft/cometbft/libs/log"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/app/api"
)

func loopbackConfig() Config {
	config := DefaultConfig()
	config.RPC, config.P2P = "127.0.0.1:0", "127.0.0.1:0"
	return config
}

// startFirst makes a network of some validators and starts the first alone.
func startFirst(t *testing.T, validators int, config Config) *Node {
	t.Helper()
	members := make([]Member, validators)
	for i := range members {
		members[i] = Member{Home: t.TempDir(), Config: config, Address: config.P2P}
	}
	must(t, InitNetwork(NewChainID(), api.Genesis{Version: api.GenesisVersion, Params: api.DefaultParams()}, members))
	n, err := Start(members[0].Home, io.Discard)
	must(t, err)
	t.Cleanup(func() { _ = n.Stop() }) // after a failure
	return n
}

func TestStoppingEndsOpenConnections(t *testing.T) {
	config := loopbackConfig()
	free, err := net.Listen("tcp", config.RPC)
	must(t, err)
	config.RPC = free.Addr().String()
	must(t, free.Close())
	n := startFirst(t, 1, config)

	conn, err := net.Dial("tcp", config.RPC)
	must(t, err)
	defer func() { _ = conn.Close() }()
	must(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	health := func() error {
		fmt.Fprint(conn, "GET /health HTTP/1.1\r\nHost: node\r\n\r\n")
		response, err := http.ReadResponse(bufio.NewReader(conn), nil)
		if err != nil {
			return err
		}
		return response.Body.Close()
	}
	must(t, errors.Join(health(), n.Stop()))
	if err := health(); err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("a request to the stopped node gave %v", err)
	}
}

func TestGoroutinesThatOutliveTheNodeEndQuietly(t *testing.T) {
	n := startFirst(t, 1, loopbackConfig())
	env, err := n.comet.Load().ConfigureRPC()
	must(t, err)
	state := env.ConsensusState.GetState()
	must(t, n.Stop())

	for name, late := range map[string]func(){
		"gossip of a commit":    func() { env.BlockStore.LoadSeenCommit(1 << 40) },
		"gossip of a block":     func() { env.BlockStore.LoadBlockPart(1<<40, 0) },
		"the end of state sync": func() { _ = env.StateStore.Bootstrap(state) },
	} {
		var straggler sync.WaitGroup
		straggler.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					t.Errorf("%s panicked: %v", name, cause)
				}
			}()
			late()
			t.Errorf("%s went on with a closed database", name)
		})
		straggler.Wait()
	}
}

// slowSwitch holds up the step from block sync to consensus.
type slowSwitch struct {
	cmtlog.Logger
	reached atomic.Bool
}

func (s *slowSwitch) Info(message string, _ ...any) {
	if message == "SwitchToConsensus" {
		s.reached.Store(true)
		time.Sleep(200 * time.Millisecond)
	}
}

func TestStoppingAtTheEndOfBlockSyncLeavesNoConsensusRunning(t *testing.T) {
	var stops sync.WaitGroup
	defer stops.Wait()
	for range 16 { // CometBFT stops its parts in a random order
		n := startFirst(t, 2, loopbackConfig()) // with half the votes, it leaves block sync unaided
		step := &slowSwitch{Logger: cmtlog.NewNopLogger()}
		n.comet.Load().ConsensusReactor().SetLogger(step)
		env, err := n.comet.Load().ConfigureRPC()
		must(t, err)
		stops.Go(func() {
			for deadline := time.Now().Add(time.Minute); n.CatchingUp() && !step.reached.Load(); time.Sleep(5 * time.Millisecond) {
				if time.Now().After(deadline) {
					t.Error("block sync did not end")
					return
				}
			}
			err := n.Stop()
			if running := env.ConsensusState.(*consensus.State).IsRunning(); running || err != nil {
				t.Errorf("stopping gave %v, and consensus runs: %t", err, running)
			}
		})
	}
}

func TestANodeThatCannotWriteItsConsensusLogStops(t *testing.T) {
	n := startFirst(t, 2, loopbackConfig()) // it will wait for its peer's vote, so no commit comes to fail
	env, err := n.comet.Load().ConfigureRPC()
	must(t, err)
	state, deadline := env.ConsensusState.(*consensus.State), time.Now().Add(time.Minute)
	for state.GetRoundState().Votes.Prevotes(0).BitArray().IsEmpty() {
		if time.Sleep(10 * time.Millisecond); time.Now().After(deadline) {
			t.Fatal("it never voted")
		}
	}
	// CometBFT opens the file anew every second, and may make it again in between.
	log := filepath.Join(n.Home, "data", "cs.wal", "wal")
	for os.Mkdir(log, 0o700) != nil {
		must(t, os.Remove(log))
	}
	stray := types.NewPartSetFromData([]byte("something to log"), types.BlockPartSizeBytes).GetPart(0)
	for n.ctx.Err() == nil {
		must(t, state.AddProposalBlockPart(99, 0, stray, "peer"))
		if time.Sleep(100 * time.Millisecond); time.Now().After(deadline) {
			t.Fatal("it runs on, unable to vote")
		}
	}
	if err := n.Stop(); err == nil || !strings.Contains(err.Error(), log) {
		t.Errorf("it stopped with %v", err)
	}
}
