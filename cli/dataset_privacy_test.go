package cli

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts/dataset"
)

type noisyAnswer struct {
	Job            uint64
	Result, Margin float64 `json:",string"`
	Margins        map[string]string
	Groups         map[string]*string
}

// near allows three margins, which are almost six deviations.
func (a noisyAnswer) near(truth float64) bool {
	return a.Margin > 0 && math.Abs(a.Result-truth) <= 3*a.Margin
}

func wardFile(t *testing.T) string {
	return tempFile(t, "ward.csv", "days,ill\n"+strings.Repeat("1,yes\n3,yes\n2,yes\n", 200)+"0,no\n")
}

func TestAPrivateDataset(t *testing.T) {
	home := testHome(t)
	in := func(command string, more ...any) []string {
		return slices.Concat(strings.Fields(fmt.Sprintf(command, more...)), []string{"--home", home})
	}
	publish := "dataset publish " + wardFile(t) + " --name ward --from alice --k 100 --review --epsilon 1"
	quintetFails(t, "--type days=unsigned:2", in("%s", publish)...)
	publish += " --type days=uint:2 --type ill=bool"
	quintetFails(t, "must be above 0", in("%s --epsilon 0", publish)...)
	quintetFails(t, "no --skip-bad-rows", in("%s --skip-bad-rows", publish)...)
	quintetJSON[struct{}](t, in("%s --max-job-epsilon 0.2", publish)...)
	budget := func() dataset.Budget {
		return quintetJSON[struct{ Budget dataset.Budget }](t, in("dataset show ward")...).Budget
	}

	const open = "job open ward --from alice --buyer bob "
	quintetFails(t, "give --epsilon", in(open+"--op count")...)
	quintetFails(t, "ask for a quantile", in(open+"--op max --field days --epsilon 0.5")...)
	quintetFails(t, "OverPrivacyCap", in("job request ward --op count --epsilon 0.3 --from bob")...)
	quintetFails(t, "cannot be dealt again", in("%s --redeal", publish)...)
	const sum = open + "--op sum --field days --epsilon 0.5"
	forecast := quintetJSON[noisyAnswer](t, in(sum+" --dry-run")...)
	if got, want := budget(), (dataset.Budget{Epsilon: "1", Delta: "0.000001", Spent: "0", Remaining: "1", MaxJob: "0.2"}); got != want {
		t.Errorf("after a dry run: %+v", got)
	}
	answer := func(command string) noisyAnswer {
		return quintetJSON[noisyAnswer](t, in("job result %d --from bob", quintetJSON[noisyAnswer](t, in("%s", command)...).Job)...)
	}
	if got := answer(sum); !got.near(1200) || got.Margin != forecast.Margin {
		t.Errorf("the sum is %+v, after a forecast of %+v", got, forecast)
	}
	if got := answer(open + "--op avg --field days --group-by ill --epsilon 0.7"); got.Groups["true"] == nil || got.Groups["false"] != nil || len(got.Margins) != 1 {
		t.Errorf("the groups are %+v", got)
	}
	left := budget().Remaining
	quintetFails(t, "which is --epsilon "+left, in(open+"--op count --epsilon 0.7")...)
	quintetJSON[struct{}](t, in("dataset terms ward --review=false --from alice")...)
	quintetJSON[struct{}](t, in("policy deploy %s --from alice", tempFile(t, "anyone.policy", "requires true"))...)
	attach := in("policy attach anyone --dataset ward --from alice --strict")
	quintetFails(t, "one buyer can spend the whole privacy budget", attach...)
	quintetJSON[struct{}](t, in("dataset cap ward --max-buyer-epsilon 0.4 --from alice")...)
	quintetJSON[struct{}](t, attach...)
	if got := answer(open + "--op count --epsilon " + left); !got.near(601) || budget().MaxJob != "0.2" || budget().MaxBuyer != "0.4" {
		t.Errorf("the count is %+v, and the budget %+v", got, budget())
	}
}

func TestTryingABudgetOffline(t *testing.T) {
	run := []string{"filter", "run", wardFile(t), "--op", "count"}
	// ε = 0.5 is ρ = 0.00664, or a deviation of 8.7.
	if got := quintetJSON[noisyAnswer](t, append(run, "--epsilon", "0.5")...); !got.near(601) || got.Margin != 17 {
		t.Errorf("%+v", got)
	}
	quintetFails(t, "goes with --epsilon", append(run, "--delta", "0.001")...)
	quintetFails(t, "must be above 0", append(run, "--epsilon", "NaN")...)
}
