package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/wallet"
)

// commitSteps names the crash points that a lone validator passes in each block.
var commitSteps = []string{
	"prevote logged", "precommit logged", "block decided", "block stored", "height logged", "block executed", "results stored",
	"before the commit", "after the commit", "pool updated", "state stored", "events sent", "height advanced",
}

func TestALoneValidatorSurvivesCrashes(t *testing.T) {
	t.Parallel()
	c := newCluster(t, 1)
	c.launch(t)
	var parts []part
	for point, name := range commitSteps {
		parts = append(parts, part{name, func(t *testing.T) { c.testCrashPoint(t, point) }})
	}
	runParts(t, append(parts,
		part{"a second crash in the next block", c.testSecondCrash},
		part{"a torn consensus log", c.testTornLog},
		part{"a killed wallet", c.testKilledWallet},
		part{"the state is rebuilt from the blocks", c.testRebuild},
		part{"all is there", func(t *testing.T) { c.verify(t, 0, c.nodes...) }},
	)...)
}

// testCrashPoint has a second after the start, before an empty block comes, to
// get its transaction in. A busy machine may need several tries.
func (c *cluster) testCrashPoint(t *testing.T, point int) {
	m := c.nodes[0]
	defer func() { c.load.OnBuilt = nil }()
	eventually(t, "the crash hits a large block", func() bool {
		built := newGate(t)
		c.load.OnBuilt = built.wait
		awaited := c.load.Record.Awaited
		step := c.begin(t, c.load.LargeStep)
		eventually(t, "the transaction is built", func() bool { return step.finished(t) || built.reached.Load() })
		if len(awaited) > 0 { // the block after a change comes at once
			m.reach(t, awaited[len(awaited)-1].Height+1)
		}
		before := m.height(t)
		m.interrupt(t)
		m.start(t, fmt.Sprint("FAIL_TEST_INDEX=", point))
		built.open()
		m.awaitCrash(t, point)
		m.start(t)
		step.wait(t)
		return c.load.Record.Awaited[len(awaited)].Height == before+1
	})
}

// The first crash leaves the consensus log without the mark that ends a height.
// The second comes once the validator has signed all it may in the next.
func (c *cluster) testSecondCrash(t *testing.T) {
	const blockStored, pointsOfAReplay, precommitLogged = 3, 6, 1
	m := c.nodes[0]
	m.reach(t, m.height(t)+1)
	m.interrupt(t)
	m.crashAt(t, blockStored)
	m.crashAt(t, pointsOfAReplay+precommitLogged)
	m.start(t)
	c.do(t, c.load.Step)
}

func (c *cluster) testTornLog(t *testing.T) {
	m := c.nodes[0]
	m.kill()
	log, err := os.OpenFile(filepath.Join(m.home, "data", "cs.wal", "wal"), os.O_WRONLY|os.O_APPEND, 0)
	must(t, err)
	_, err = log.Write([]byte{1, 2, 3, 4, 0, 0, 1, 0, 5}) // a header, and one of its 256 bytes
	must(t, err)
	must(t, log.Close())
	m.start(t)
	c.do(t, c.load.Step)
}

func (c *cluster) testRebuild(t *testing.T) {
	m := c.nodes[0]
	m.interrupt(t)
	for _, name := range []string{"app.db", "tx_index.db"} {
		must(t, os.RemoveAll(filepath.Join(m.home, "data", name)))
	}
	m.start(t)
	c.do(t, c.load.Step)
}

func (c *cluster) testKilledWallet(t *testing.T) {
	u, m, random := user{t: t, home: c.home}, c.nodes[0], rand.New(rand.NewPCG(c.seed, 1))
	at := func(args ...string) []string { return append(args, "--node", m.client.URL()) }
	files := func(name string) []string {
		found, err := filepath.Glob(filepath.Join(c.home, "wallets", "*", name))
		must(t, err)
		return found
	}
	// kill runs a payment until the moment has come.
	kill := func(moment func() bool) {
		d := u.spawn(at("send", "bob", "carol", "7")...)
		for !d.hasExited() && !moment() {
			time.Sleep(50 * time.Microsecond)
		}
		_ = d.Process.Kill() // it may have finished
		<-d.exited
	}
	started := time.Now()
	u.run(at("send", "bob", "carol", "7")...)
	for whole, n := time.Since(started), 0; n < 4; n++ {
		kill(func() bool { pause(random, whole); return true })
	}
	// A file that is still partial shows that the kill came in mid-write. Where
	// writes are too quick to catch, the damage below stands in for it.
	for try := 0; try < 10 && len(files(".partial-*")) == 0; try++ {
		kill(func() bool { return len(files(".partial-*")) > 0 })
	}
	t.Logf("%d kills came in mid-write", len(files(".partial-*")))
	eventually(t, "the pool is empty", func() bool { return m.metric(t, "pool_transactions") == 0 })
	m.reach(t, m.height(t)+2)

	ring, err := wallet.OpenKeyring(c.home)
	must(t, err)
	key, err := ring.Key("bob", "")
	must(t, err)
	elsewhere := newUser(t)
	recovery := elsewhere.command(t.Context(), "key", "recover", "bob")
	recovery.Stdin = strings.NewReader(key.Phrase() + "\n")
	if out, err := recovery.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	funds := func(u user) string {
		return fmt.Sprint(runJSON[struct{ Balances map[string]string }](u, at("balance", "bob")...))
	}
	want := funds(elsewhere)
	if got := funds(u); got != want {
		t.Errorf("the killed wallet has %s, and the recovered one %s", got, want)
	}
	must(t, os.Truncate(files("state.json")[0], 100))
	if got := funds(u); got != want {
		t.Errorf("with half a file the wallet has %s, not %s", got, want)
	}
	u.run(at("send", "bob", "carol", "7")...)
}
