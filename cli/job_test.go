package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestAJobIsSold(t *testing.T) {
	home := testHome(t)
	in := func(command string, more ...any) []string {
		return slices.Concat(strings.Fields(fmt.Sprintf(command, more...)), []string{"--home", home})
	}
	type result struct {
		Job      uint64
		Fee      int64             `json:",string"`
		PaidOut  map[string]string `json:"paid_out"`
		Balances map[string]string
	}
	balance := func(name string) int64 {
		coin, _ := strconv.ParseInt(quintetJSON[result](t, in("balance %s", name)...).Balances["coin"], 10, 64)
		return coin
	}
	coin := map[string]int64{"alice": balance("alice"), "bob": balance("bob")}
	as := func(name, command string, more ...any) result {
		t.Helper()
		r := quintetJSON[result](t, in(command+" --from "+name, more...)...)
		coin[name] -= r.Fee
		return r
	}
	shows := func(want, command string, more ...any) {
		t.Helper()
		if out := quintet(t, in(command, more...)...); out.status != 0 || !strings.Contains(out.stdout+out.stderr, want) {
			t.Errorf("%s: %+v, want %s", command, out, want)
		}
	}
	file := filepath.Join(t.TempDir(), "sold.csv")
	if err := os.WriteFile(file, []byte("n\n1\n0\n1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	shows("nobody can buy a job", "dataset publish %s --name sold --price 5 --dry-run --from alice", file)
	as("alice", "dataset publish %s --name sold --price 500 --review --description Bits", file)
	shows(`"description":"Bits","price":"500","review":true`, "dataset show sold --json")

	const request = "job request sold --op count"
	quintetFails(t, "costs 500 coin, and --max-price is 499", in(request+" --max-price 499 --from bob")...)
	quintetFails(t, "more than --max-price", in(request+" --max-price 500 --pay 501 --from bob")...)
	quintetFails(t, "costs 500 coin, and 499 came", in(request+" --pay 499 --from bob")...)
	answered, rejected, withdrawn := as("bob", request+" --max-price 500"), as("bob", request+" --pay 501"), as("bob", request)
	as("alice", "dataset terms sold --price 900")
	shows("about     Bits\nprice     900 coin a job\npolicy    none; the owner reviews", "dataset show sold")
	deleted := as("bob", request)
	if pending := quintetJSON[struct{ Jobs []result }](t, in("job list --pending sold --limit 3")...).Jobs; len(pending) != 3 || pending[2].Job != withdrawn.Job {
		t.Errorf("pending: %+v", pending)
	}
	shows("500 coin, in escrow", "job status %d", answered.Job)

	quintetFails(t, "only the dataset's owner", in("job accept %d --from bob", answered.Job)...)
	as("alice", "job accept %d", answered.Job)
	as("alice", "job reject %d --reason Busy", rejected.Job)
	if refund := as("bob", "job cancel %d", withdrawn.Job); refund.PaidOut["coin"] != "500" || rejected.PaidOut["coin"] != "1" {
		t.Errorf("cancelling paid %v, and overpaying %v", refund.PaidOut, rejected.PaidOut)
	}
	shows(`"result":"3"`, "job result %d --from bob --json", answered.Job)
	quintetFails(t, "the owner declined it: Busy", in("job result %d --from bob", rejected.Job)...)
	as("alice", "dataset delete sold")
	shows("500 coin, paid to the owner", "job status %d", answered.Job)
	shows("900 coin, refunded", "job status %d", deleted.Job)

	coin["alice"], coin["bob"] = coin["alice"]+500, coin["bob"]-500
	for name, want := range coin {
		if got := balance(name); got != want {
			t.Errorf("%s has %d coin, want %d", name, got, want)
		}
	}
}
