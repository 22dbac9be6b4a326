package cedar

import (
	"testing"

	cedar "github.com/cedar-policy/cedar-go"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/policy"
)

// request is what both engines decide on.
type request struct {
	kind   string
	level  int64
	active bool
	op     string
	round  int64
}

var allowed = request{"Document", 2, true, "sum", 10}

// Cedar's rules read the request's context record, its cheapest source of
// attributes: no entity is looked up.
var rules = []struct{ name, quintet, cedar string }{
	{
		"three-conditions",
		`requires resource.kind == "Document" and resource.level <= 3 and request.active == true`,
		`permit (principal, action, resource) when { context.kind == "Document" && context.level <= 3 && context.active == true };`,
	},
	{
		"three-policies",
		`policy Read: triggers when action.op == "read" requires resource.level <= 3
		 policy Aggregate: triggers when action.op in [count, sum] requires action.round >= 10
		 policy Suspended: triggers when not request.active denies`,
		`permit (principal, action, resource) when { context.op == "read" && context.level <= 3 };
		 permit (principal, action, resource) when { ["count", "sum"].contains(context.op) && context.round >= 10 };
		 forbid (principal, action, resource) unless { context.active };`,
	},
}

func (r request) forQuintet() policy.Context {
	return policy.Context{
		"resource.kind": policy.String(r.kind), "resource.level": policy.Int(r.level), "request.active": policy.Bool(r.active),
		"action.op": policy.String(r.op), "action.round": policy.Int(r.round),
	}
}

func (r request) forCedar() cedar.Request {
	return cedar.Request{
		Principal: cedar.NewEntityUID("User", "bob"),
		Action:    cedar.NewEntityUID("Action", "use"),
		Resource:  cedar.NewEntityUID("Thing", "one"),
		Context: cedar.NewRecord(cedar.RecordMap{
			"kind": cedar.String(r.kind), "level": cedar.Long(r.level), "active": cedar.Boolean(r.active),
			"op": cedar.String(r.op), "round": cedar.Long(r.round),
		}),
	}
}

func compileBoth(t testing.TB, quintetText, cedarText string) (*policy.Set, *cedar.PolicySet) {
	t.Helper()
	ours, err := policy.Compile(quintetText, policy.CompileOptions{})
	if err != nil {
		t.Fatal(err)
	}
	theirs, err := cedar.NewPolicySetFromBytes("rules.cedar", []byte(cedarText))
	if err != nil {
		t.Fatal(err)
	}
	return ours, theirs
}

func TestTheRulesAreTheSame(t *testing.T) {
	for _, rule := range rules {
		ours, theirs := compileBoth(t, rule.quintet, rule.cedar)
		for i := range 64 {
			r := request{
				kind: []string{"Document", "Image"}[i&1], level: 3 + int64(i>>1&1), active: i>>2&1 == 1,
				round: 9 + int64(i>>3&1), op: []string{"read", "count", "sum", "max"}[i>>4],
			}
			got, err := ours.Eval(r.forQuintet(), policy.Options{})
			want, diagnostic := cedar.Authorize(theirs, cedar.EntityMap{}, r.forCedar())
			if err != nil || len(diagnostic.Errors) > 0 || got.Allowed != (want == cedar.Allow) {
				t.Errorf("%s, %+v: Quintet gives %+v (%v), Cedar %v (%v)", rule.name, r, got, err, want, diagnostic.Errors)
			}
		}
	}
}

// Each engine gets its rules and its request ready-made. "unbound" also looks
// the fields up by name each time, as Cedar does.
func BenchmarkDecide(b *testing.B) {
	for _, rule := range rules {
		ours, theirs := compileBoth(b, rule.quintet, rule.cedar)
		measure := func(engine string, allows func() bool) {
			b.Run(rule.name+"/"+engine, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if !allows() {
						b.Fatal("denied")
					}
				}
			})
		}
		entities, cedarRequest := cedar.EntityMap{}, allowed.forCedar()
		measure("cedar-go", func() bool {
			decision, _ := cedar.Authorize(theirs, entities, cedarRequest)
			return decision == cedar.Allow
		})
		ctx, meter := allowed.forQuintet(), gas.NewMeter(gas.Unlimited)
		binding := ours.Bind(ctx)
		for _, tier := range []policy.Tier{policy.Interpreter, policy.Baseline} {
			measure(tier.String(), func() bool {
				decision, _ := binding.Eval(policy.Options{Meter: meter, Tier: tier})
				return decision.Allowed
			})
		}
		measure("unbound", func() bool {
			decision, _ := ours.Eval(ctx, policy.Options{Meter: meter})
			return decision.Allowed
		})
	}
}
