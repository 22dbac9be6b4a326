package policy

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/gas"
)

func TestRankingFollowsTheStatedOrder(t *testing.T) {
	sizes := []string{"small", "medium", "large"}
	for _, c := range comparisons {
		fields := mustCompile(t, "requires a "+c.symbol+" b by [small, medium, large]")
		literal := mustCompile(t, `requires not (a `+c.symbol+` "medium" by [small, medium, large])`)
		for i, a := range sizes {
			for j, b := range sizes {
				ctx, want := Context{"a": String(a), "b": String(b)}, c.holds[1+max(-1, min(1, i-j))]
				if got := evalEverywhere(t, fields, ctx, gas.Unlimited); got.Allowed != want || got.err != nil {
					t.Errorf("%s %s %s: %+v", a, c.symbol, b, got)
				}
				if got := evalEverywhere(t, literal, ctx, gas.Unlimited); j == 1 && got.Allowed == want {
					t.Errorf("not %s %s medium: %+v", a, c.symbol, got)
				}
			}
		}
	}
}

func TestAValueWithoutAnAnswerDeniesWhereverItStands(t *testing.T) {
	ctx := mustContext(t, `{"size": "huge", "three": [1, 2, 3], "text": "", "flag": false, "holes": [1, null]}`)
	for condition, want := range map[string]string{
		`size > "small" by [small, large]`:            "size is not in the order",
		`size == size by [small, large]`:              "size is not in the order",
		`count(n in three at most 2 where n > 0) > 0`: "three has more than the 2 items",
		`count(n in text where n > 0) > 0`:            "type mismatch",
		`count(n in flag where n > 0) > 0`:            "type mismatch",
		`count(n in three where n) > 0`:               "type mismatch",
		`count(n in holes where n > 0) > 0`:           "missing field: holes.1",
		`count(n in three where n.size > 0) > 0`:      "missing field: three.0.size",
	} {
		for _, form := range []string{"requires %s", "requires not (%s)", "triggers when %s denies", "denies when %s"} {
			text := fmt.Sprintf(form, condition) + "\npolicy Rest: requires true"
			if got := evalEverywhere(t, mustCompile(t, text), ctx, gas.Unlimited); got.Allowed || !strings.Contains(got.Reason, want) {
				t.Errorf("%s: %+v", text, got)
			}
		}
	}
}

func TestCountingAgreesWithALoop(t *testing.T) {
	type crate struct {
		Weight int   `json:"weight"`
		Seals  []int `json:"seals"`
	}
	sets := []*Set{
		mustCompile(t, "requires count(c in crates where c.weight > least) == want"),
		mustCompile(t, "requires want == count(w in weights where w > least or w in [0])"),
		mustCompile(t, "requires count(c in few at most 4 where count(c in c.seals at most 3 where c > least) > 0) == want"),
	}
	random := rand.New(rand.NewPCG(4, 7))
	for _, n := range []int{0, 1, 2, 3, 4, 5, 40, MaxCountedItems} {
		crates, weights, want := []crate{}, []int{}, make([]int, len(sets))
		for i := range n {
			c := crate{random.IntN(10), random.Perm(10)[:random.IntN(4)]}
			crates, weights = append(crates, c), append(weights, c.Weight)
			for set, counts := range []bool{c.Weight > 5, c.Weight > 5 || c.Weight == 0, i < 4 && slices.ContainsFunc(c.Seals, func(s int) bool { return s > 5 })} {
				if counts {
					want[set]++
				}
			}
		}
		all, _ := json.Marshal(crates)
		few, _ := json.Marshal(crates[:min(n, 4)])
		ctx := mustContext(t, fmt.Sprintf(`{"request": {"crates": %s}, "few": %s, "least": 5}`, all, few))
		var items []Value
		for _, w := range weights {
			items = append(items, Int(int64(w)))
		}
		ctx["weights"] = List(items...) // as on chain, its items have no paths
		for i, set := range sets {
			for _, off := range []int{0, 1} {
				ctx["want"] = Int(int64(want[i] + off))
				got := evalEverywhere(t, set, ctx, gas.Unlimited)
				if explained := set.Bind(ctx).Explain(); got.err != nil || got.Allowed != (off == 0) || len(explained) != 1 || explained[0].Holds != got.Allowed {
					t.Errorf("set %d, %d items, %d off: %+v, %+v", i, n, off, got, explained)
				}
			}
		}
	}
	for i, wantErr := range []error{nil, ErrMalformed} {
		if _, err := LoadWith(sets[i].Bytes(), LoadOptions{NoItems: true}); !errors.Is(err, wantErr) {
			t.Errorf("set %d without items: %v", i, err)
		}
	}
}

func TestDeniesWhen(t *testing.T) {
	set := mustCompile(t, `
		policy Low: triggers when n < 10 denies when n == 1 or n == 2 denies when n > 7 and n < 9 with reason "low"
		policy Mid: triggers when n > 10 requires n < 20 denies when n == 15
		policy Odd: denies with reason "odd" when n == 17
		policy Five: triggers when n == 5 requires true`)
	for n, want := range map[int64]Decision{
		2:  {false, "Low", "low", "denies when n == 2"},
		8:  {false, "Low", "low", "denies when n > 7 and n < 9"},
		5:  {true, "Five", "", ""},
		6:  {false, "", "no policy applies", ""},
		14: {true, "Mid", "", ""},
		15: {false, "Mid", "denies when n == 15", "denies when n == 15"},
		17: {false, "Odd", "odd", "denies when n == 17"},
	} {
		if got := evalEverywhere(t, set, Context{"n": Int(n)}, gas.Unlimited); got.Decision != want {
			t.Errorf("n = %d: got %+v, want %+v", n, got, want)
		}
	}
}

func TestMetadataTakesBareValues(t *testing.T) {
	set := mustCompile(t, `policy metadata: requires has(metadata) or a.policy
		metadata: cost-center: r&d-7, mail: ops@kiln.example  # a comment
		  see: https://kiln.example/a?b=1 due: 2030-01-31
		  tags: [on-call, v1.2, "a b"] kind: policy
		predicate Next: requires n>-1 metadata n:-1`)
	want := "[{metadata   [{cost-center r&d-7} {mail ops@kiln.example} {see https://kiln.example/a?b=1} {due 2030-01-31} {tags [on-call, v1.2, a b]} {kind policy}]} {Next   [{n -1}]}]"
	if got := fmt.Sprint(set.Policies()); got != want {
		t.Errorf("got %s", got)
	}
}

func TestNestedCountsSayHowToShrink(t *testing.T) {
	_, err := Compile("requires count(a in rows where count(b in a where b) > 0) > 0", CompileOptions{})
	if !errors.Is(err, ErrTooLarge) || !strings.Contains(err.Error(), "at most 10") {
		t.Errorf("got %v", err)
	}
}

func TestAPathThroughCountedItemsIsHeldToTheLimit(t *testing.T) {
	for extra, want := range []string{"", "line 2, column 1"} {
		last := strings.Repeat("z", MaxNameBytes-len("rows.9.cells.0.")+extra)
		_, err := Compile("requires count(a in rows at most 10 where count(a in a.cells at most 1 where\na."+last+") > 0) > 0", CompileOptions{})
		if (err == nil) != (want == "") || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%d bytes over: %v", extra, err)
		}
	}
}

func TestACountedItemIsNotRewrittenAsAField(t *testing.T) {
	set, err := Compile(`requires count(caller in names where caller == "bob") == 1 and caller == "bob"`,
		CompileOptions{Rewrite: func(field, text string) (string, error) { return field + "'s " + text, nil }})
	if err != nil {
		t.Fatal(err)
	}
	ctx := Context{"names": Strings([]string{"bob"}), "caller": String("caller's bob")}
	if got := evalEverywhere(t, set, ctx, gas.Unlimited); !got.Allowed {
		t.Errorf("got %+v", got)
	}
}
