package cli

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
)

// The commands are those at the head of desk.rho, with a restart before bob's.
func TestRhoContractWakesAfterARestartAndUsesAVaultAndADataset(t *testing.T) {
	network, file := testnettest.Start(t, 1), rhoExamples(t)
	node := network.RPC[0]
	as := func(key string, args ...string) []string {
		return append(args, "--from", key, "--home", network.Home, "--node", node)
	}
	for _, args := range [][]string{
		{"policy", "deploy", file("desk.policy"), "--name", "desk"},
		{"vault", "create", "desk"},
		{"vault", "put", "desk", file("desk.json")},
		{"vault", "expose", "desk", "book", file("desk.vil"), "--args", "scalar", "--policy", "desk"},
		{"dataset", "publish", file("desk.csv"), "--name", "clients", "--k", "2"},
		{"policy", "attach", "desk", "--dataset", "clients"},
	} {
		quintetJSON[struct{}](t, as("alice", args...)...)
	}
	desk := quintetJSON[rhoResult](t, as("alice", "rho", "deploy", file("desk.rho"))...)

	if err := network.StopNode(0); err != nil {
		t.Fatal(err)
	}
	if err := network.StartNode(t.Context(), 0); err != nil {
		t.Fatal(err)
	}
	// Under another name, this process does not reuse a connection to the stopped node.
	node = strings.Replace(node, "127.0.0.1", "localhost", 1)

	quintetFails(t, "denied", as("bob", "vault", "call", "desk", "book", "25")...)
	order := quintetJSON[rhoResult](t, as("bob", "rho", "deploy", file("desk_order.rho"))...)
	want := []string{`{"job" : 1, "total" : "25.5"}`, `("the vault holds", ["25.5"])`}
	if !slices.Equal(order.Stdout, want) || order.Height <= desk.Height || len(order.Jobs) != 1 {
		t.Fatalf("after %+v, got %+v", desk, order)
	}
	answer := quintetJSON[struct{ Result string }](t, as("alice", "job", "result", fmt.Sprint(order.Jobs[0]))...)
	if answer.Result != "4" {
		t.Errorf("%s clients are 40 or older; want 4", answer.Result)
	}
}
