package e2e

import (
	"bytes"
	"context"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/internal/testkit/workload"
)

// setting reads a number from the environment, or gives the default.
func setting(t testing.TB, name string, fallback uint64) uint64 {
	t.Helper()
	if os.Getenv(name) == "" {
		return fallback
	}
	value, err := strconv.ParseUint(os.Getenv(name), 10, 64)
	must(t, err)
	return value
}

// within bounds one stage of a test.
func within(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}

// cluster is a network of node processes, and a load that goes to the first.
type cluster struct {
	home  string // has the funded keys
	nodes []*machine
	load  *workload.Load
	seed  uint64
}

// newCluster makes the homes of validators on loopback, and starts nothing.
func newCluster(t testing.TB, validators int, flags ...string) *cluster {
	var hosts []string
	for range validators {
		hosts = append(hosts, freeAddress())
	}
	c := newClusterOn(t, hosts, flags...)
	for _, m := range c.nodes {
		m.configure(t, func(config *node.Config) { config.RPC, config.Metrics = freeAddress(), freeAddress() })
	}
	return c
}

func newClusterOn(t testing.TB, hosts []string, flags ...string) *cluster {
	t.Helper()
	u := newUser(t)
	c := &cluster{home: u.home, seed: setting(t, "QUINTET_SEED", 1)}
	args := append([]string{"node", "init", "--hosts", strings.Join(hosts, ","), "--out", t.TempDir()}, flags...)
	for _, home := range runJSON[struct{ Homes []string }](u, args...).Homes {
		c.nodes = append(c.nodes, newMachine(t, home))
	}
	var err error
	c.load, err = workload.Open(u.home, workload.Record{Seed: c.seed})
	must(t, err)
	return c
}

// launch starts every node and deploys the load's contracts.
func (c *cluster) launch(t testing.TB) {
	t.Helper()
	for _, m := range c.nodes {
		m.start(t)
	}
	c.do(t, c.load.Deploy)
}

// follower makes the home of a node that is no validator.
func (c *cluster) follower(t testing.TB, flags ...string) *machine {
	t.Helper()
	first := runJSON[node.Identity](user{t: t, home: c.nodes[0].home}, "node", "show")
	u := newUser(t)
	u.run(append([]string{"node", "init", "--genesis", first.Genesis, "--peers", first.Peer, "--p2p", freeAddress(), "--rpc", freeAddress()}, flags...)...)
	return newMachine(t, u.home)
}

type stage = func(context.Context, *client.Client) error

func (c *cluster) do(t testing.TB, stages ...stage) {
	t.Helper()
	for _, stage := range stages {
		must(t, stage(within(t), c.nodes[0].client))
	}
}

// background is a stage that runs while the test does something else.
type background struct {
	done chan struct{}
	err  error
}

func (c *cluster) begin(t testing.TB, stage stage) *background {
	b, to := &background{done: make(chan struct{})}, c.nodes[0].client
	go func() {
		defer close(b.done)
		b.err = stage(t.Context(), to)
	}()
	t.Cleanup(func() { <-b.done })
	return b
}

// finished fails the test if the stage has failed.
func (b *background) finished(t testing.TB) bool {
	t.Helper()
	select {
	case <-b.done:
		must(t, b.err)
		return true
	default:
		return false
	}
}

func (b *background) wait(t testing.TB) {
	t.Helper()
	eventually(t, "the load has done its part", func() bool { return b.finished(t) })
}

// gate holds a background stage back until the test opens it, or ends.
type gate struct {
	reached atomic.Bool
	opened  <-chan struct{}
	open    func()
}

func newGate(t testing.TB) *gate {
	ctx, cancel := context.WithCancel(t.Context())
	return &gate{opened: ctx.Done(), open: cancel}
}

func (g *gate) wait() {
	g.reached.Store(true)
	<-g.opened
}

// traffic repeats a step until the function that it returns is called.
func (c *cluster) traffic(t testing.TB, step stage) (steps func() int64, stop func()) {
	var count atomic.Int64
	var stopping atomic.Bool
	b := c.begin(t, func(ctx context.Context, to *client.Client) error {
		for ; !stopping.Load(); count.Add(1) {
			if err := step(ctx, to); err != nil {
				return err
			}
		}
		return nil
	})
	return func() int64 { b.finished(t); return count.Load() }, func() { stopping.Store(true); b.wait(t) }
}

// verify settles the load, and checks the nodes against it and against the first.
func (c *cluster) verify(t testing.TB, since int64, nodes ...*machine) {
	t.Helper()
	c.do(t, c.load.Settle)
	for _, m := range nodes {
		m.reach(t, c.load.Record.Height)
		must(t, c.load.CheckSince(within(t), m.client, since))
		if m == c.nodes[0] {
			continue
		}
		first, own := c.nodes[0].rpc(t), m.rpc(t)
		for height := max(since, 1); height <= c.load.Record.Height; height++ {
			if got, want := outcome(t, own, height), outcome(t, first, height); !bytes.Equal(got, want) {
				t.Fatalf("block %d gave %s\n%s\nand the first node\n%s", height, m.home, got, want)
			}
		}
	}
}

// part is a subtest. Those of one test share a network, since each is costly.
type part struct {
	name string
	run  func(*testing.T)
}

func runParts(t *testing.T, parts ...part) {
	for _, p := range parts {
		if !t.Run(p.name, p.run) {
			return
		}
	}
}

// pause is for choosing a moment, never for waiting on something.
func pause(random *rand.Rand, longest time.Duration) {
	time.Sleep(time.Duration(random.Int64N(int64(longest))))
}
