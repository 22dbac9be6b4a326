package main

import (
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts/guard"
)

// policyUser runs commands in a fresh home on the shared testnet.
type policyUser struct {
	t    *testing.T
	home string
}

func newPolicyUser(t *testing.T) policyUser { return policyUser{t, testHome(t)} }

func (u policyUser) args(line string, more ...string) []string {
	return append(append(strings.Fields(line), more...), "--home", u.home)
}

func (u policyUser) ok(line string, more ...string) outcome {
	u.t.Helper()
	out := quintet(u.t, u.args(line, more...)...)
	if out.status != 0 {
		u.t.Fatalf("%s: %+v", line, out)
	}
	return out
}

func (u policyUser) fails(want, line string, more ...string) {
	u.t.Helper()
	quintetFails(u.t, want, u.args(line, more...)...)
}

func TestPolicyDeployReplaceAndShow(t *testing.T) {
	u := newPolicyUser(t)
	c := &cli{home: u.home}
	bob, err := c.address("bob")
	if err != nil {
		t.Fatal(err)
	}
	file := writePolicyFile(t, "rules.policy", `policy P: "why" requires request.caller != $banned and action.rond > 1`)
	u.fails("column 44", "policy deploy --from alice --param banned=nobody", file)
	u.fails("not found", "policy replace --from alice --param banned=bob", file)
	if out := u.ok("policy deploy --from alice --param banned=bob", file); !strings.Contains(out.stderr, `did you mean "round"`) {
		t.Errorf("no warning of the misspelt field: %+v", out)
	}
	u.fails("quintet policy replace", "policy deploy --from alice --param banned=bob", file)
	u.fails("not found", "policy replace --from bob --param banned=carol", file)
	u.ok("policy replace --from alice", file, "--param", "banned="+bob.String())

	shown := quintetJSON[struct {
		guard.Deployed
		Text string
	}](t, u.args("policy show rules --owner alice --disasm --verify")...)
	if shown.Revision != 2 || shown.Policies[0].Intent != "why" || !strings.Contains(shown.Text, `LoadConst "`+bob.Identity().String()) {
		t.Errorf("got %+v", shown)
	}
	if listed := quintetJSON[guard.Page](t, u.args("policy list --owner alice")...); len(listed.Sets) != 1 || listed.Sets[0] != shown.Summary {
		t.Errorf("got %+v", listed)
	}
	u.fails("not found", "policy show rules --owner bob")
	u.fails("give either", "policy attach rules --vault v --from alice")
	u.fails("give either", "policy detach --dataset d --vault v --entry e --from alice")
}
