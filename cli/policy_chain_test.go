package cli

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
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
	file := tempFile(t, "rules.policy", `policy P: "why" requires request.caller != $banned and action.rond > 1`)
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
	if listed := quintetJSON[struct{ Sets []guard.Summary }](t, u.args("policy list --owner alice")...); len(listed.Sets) != 1 || listed.Sets[0] != shown.Summary {
		t.Errorf("got %+v", listed)
	}
	u.fails("not found", "policy show rules --owner bob")
	u.fails("give either", "policy attach rules --vault v --from alice")
	u.fails("give either", "policy detach --dataset d --vault v --entry e --from alice")
}

var policyNames atomic.Uint32

// uniquePolicyName keeps a vault or dataset apart from others on the shared testnet.
func uniquePolicyName() string { return fmt.Sprint("guarded-", policyNames.Add(1)) }

// deployFieldCheck deploys a set that allows only if each field has the given
// value. Together with the request's, they must be all that guard.Fields lists
// from first to last.
func (u policyUser) deployFieldCheck(first, last string, conditions ...string) {
	u.t.Helper()
	text := "requires " + strings.Join(append(conditions,
		`request.caller == "bob"`, `resource.owner == "alice"`, "not request.is_owner", "request.height > 0", `request.time > time("2020-01-01")`), " and ")
	fields := guard.Fields()
	for _, field := range fields[slices.Index(fields, first) : slices.Index(fields, last)+1] {
		if !strings.Contains(text, field[strings.LastIndexByte(field, '.'):]) {
			u.t.Errorf("%s is not checked", field)
		}
	}
	if out := u.ok("policy deploy --from alice", tempFile(u.t, "fields.policy", text)); strings.Contains(out.stderr, "warning") {
		u.t.Error(out.stderr)
	}
}

func TestPolicyGuardsAVault(t *testing.T) {
	u, desk := newPolicyUser(t), uniquePolicyName()
	playPolicyManual(t, "Guard a vault", strings.NewReplacer("desk", desk), "--home", u.home)
	target, call := " --vault "+desk+" --entry order", "vault call "+desk+" order "
	if out := u.ok(call + "1000.5 --from alice"); !strings.Contains(out.stdout, "2001") {
		t.Errorf("the owner's order gives %+v", out)
	}

	// Nobody else can lift the guard, and a refusal also holds in a block.
	u.ok("policy deploy --from carol", tempFile(t, "trading.policy", "requires true"))
	u.fails("only the owner", "policy attach trading --from carol"+target)
	u.fails("only the owner", "policy detach --from carol"+target)
	u.fails("Only approved traders may call", call+"5 --from carol --gas 50000000")

	u.ok("policy replace --param traders=[carol] --from alice", policyExamples+"trading.policy")
	u.ok(call + "5 --from carol")
	u.fails("Only approved traders may call", call+"5 --from bob")
	u.ok("policy detach --from alice" + target)
	u.ok(call + "5000 --from bob")

	u.deployFieldCheck("resource.entry", "action.args.0.sum",
		`resource.type == "vault"`, `resource.name == "`+desk+`"`, `resource.entry == "two"`, `action.type == "call"`, `action.entry == "two"`,
		"action.arg_count == 2", "action.args.0", `action.args[0].kind == "labels"`, `"BTC" in action.args[0].labels`,
		"action.args[1].length == 2", "action.args[1].min >= 1", "action.args[1].min < 2",
		"action.args[1].max > 2", "action.args[1].max <= 3", "action.args[1].sum > 3", "action.args[1].sum <= 4",
		`count(l in action.args[0].labels at most 4 where ends_with(l, "TH")) == 1`)
	u.ok("vault expose "+desk+" two --args labels,vector --policy fields --from alice", policyExamples+"order.vil")
	u.ok("vault call " + desk + " two BTC,ETH 1.5,2.25 --from bob")
}

func TestPolicyGuardsADataset(t *testing.T) {
	u, staff := newPolicyUser(t), uniquePolicyName()
	opened := playPolicyManual(t, "Guard a dataset", strings.NewReplacer("workforce", staff), "--home", u.home)
	var job uint64
	if _, err := fmt.Sscanf(opened[strings.Index(opened, "job "):], "job %d", &job); err != nil {
		t.Fatalf("%q: %v", opened, err)
	}
	// The hours add up to 272.
	if got := quintetJSON[struct{ Result string }](t, u.args("job result --from bob", fmt.Sprint(job))...); got.Result != "270" {
		t.Errorf("got %+v", got)
	}

	request, target := "job request "+staff+" ", " --dataset "+staff
	u.fails(`(requires request.caller in [bob])`, request+"--op count --round 10 --from carol")
	u.fails(`(requires action.op in ["count", "sum"])`, request+"--op max --field age --round 10 --from bob")
	u.fails("at most 4 comparisons", request+"--op count --round 10 --from bob --where", "age != 23 and age != 31 and age != 38 and age != 44 and age != 47")
	u.ok("policy deploy --from bob", tempFile(t, "research.policy", "requires true"))
	u.fails("owner may do that", "policy attach research --from bob"+target)
	u.fails("owner may do that", "policy detach --from bob"+target)
	u.ok("policy replace --param buyers=[carol] --param until=2020-01-01 --from alice", policyExamples+"research.policy")
	u.fails(`(requires request.time < time("2020-01-01"))`, request+"--op count --round 10 --from carol")

	u.deployFieldCheck("resource.rows", "action.buyer_spent",
		`resource.type == "dataset"`, `resource.name == "`+staff+`"`, "resource.rows == 8", "resource.k == 3", `action.type == "job"`,
		`action.op == "avg"`, `action.field == "hours"`, "len(action.columns) == 2", "only(action.filter_columns, [age])", "action.comparisons == 2",
		"action.round == 5", "action.divisor == 4", "action.clamp_min == 1", "action.clamp_max == 99", "action.max_weight == 0",
		`action.group_by == ""`, "action.groups == 0", "action.quantile == 0",
		"resource.budget == 0", "resource.budget_left == 0", "action.privacy_cost == 0", "action.buyer_spent == 0")
	u.ok("policy attach fields --from alice" + target)
	average := request + "--op avg --field hours --round 5 --divisor 4 --clamp-min 1 --clamp-max 99 --dry-run --from bob --where"
	u.ok(average, "age > 30 and age < 60")
	u.ok("policy detach --from alice" + target)
	u.fails("has no policy", average, "age > 30 and age < 60")
}
