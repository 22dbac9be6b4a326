package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// TestAJobIsSold gives the owner and the buyer keys of their own, so that their
// balances must come out to the coin.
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
	const start = 20_000_000
	coin := map[string]int64{"job-owner": start, "job-buyer": start}
	for name := range coin {
		quintetJSON[result](t, in("key new %s", name)...)
		quintetJSON[result](t, in("send alice %s %d", name, start)...)
	}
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
	shows("nobody can buy a job", "dataset publish %s --name sold --price 5 --dry-run --from job-owner", file)
	as("job-owner", "dataset publish %s --name sold --price 500 --review --description Bits", file)
	shows(`"description":"Bits","price":"500","review":true`, "dataset show sold --json")

	const request = "job request sold --op count"
	quintetFails(t, "costs 500 coin, and --max-price is 499", in(request+" --max-price 499 --from job-buyer")...)
	quintetFails(t, "more than --max-price", in(request+" --max-price 500 --pay 501 --from job-buyer")...)
	quintetFails(t, "costs 500 coin, and 499 came", in(request+" --pay 499 --from job-buyer")...)
	answered, rejected, withdrawn := as("job-buyer", request+" --max-price 500"), as("job-buyer", request+" --pay 501"), as("job-buyer", request)
	as("job-owner", "dataset terms sold --price 900")
	shows("about     Bits\nprice     900 coin a job\npolicy    none; the owner reviews", "dataset show sold")
	deleted := as("job-buyer", request)
	if pending := quintetJSON[struct{ Jobs []result }](t, in("job list --pending sold --limit 3")...).Jobs; len(pending) != 3 || pending[2].Job != withdrawn.Job {
		t.Errorf("pending: %+v", pending)
	}
	shows("500 coin, in escrow", "job status %d", answered.Job)

	quintetFails(t, "only the dataset's owner", in("job accept %d --from job-buyer", answered.Job)...)
	as("job-owner", "job accept %d", answered.Job)
	as("job-owner", "job reject %d --reason Busy", rejected.Job)
	if refund := as("job-buyer", "job cancel %d", withdrawn.Job); refund.PaidOut["coin"] != "500" || rejected.PaidOut["coin"] != "1" {
		t.Errorf("cancelling paid %v, and overpaying %v", refund.PaidOut, rejected.PaidOut)
	}
	shows(`"result":"3"`, "job result %d --from job-buyer --json", answered.Job)
	quintetFails(t, "the owner declined it: Busy", in("job result %d --from job-buyer", rejected.Job)...)
	as("job-owner", "dataset delete sold")
	shows("500 coin, paid to the owner", "job status %d", answered.Job)
	shows("900 coin, refunded", "job status %d", deleted.Job)

	coin["job-owner"], coin["job-buyer"] = coin["job-owner"]+500, coin["job-buyer"]-500
	for name, want := range coin {
		if got := quintetJSON[result](t, in("balance %s", name)...).Balances["coin"]; got != fmt.Sprint(want) {
			t.Errorf("%s has %s coin, want %d", name, got, want)
		}
	}
}
