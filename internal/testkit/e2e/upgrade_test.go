package e2e

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/internal/testkit/workload"
	"github.com/quintet-chain/quintet/testnet"
)

// upgraded is a testnet that the release made and this binary has resumed.
type upgraded struct {
	*cluster
	now, release user // both in the testnet's home
}

// attach points the cluster at a testnet's validators, which the testnet runs.
func (u *upgraded) attach(t *testing.T, running *daemon) {
	u.nodes = nil
	for i := range testnet.DefaultValidators {
		m := &machine{daemon: running, home: filepath.Join(u.home, "nodes", strconv.Itoa(i))}
		m.configure(t, func(*node.Config) {})
		u.nodes = append(u.nodes, m)
	}
}

func TestAReleasedChainIsUpgradedAndGoverned(t *testing.T) {
	released := os.Getenv("QUINTET_RELEASE")
	if released == "" {
		t.Skip("make test-release runs this, with the released binary")
	}
	home := t.TempDir()
	u := &upgraded{cluster: &cluster{home: home}, now: user{t: t, home: home}, release: user{t: t, home: home, binary: released}}
	old, _ := u.release.startTestnet()
	u.attach(t, old)
	var err error
	u.load, err = workload.Open(home, workload.Record{Seed: setting(t, "QUINTET_SEED", 1)})
	must(t, err)
	u.do(t, u.load.Everything)
	u.load.Shared = true
	u.now.fails("testnet --upgrade", "gov", "members")
	signed := filepath.Join(t.TempDir(), "signed.tx")
	u.release.run("key", "new", "dave")
	u.release.run("faucet", "dave")
	u.release.run("send", "dave", "dave", "5", "--out", signed)
	u.release.run("balance", "dave", "--verify")
	u.now.run("balance", "dave", "--verify")
	old.interrupt(t)
	for _, m := range u.nodes {
		m.configure(t, func(config *node.Config) { config.SnapshotInterval = 20 })
	}

	running, _ := u.now.startTestnet("--upgrade")
	u.attach(t, running)
	u.release.run("tx", "submit", signed)
	u.verify(t, 0, u.nodes...)
	runParts(t,
		part{"the released client", u.testReleasedClient},
		part{"votes under load", u.testVotes},
		part{"a follower without the upgrade file", u.testMissingFile},
		part{"state sync", u.testLateJoiner},
	)
}

func (u *upgraded) testReleasedClient(t *testing.T) {
	old, dir := u.release, t.TempDir()
	old.t = t
	old.run("key", "new", "erin")
	old.run("send", "dave", "erin", "250")
	if got := old.coins("erin"); got != 250 {
		t.Errorf("erin has %d", got)
	}
	program := filepath.Join(dir, "hello.rho")
	must(t, os.WriteFile(program, []byte(`new out(`+"`rho:io:stdout`"+`) in { out!(6 * 7) | @"answer"!(42) }`), 0o600))
	if got := runJSON[struct{ Stdout []string }](old, "rho", "deploy", program, "--from", "dave").Stdout; fmt.Sprint(got) != "[42]" {
		t.Errorf("the deploy prints %v", got)
	}
	old.run("vault", "create", "old", "--from", "dave")
	for _, read := range [][]string{{"vault", "show", "old"}, {"vault", "list"}, {"dataset", "list"}, {"balance", "erin", "--verify"}} {
		old.run(read...)
	}
}

// pass has the first three operators carry a proposal, and a fourth if it takes that.
func (u *upgraded) pass(t *testing.T, flags ...string) {
	t.Helper()
	type ballot struct {
		Proposal int
		State    gov.State
	}
	now := user{t: t, home: u.home}
	made := runJSON[ballot](now, append([]string{"gov", "propose", "--from", "operator0"}, flags...)...)
	id := strconv.Itoa(made.Proposal)
	now.fails("only a member", "gov", "vote", id, "--from", "dave")
	now.fails("voted already", "gov", "vote", id, "--from", "operator0")
	for voter := 1; runJSON[ballot](now, "gov", "show", id).State != gov.Passed; voter++ {
		now.run("gov", "vote", id, "--from", fmt.Sprint("operator", voter))
	}
}

func (u *upgraded) validators(t *testing.T) int {
	set, err := u.nodes[0].rpc(t).Validators(t.Context(), nil, nil, nil)
	must(t, err)
	return set.Total
}

func (u *upgraded) testVotes(t *testing.T) {
	now := user{t: t, home: u.home}
	steps, stop := u.traffic(t, u.load.Step)
	u.pass(t, "--set", "gas_per_coin=200000", "--set", "prices.vil.mul.per_unit=12")

	fifth := u.follower(t, "--name", "fifth") // syncs from the genesis, across the upgrade
	fifth.start(t)
	fifth.reach(t, u.nodes[0].height(t))
	file := filepath.Join(t.TempDir(), "member.json")
	must(t, os.WriteFile(file, []byte(user{t: t, home: fifth.home}.run("node", "show", "--json")), 0o600))
	u.pass(t, "--add-member", file)
	eventually(t, "there are five validators", func() bool { return u.validators(t) == 5 })
	u.pass(t, "--remove-member", "operator3")
	eventually(t, "there are four again", func() bool { return u.validators(t) == 4 })
	now.fails("strand", "gov", "propose", "--remove-member", "validator-2", "--from", "operator0")

	// With the leaver gone, the dataset has three of its custodians.
	info, err := testnet.ReadInfo(u.home)
	must(t, err)
	leaver, err := os.FindProcess(info.PIDs[3])
	must(t, err)
	must(t, leaver.Kill())
	seen := steps()
	eventually(t, "the load goes on", func() bool { return steps() > seen+2 })
	stop()
	u.do(t, u.load.OpenJob)
	u.verify(t, 0, u.nodes[0], u.nodes[1], u.nodes[2], fifth)
	now.run("balance", "dave", "--verify")
	if members := now.run("gov", "members"); !strings.Contains(members, "fifth") || strings.Contains(members, "validator-3") {
		t.Errorf("the members are\n%s", members)
	}
	if page := fetch(t, info.Explorer+"/governance"); !strings.Contains(page, "Protocol 2") || !strings.Contains(page, "add the member fifth") {
		t.Errorf("the explorer shows\n%s", page)
	}
}

func (u *upgraded) testMissingFile(t *testing.T) {
	m := u.follower(t)
	must(t, os.Remove(node.UpgradeFile(m.home)))
	user{t: t, home: m.home}.fails(node.UpgradeFileName, "node", "start")
}

// The trusted block is of protocol 1 and the first validators.
func (u *upgraded) testLateJoiner(t *testing.T) {
	snapshot := u.snapshotAfter(t, u.nodes[0].height(t))
	trusted, err := u.nodes[0].client.Block(t.Context(), 1)
	must(t, err)
	m := u.follower(t, "--sync-from", u.nodes[0].client.URL(), "--sync-height", "1", "--sync-hash", trusted.Hash.String())
	must(t, os.Remove(node.UpgradeFile(m.home))) // a snapshot holds the outcome
	m.start(t)
	m.reach(t, snapshot+1)
	joined := m.height(t)
	u.do(t, u.load.Step)
	u.verify(t, joined+1, m)
	if _, err := m.client.Block(t.Context(), 1); err == nil {
		t.Error("the node has block 1, so it did not join from a snapshot")
	}
}

func fetch(t *testing.T, url string) string {
	response, err := http.Get(url)
	must(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	must(t, err)
	return string(body)
}
