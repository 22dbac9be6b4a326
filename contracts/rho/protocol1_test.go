package rho_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
)

// testdata/protocol1.txt has pairs of lines: a program, and what the release of
// protocol 1 made of it. Never regenerate it from later code.
func TestProtocol1IsUnchangedAndItsTermsOutliveIt(t *testing.T) {
	c := chain{hosttest.NewAt(t, protocol.Versions[0], nil, rho.New()), t}
	c.GasLimit = 50_000_000
	lines := strings.Split(strings.TrimSpace(string(must(os.ReadFile("testdata/protocol1.txt")))), "\n")
	for i := 0; i < len(lines); i += 2 {
		call := rho.Deploy("new out(`rho:io:stdout`) in { "+lines[i]+" }", [32]byte{})
		outcome, err := c.Call(alice, call.Contract, call.Method, call.Args)
		c.EndBlock(1)
		if got := fmt.Sprintf("gas %d, state %.8x, returned %q, error %q", outcome.GasUsed, c.Hash(), outcome.Returns, fmt.Sprint(err)); got != lines[i+1] {
			t.Errorf("%s\ngot  %s\nwant %s", lines[i], got, lines[i+1])
		}
	}
	c.Protocol = protocol.Latest()
	c.expect(bob, `@"count"!(*out) | @"left"!(1) | for (@code <- @"code" where true) { code }`, "(1, 2)", "3", `"stored"`)
}
