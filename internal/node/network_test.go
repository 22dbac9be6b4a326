package node

import (
	"encoding/json"
	"errors"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	cmtjson "github.com/cometbft/cometbft/libs/json"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/internal/testkit/apptest"
)

// testHome is a node's home, with the log of all its runs.
type testHome struct {
	*Node // while it runs
	t     *testing.T
	dir   string

	mu  sync.Mutex
	log strings.Builder
}

func (h *testHome) Write(line []byte) (int, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.log.Write(line)
}

func (h *testHome) logged() string {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.log.String()
}

func newHome(t *testing.T) (*testHome, Config) {
	h, config := &testHome{t: t, dir: t.TempDir()}, DefaultConfig()
	for _, address := range []*string{&config.P2P, &config.RPC} {
		free, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		defer func() { must(t, free.Close()) }()
		*address = free.Addr().String()
	}
	t.Cleanup(func() {
		if h.stop(); t.Failed() {
			t.Logf("the log of %s:\n%s", config.P2P, h.logged())
		}
	})
	return h, config
}

// newValidators makes the homes of a chain on which a purse can spend.
func newValidators(t *testing.T, count int, outputs ...api.GenesisOutput) (homes []*testHome) {
	var members []Member
	for range count {
		h, config := newHome(t)
		homes, members = append(homes, h), append(members, Member{Home: h.dir, Config: config, Address: config.P2P})
	}
	must(t, InitNetwork(apptest.ChainID, api.Genesis{Version: api.GenesisVersion, Params: api.DefaultParams(), Outputs: outputs}, members))
	return homes
}

// newFollower makes a home that calls this node, and any others.
func (h *testHome) newFollower(others ...*testHome) *testHome {
	follower, config := newHome(h.t)
	for _, peer := range append(others, h) {
		identity, err := ReadIdentity(peer.dir)
		must(h.t, err)
		config.Peers = append(config.Peers, identity.Peer)
	}
	must(h.t, InitFollower(follower.dir, h.genesis(), nil, config))
	return follower
}

func (h *testHome) genesis() []byte {
	data, err := os.ReadFile(GenesisFile(h.dir))
	must(h.t, err)
	return data
}

func (h *testHome) setGenesis(data []byte) { must(h.t, os.WriteFile(GenesisFile(h.dir), data, 0o600)) }

type genesisEdit func(*types.GenesisDoc, *api.Genesis)

func (h *testHome) editGenesis(edit genesisEdit) {
	doc, state, err := readGenesis(h.dir)
	must(h.t, err)
	edit(doc, state)
	doc.AppState, err = json.Marshal(state)
	must(h.t, err)
	data, err := cmtjson.Marshal(doc)
	must(h.t, err)
	h.setGenesis(data)
}

func (h *testHome) configure(change func(*Config)) {
	config, err := ReadConfig(h.dir)
	must(h.t, err)
	change(&config)
	must(h.t, config.Write(h.dir))
}

func (h *testHome) start() *testHome {
	h.t.Helper()
	var err error
	h.Node, err = Start(h.dir, h)
	must(h.t, err)
	return h
}

func (h *testHome) stop() {
	h.t.Helper()
	if running := h.Node; running != nil {
		h.Node = nil
		if err := running.Stop(); err != nil {
			h.t.Errorf("the node had failed: %v", err)
		}
	}
}

func (h *testHome) refusesToStart(words ...string) {
	h.t.Helper()
	var err error
	h.Node, err = Start(h.dir, h)
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			h.t.Fatalf("starting gave %v, want an error with %q", err, word)
		}
	}
}

func (h *testHome) await(what string, done func() bool) {
	h.t.Helper()
	for deadline := time.Now().Add(90 * time.Second); !done(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			h.t.Fatalf("timed out waiting until %s", what)
		}
	}
}

func (h *testHome) height() int64 {
	height, _, err := h.App.Head()
	must(h.t, err)
	return height
}

func (h *testHome) reach(height int64) {
	h.t.Helper()
	h.await("the chain grows", func() bool { return h.height() >= height })
}

// diskUse is the size of a folder under data/.
func (h *testHome) diskUse(name string) (total int64) {
	err := filepath.Walk(filepath.Join(stateDir(h.dir), name), func(_ string, file fs.FileInfo, err error) error {
		if err == nil {
			total += file.Size()
		} else if errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		return err
	})
	must(h.t, err)
	return total
}
