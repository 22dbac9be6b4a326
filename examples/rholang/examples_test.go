package rhoexamples

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/rholang"
)

type sandbox struct {
	*rho.Sandbox
	t   *testing.T
	now int64
}

func newSandbox(t *testing.T) *sandbox {
	return &sandbox{Sandbox: rho.NewSandbox(rholang.NewMemorySpace()), t: t}
}

// run returns what a program printed or why it aborted, and then its payouts.
func (s *sandbox) run(signer, name string, funds ...contracts.Amount) []string {
	s.t.Helper()
	text, err := Source(name)
	if err != nil {
		s.t.Fatal(err)
	}
	program, err := rholang.Compile(text, nil)
	if err != nil {
		s.t.Fatalf("%s: %v", name, err)
	}
	key := hosttest.Key(signer)
	result, payouts, err := s.Run(program, rholang.Options{Deployer: key[:], Block: rholang.Block{UnixMilli: s.now}}, funds...)
	lines := result.Stdout
	if errors.Is(err, rholang.ErrAborted) {
		lines = []string{errors.Unwrap(err).Error()}
	} else if err != nil {
		s.t.Fatalf("%s: %v", name, err)
	}
	names := map[contracts.Key]string{hosttest.Key("alice"): "alice", hosttest.Key("bob"): "bob", hosttest.Key("carol"): "carol"}
	for _, payout := range payouts {
		lines = append(lines, fmt.Sprintf("%s gets %d %s", names[payout.To], payout.Amount, payout.Asset))
	}
	return lines
}

func coin(amount uint64) contracts.Amount { return contracts.Amount{Amount: amount} }

func expect(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestHello(t *testing.T) { expect(t, newSandbox(t).run("alice", "hello"), `"Hello, world!"`) }

func TestToken(t *testing.T) {
	s := newSandbox(t)
	asset, err := contracts.ParseAsset(strings.Split(s.run("alice", "token")[0], `"`)[3])
	if err != nil {
		t.Fatal(err)
	}
	expect(t, s.run("bob", "token_pay", coin(250)), `("bought", 250)`, "bob gets 250 "+asset.String())
	expect(t, s.run("carol", "token_pay", contracts.Amount{Asset: asset, Amount: 100}), `("sold", 100)`, "carol gets 100 coin")
	expect(t, s.run("carol", "token_pay", contracts.Amount{Asset: asset, Amount: 151}), `aborted: "the balance is too low"`, "carol gets 151 "+asset.String())
}

func TestAuction(t *testing.T) {
	s := newSandbox(t)
	s.run("alice", "auction")
	expect(t, s.run("bob", "auction_bid", coin(90)), `aborted: "the reserve is 100"`, "bob gets 90 coin")
	expect(t, s.run("bob", "auction_bid", coin(120)), `"leads with 120"`)
	expect(t, s.run("carol", "auction_bid", coin(120)), `aborted: "the best bid is 120"`, "carol gets 120 coin")
	expect(t, s.run("carol", "auction_bid", coin(150)), `"leads with 150"`, "bob gets 120 coin")
	expect(t, s.run("carol", "auction_close"), `aborted: "only the seller may close early"`)
	s.now = 24 * 60 * 60 * 1000
	expect(t, s.run("bob", "auction_bid", coin(200)), `aborted: "the auction is over"`, "bob gets 200 coin")
	expect(t, s.run("bob", "auction_close"), fmt.Sprintf(`("sold", 150, %s)`, hosttest.Key("carol")), "alice gets 150 coin")
	expect(t, s.run("alice", "auction_close"), `aborted: "the auction is over"`)

	s.run("alice", "auction")
	expect(t, s.run("alice", "auction_close"), `"unsold"`)
}

func TestPhilosophersAllEatInAnyOrder(t *testing.T) {
	for _, space := range []*rholang.Space{rholang.NewMemorySpace(), rholang.NewConcurrentSpace(5)} {
		lines := (&sandbox{Sandbox: rho.NewSandbox(space), t: t}).run("alice", "philosophers")
		last := lines[len(lines)-1]
		if slices.Sort(lines); len(slices.Compact(lines)) != 5*3+1 || last != `"everyone has eaten"` {
			t.Errorf("got %v", lines)
		}
	}
}
