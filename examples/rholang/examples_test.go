package rhoexamples

import (
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/rholang"
)

func run(t *testing.T, space *rholang.Space, key, name string) []string {
	t.Helper()
	text, err := Source(name)
	if err != nil {
		t.Fatal(err)
	}
	program, err := rholang.Compile(text, nil)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	result, err := rholang.Run(program, rholang.Options{Space: space, Deployer: []byte(key)})
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return result.Stdout
}

func expect(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestHello(t *testing.T) { expect(t, run(t, nil, "alice", "hello"), `"Hello, world!"`) }

func TestToken(t *testing.T) {
	space := rholang.NewMemorySpace()
	run(t, space, "alice", "token")
	expect(t, run(t, space, "alice", "token_pay"), `(true, "paid")`, `(false, "the amount must be from 1 to 999750")`, `("the payee has", 250)`)
	broke := `(false, "the amount must be from 1 to 0")`
	expect(t, run(t, space, "carol", "token_pay"), broke, broke, `("the payee has", 250)`)
	// The payee pays itself, which neither makes nor loses any.
	expect(t, run(t, space, "\xb0\xb0", "token_pay"), `(true, "paid")`, `(false, "the amount must be from 1 to 250")`, `("the payee has", 250)`)
}

func TestAuction(t *testing.T) {
	expect(t, run(t, nil, "alice", "auction"), `"alice bid too little"`, `"bob leads"`, `"alice leads"`, `"bob is outbid"`,
		`"alice wins the telescope"`, `"sold for 150"`, `"carol came too late"`)
}

func TestPhilosophersAllEatInAnyOrder(t *testing.T) {
	for _, space := range []*rholang.Space{rholang.NewMemorySpace(), rholang.NewConcurrentSpace(5)} {
		lines := run(t, space, "alice", "philosophers")
		last := lines[len(lines)-1]
		if slices.Sort(lines); len(slices.Compact(lines)) != 5*3+1 || last != `"everyone has eaten"` {
			t.Errorf("got %v", lines)
		}
	}
}
