package e2e

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/internal/testkit/workload"
	"github.com/quintet-chain/quintet/wallet"
)

// soak is four validators that begin on protocol 1, and a wallet API beside them.
type soak struct {
	*cluster
	*killer
	nodes  []*machine
	long   bool
	target int // of kills
	funded []string

	till        *workload.Till
	server      *daemon
	serverKills int
	// steps counts the load's transactions in the part that is running.
	steps func() int64
}

func newSoak(t *testing.T) *soak {
	payers := append(slices.Clone(faucet.TestKeys), workload.TillKey)
	c := newCluster(t, 4, "--fund", strings.Join(payers, ","))
	doc, err := types.GenesisDocFromFile(node.GenesisFile(c.nodes[0].home))
	must(t, err)
	genesis, err := api.ParseGenesis(doc.AppState)
	must(t, err)
	testnettest.Protocol1(genesis)
	doc.ConsensusParams.Version.App = 1
	doc.AppState, err = json.Marshal(genesis)
	must(t, err)
	for _, m := range c.nodes {
		must(t, doc.SaveAs(node.GenesisFile(m.home)))
	}
	u := user{t: t, home: c.home}
	u.run("key", "new", workload.ShopKey)
	token := u.run("token", "new", "soak", "--key", workload.TillKey, "--scope", "pay,call", "--daily-cap", fmt.Sprint(faucet.Coins))
	c.load.Shared = true
	c.launch(t)
	return &soak{
		cluster: c, nodes: c.nodes, long: os.Getenv("QUINTET_KILLS") != "", target: int(setting(t, "QUINTET_KILLS", 2)),
		killer: &killer{random: rand.New(rand.NewPCG(c.seed, 0)), nodes: c.nodes, lives: map[*daemon]life{}, places: map[string]int{}},
		funded: append(payers, faucet.Operators(len(c.nodes))...),
		till:   &workload.Till{URL: "http://" + freeAddress(), Token: strings.TrimSpace(token)},
	}
}

// serve gives the wallet API any validator, which may be behind its last one.
func (s *soak) serve(t *testing.T) {
	to := s.nodes[s.random.IntN(len(s.nodes))].client.URL()
	s.server = user{t: t, home: s.home}.spawn("serve", "--listen", strings.TrimPrefix(s.till.URL, "http://"), "--node", to)
}

func (s *soak) killServer(t *testing.T) {
	if s.server.hasExited() {
		t.Fatalf("the wallet API stopped by itself: %s", s.server.said())
	}
	must(t, s.server.Process.Kill())
	<-s.server.exited
	s.serverKills++
	s.serve(t)
}

// underLoad runs the load and the till for as long as the work takes.
func (s *soak) underLoad(t *testing.T, work func()) {
	s.serve(t)
	// The till rests between rounds, and in the short test has only one.
	random, paid := rand.New(rand.NewPCG(s.seed, 1)), false
	rounds, stopTill := s.traffic(t, func(ctx context.Context, to *client.Client) error {
		if paid {
			if pause(random, time.Second); !s.long {
				return nil
			}
		}
		paid = true
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		return s.till.Pay(ctx, to)
	})
	steps, stopLoad := s.traffic(t, s.load.Next)
	s.steps = func() int64 { rounds(); return steps() }
	began, before := time.Now(), s.kills
	work()
	s.disarm(t)
	stopLoad()
	stopTill()
	t.Logf("%d kills during %d steps and %v", s.kills-before, steps(), time.Since(began).Round(time.Second))
}

// killUntil keeps the load at a step or more for each kill, on average.
func (s *soak) killUntil(t *testing.T, kills int) {
	s.crashPoint = s.sometimes
	firstKill, firstStep := s.kills, s.steps()
	for round := 0; round == 0 || s.kills < kills; round++ {
		if s.pause(t, time.Second); round == 0 || s.random.IntN(3) == 0 {
			s.killServer(t)
		}
		victims := s.random.Perm(len(s.nodes))[:min(max(kills-s.kills, 1), []int{1, 1, 1, 1, 2, 2, 3, 4}[s.random.IntN(8)])]
		s.strike(t, victims...)
		if s.kills < kills && s.random.IntN(3) == 0 {
			s.pause(t, 300*time.Millisecond)
			s.strike(t, victims[0])
		}
		// One time in four, the next kill may find the chain still recovering.
		if before := s.steps(); s.random.IntN(4) > 0 {
			s.await(t, "the chain goes on", func() bool { return s.steps() > max(before, firstStep+int64(s.kills-firstKill)-1) })
		}
		if (round+1)%50 == 0 {
			t.Logf("%d kills", s.kills)
		}
	}
}

// testUpgrade also backs up the third validator, before the upgrade.
func (s *soak) testUpgrade(t *testing.T, backup string) {
	s.underLoad(t, func() {
		s.killUntil(t, s.target/2)
		s.disarm(t)
		s.nodes[2].height(t)
		s.nodes[2].interrupt(t)
		must(t, os.CopyFS(backup, os.DirFS(filepath.Join(s.nodes[2].home, "data"))))
		s.kill(t, 0, 1, 3)
		at, before := s.scheduleUpgrade(t), s.kills

		// No life of a victim lasts two blocks, until it is past the upgrade.
		past := make([]bool, len(s.nodes))
		s.crashPoint = func(validator int, _ bool) int {
			if past[validator] || !s.long && validator != 0 {
				return -1
			}
			return replayPoints + s.random.IntN(len(commitSteps))
		}
		for i := range s.nodes {
			s.start(t, i, false)
		}
		s.await(t, "every validator is past the upgrade", func() bool {
			for i, m := range s.nodes {
				if status, err := m.client.Status(t.Context()); err == nil && status.Height >= at {
					past[i] = status.Protocol == 2
				}
			}
			return s.steps() > 0 && !slices.Contains(past, false)
		})
		if t.Logf("%d kills around the upgrade at block %d", s.kills-before, at); s.kills == before {
			t.Error("the upgrade met no kill")
		}
	})
}

// scheduleUpgrade needs the validators to be down. It leaves the crashed ones'
// databases closed, and goes by the heights that they have signed.
func (s *soak) scheduleUpgrade(t *testing.T) (at int64) {
	var operators []string
	for _, m := range s.nodes {
		var signed struct {
			Height int64 `json:"height,string"`
		}
		must(t, json.Unmarshal(readFile(t, m.home, "data", "priv_validator_state.json"), &signed))
		at, operators = max(at, signed.Height+2), append(operators, m.config.Operator.String())
	}
	user{t: t, home: s.nodes[2].home}.run("node", "upgrade", "--at", fmt.Sprint(at), "--operator", strings.Join(operators, ","))
	file := readFile(t, node.UpgradeFile(s.nodes[2].home))
	for _, m := range s.nodes {
		must(t, os.WriteFile(node.UpgradeFile(m.home), file, 0o600))
	}
	return at
}

// undone lists the kinds of work that have not happened.
func (s *soak) undone() []string {
	kinds := []string{
		"payment", "issue", "retirement", "import", "vault call", "call that a policy denies", "large write", "Rholang call",
		"deposit in a vault", "payout from a vault", "refund of a failed call", "payment from a purse", "vote", "motion passed",
		"price in escrow", "private job", "refund of a rejected job", "refund of a cancelled job",
	}
	if s.long {
		kinds = append(kinds, "paid job")
	}
	return slices.DeleteFunc(kinds, func(kind string) bool { return s.load.Record.Done[kind] > 0 })
}

func (s *soak) testRandomKills(t *testing.T) {
	const agenda = 24 // steps, which have every kind of work
	s.underLoad(t, func() { s.killUntil(t, s.target) })
	for step := 0; step < agenda && len(s.undone()) > 0; step++ {
		s.do(t, s.load.Next)
	}
	s.do(t, s.load.Request)
	done := s.load.Record.Done
	for _, kind := range slices.Sorted(maps.Keys(done)) {
		t.Logf("%6d × %s", done[kind], kind)
	}
	t.Logf("%6d × order by the wallet API, with %d retries and %d kills of the server", len(s.till.Orders), s.till.Retries.Load(), s.serverKills)
	t.Logf("seed %d: %d kills of validators: %v", s.seed, s.kills, s.places)
	if undone := s.undone(); len(undone) > 0 || len(s.till.Orders) == 0 || s.till.Retries.Load() == 0 {
		t.Errorf("the load lacks %q, or the wallet API an order or a retry", undone)
	}
	for _, place := range []string{inStartUp, inReplay, inCommit, whileRunning} {
		if s.kills >= 500 && s.places[place] == 0 {
			t.Errorf("no validator was killed %s", place)
		}
	}
}

func (s *soak) testBooks(t *testing.T) {
	var keys []string
	for _, m := range s.nodes {
		keys = append(keys, node.CustodianKeyFile(m.home))
	}
	books, err := s.load.ReadBooks(within(t), s.nodes[1].client, s.till.Orders, s.funded, keys)
	must(t, err)
	must(t, books.Check())
	t.Logf("%d transactions in %d blocks, %d assets in %d outputs, %d noise draws", len(books.Heights), s.load.Record.Height, len(books.Issued), books.Unspent, len(books.Draws))
	t.Logf("of %d coin, %d is in accounts, %d in escrow and %d burned", books.Issued[wallet.Coin], books.Accounts[wallet.Coin], books.Escrow[wallet.Coin], books.Burned)

	for name, c := range map[string]struct {
		spoil func(*workload.Books)
		want  error
	}{
		"a lost order":          {func(b *workload.Books) { b.Heights = nil }, workload.ErrLost},
		"an empty account":      {func(b *workload.Books) { b.Accounts = nil }, workload.ErrUnbalanced},
		"an empty escrow":       {func(b *workload.Books) { b.Escrow = nil }, workload.ErrUnbalanced},
		"a fee too many":        {func(b *workload.Books) { b.Burned++ }, workload.ErrUnbalanced},
		"an output of no key":   {func(b *workload.Books) { b.Unspent++ }, workload.ErrUnbalanced},
		"a refund gone astray":  {func(b *workload.Books) { b.Coin[0]--; b.Coin[1]++ }, workload.ErrUnbalanced},
		"a draw granted twice":  {func(b *workload.Books) { b.Draws[1].Draw = b.Draws[0].Draw }, workload.ErrNoise},
		"another draw's noise":  {func(b *workload.Books) { b.Draws[0].Seen++ }, workload.ErrNoise},
		"an outvoted custodian": {func(b *workload.Books) { b.Draws[0].Split = true }, workload.ErrNoise},
		"a second payment": {func(b *workload.Books) {
			b.UTXOs[workload.ShopKey] = slices.Concat(b.UTXOs[workload.ShopKey], b.UTXOs[workload.ShopKey][:1])
		}, workload.ErrPaidTwice},
	} {
		spoilt := *books
		spoilt.UTXOs, spoilt.Draws = maps.Clone(books.UTXOs), slices.Clone(books.Draws)
		if c.spoil(&spoilt); !errors.Is(spoilt.Check(), c.want) {
			t.Errorf("with %s the books give %v", name, spoilt.Check())
		}
	}

	for name, spoil := range map[string]func(*workload.Record){
		"an answer": func(r *workload.Record) { r.Sales[0].Answer = nil },
		"a vote":    func(r *workload.Record) { r.Motions[0].Votes++ },
	} {
		r := s.load.Record
		r.Sales, r.Motions = slices.Clone(r.Sales), slices.Clone(r.Motions)
		spoil(&r)
		load, err := workload.Open(s.home, r)
		must(t, err)
		if err := load.CheckSince(within(t), s.nodes[0].client, r.Height+1); !errors.Is(err, workload.ErrMismatch) {
			t.Errorf("with a change to %s: %v", name, err)
		}
	}
}
