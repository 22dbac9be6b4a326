package walletapi_test

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/action"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/walletapi"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/wallet/publish"
)

func TestARepeatedPutPaysOnce(t *testing.T) {
	s := newSite(t)
	const path = "keys/alice/transactions/order%2F1"
	s.refuses(s.request("GET "+path, ""), 404, "NoSuchID")
	answers, other := make([]answer, 6), s.serve()
	var callers sync.WaitGroup
	for i := range answers {
		callers.Go(func() { answers[i] = do([]site{s, other}[i%2].request("PUT "+path, payShop("250"))) })
	}
	callers.Wait()
	for _, a := range append(answers, do(s.request("GET "+path, ""))) {
		if a.status != 200 || !bytes.Equal(a.body, answers[0].body) {
			t.Errorf("got %d %s after %s", a.status, a.body, answers[0].body)
		}
	}
	if tx := get[walletapi.Transaction](s, "GET "+path, ""); tx.ID != "order/1" || tx.Status != wallet.Committed || tx.Fee == "" {
		t.Errorf("got %+v", tx)
	}
	if problem := s.refuses(s.request("PUT "+path, payShop("251")), 409, "IDReused"); problem.Status != "" {
		t.Errorf("a paid id is called %s", problem.Status)
	}
	if got := get[walletapi.Balances](s, "GET keys/shop/balances", "").Balances["coin"]; got != "250" {
		t.Errorf("the shop has %s", got)
	}
}

func TestBadRequestsNameTheirCauseAndCostNothing(t *testing.T) {
	s := newSite(t)
	before := s.coins("alice")
	for body, want := range map[string][2]string{
		`{}`:              {"BadRequest", "no payments"},
		`{"payment": []}`: {"BadRequest", "body.payment"},
		`{"payments": [{"to": "shop", "amount": 5}]}`:                    {"BadRequest", "payments[0].amount"},
		`{"payments": [{"to": "shap", "amount": "5"}]}`:                  {"NoKey", "payments[0]"},
		`{"payments": [{"to": "shop", "amount": "5", "asset": "gold"}]}`: {"UnknownAsset", "payments[0]"},
		payShop("1.5"):            {"BadRequest", "whole number"},
		payShop("99999999999999"): {"InsufficientFunds", "with fees"},
		`{"calls": [{}]}`:         {"BadRequest", "one method"},
		`{"calls": [{"vault_call": {"vault": "none", "entry": "x"}}]}`: {"NotFound", "calls[0]"},
	} {
		if problem := s.refuses(s.request("PUT keys/alice/transactions/x", body), 422, want[0]); !strings.Contains(problem.Failure.Message, want[1]) {
			t.Errorf("%s: %+v", body, problem)
		}
	}
	if problem := s.refuses(s.request("PUT keys/shop/transactions/x", payShop("1")), 422, "InsufficientFunds"); problem.Status != wallet.Refused {
		t.Errorf("got %+v", problem)
	}
	s.refuses(s.request("PUT keys/alice/transactions/x", "{"), 400, "BadRequest")
	s.refuses(s.request("PUT keys/alice/transactions/a%0Ab", payShop("1")), 422, "BadRequest")
	s.refuses(s.request("GET keys/nobody/balances", ""), 404, "NoKey")
	s.refuses(s.request("GET keys/alice/history?after=7", ""), 422, "BadCursor")
	s.refuses(s.request("GET keys/alice/history/events?after=7", ""), 422, "BadCursor")
	s.refuses(s.request("GET keys/alice/address?ref=1", ""), 422, "BadRequest")
	s.refuses(s.request("GET keys/alice/phrase", ""), 404, "NoRoute")
	if s.coins("alice") != before {
		t.Error("a refusal cost something")
	}
}

// stalled holds each broadcast until release is called.
func (s site) stalled() (held site, reached <-chan struct{}, release func()) {
	arrived, open := make(chan struct{}, 1), make(chan struct{})
	held = s.through(func(request []byte, forward func([]byte) []byte) []byte {
		if bytes.Contains(request, []byte("broadcast_tx")) {
			select {
			case arrived <- struct{}{}:
			default:
			}
			<-open
		}
		return forward(request)
	})
	release = sync.OnceFunc(func() { close(open) })
	s.t.Cleanup(release)
	return held, arrived, release
}

func eventually(t *testing.T, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("it never happened")
		}
	}
}

func TestACallerWhoHangsUpAbandonsNothing(t *testing.T) {
	s, reached, release := newSite(t).stalled()
	ctx, hangUp := context.WithCancel(t.Context())
	go func() {
		<-reached
		hangUp()
	}()
	do(s.request("PUT keys/alice/transactions/x", payShop("9")).WithContext(ctx))
	if tx := get[walletapi.Transaction](s, "GET keys/alice/transactions/x", ""); tx.Status != wallet.Pending {
		t.Errorf("got %+v", tx)
	}
	release()
	// Only the send itself writes the receipt before anybody asks.
	eventually(t, func() bool { return s.coins("shop") == "9" })
	eventually(t, func() bool {
		return get[walletapi.Transaction](s, "GET keys/alice/transactions/x", "").Status == wallet.Committed
	})
}

const openVault = `{"calls": [
	{"vault_create": {"vault": "till"}},
	{"vault_put": {"vault": "till", "slots": {"prices": {"vector": ["1.5", "2"]}}}},
	{"vault_expose": {"vault": "till", "entry": "buy", "program": "", "args": ["paid:coin"], "returns": ["mint:till.token"]}},
	{"vault_expose": {"vault": "till", "entry": "twice", "program": "LDD 0", "args": ["scalar"]}},
	{"vault_exec": {"vault": "till", "program": "LDV SLOT", "params": {"SLOT": "prices"}}},
	{"policy_deploy": {"name": "friends", "source": "requires request.caller == $who", "params": {"who": "bob"}}},
	{"policy_attach": {"name": "friends", "vault": "till", "entry": "twice"}},
	{"rho_deploy": {"source": "new out(` + "`rho:io:stdout`" + `) in { out!(6 * $n) | @$name!(1) }", "params": {"n": "7"}, "strings": {"name": "board"}}}
]}`

func TestTypedCallsHaveDecodedResults(t *testing.T) {
	s := newSite(t)
	estimate := get[walletapi.Estimate](s, "POST keys/alice/estimates", openVault)
	opened := s.put("alice", "open", openVault)
	if r := opened.Results; len(r) != 8 || fmt.Sprint(r[4].Stack[0].Strings(), r[7].Rho.Stdout) != "[1.5 2] [42]" || !reflect.DeepEqual(opened.Effects, estimate.Effects) {
		t.Errorf("estimated %+v, and got %+v", estimate, opened)
	}
	if estimate.CallGas == 0 || estimate.CallGas >= estimate.GasUsed || len(estimate.Operations) == 0 {
		t.Errorf("estimated %+v", estimate)
	}
	const twice = `{"calls": [{"vault_call": {"vault": "till", "entry": "twice", "args": ["2.5"]}}]}`
	called := s.put("bob", "twice", twice)
	s.refuses(s.request("PUT keys/alice/transactions/twice", twice), 422, "PolicyDenied")
	failed := s.put("alice", "twice", `{"gas": 50000000, `+twice[1:])
	if len(called.Results[0].Stack) != 2 || failed.Status != wallet.CallsFailed || failed.Failure.Name != "PolicyDenied" || *failed.FailedCall != 0 {
		t.Errorf("got %+v and %+v", called, failed)
	}
	bought := s.put("bob", "buy", `{"calls": [{"vault_call": {"vault": "till", "entry": "buy"}, "pay": [{"amount": "70"}], "min_out": [{"amount": "70", "asset": "till.token"}]}]}`)
	if got := bought.PaidOut[must(s.ring().Asset("till.token")).String()]; got != "70" {
		t.Errorf("got %+v", bought)
	}

	vault, slots := get[walletapi.Vault](s, "GET vaults/till", ""), get[walletapi.Slots](s, "GET vaults/till/slots?slot=prices", "")
	channel := get[rho.Channel](s, "GET channels?name=board", "")
	if got := fmt.Sprint(len(get[walletapi.Vaults](s, "GET vaults", "").Vaults), vault.Balances, vault.Entries[0].Takes, slots.Slots["prices"].Strings(), channel); got != "1 map[coin:70] [paid:coin] [1.5 2] {[{[1] false}]}" {
		t.Errorf("read %s", got)
	}
	s.refuses(s.request("GET vaults/none", ""), 404, "NotFound")

	// A repeat gets its receipt even when the call could no longer be made.
	s.put("alice", "replace", `{"calls": [{"vault_expose": {"vault": "till", "entry": "twice", "program": ""}}]}`)
	if again := s.put("bob", "twice", twice); !reflect.DeepEqual(again, called) {
		t.Errorf("got %+v after %+v", again, called)
	}
	s.refuses(s.request("PUT keys/bob/transactions/twice", strings.Replace(twice, "2.5", "3", 1)), 409, "IDReused")
}

func TestABuyerGetsAJobsAnswer(t *testing.T) {
	s := newSite(t)
	table := filtervm.NewTable(filtervm.Schema{{Name: "age", Width: 2}}, []uint64{1, 2, 3})
	options := publish.Options{Name: "people", Terms: dataset.Terms{Price: 30, Review: true}}
	must(must(publish.Prepare(t.Context(), s.chain.Wallet("alice"), table, options)).Run(t.Context(), nil))
	if d := get[walletapi.Dataset](s, "GET datasets/people", ""); d.Price != "30" || d.Private || d.Budget != nil || len(d.Columns) != 1 || len(get[walletapi.Datasets](s, "GET datasets", "").Datasets) != 1 {
		t.Errorf("got %+v", d)
	}
	const ask = `{"calls": [{"job_request": {"dataset": "people", "op": "sum", "field": "age", "max_price": "%d"}}]}`
	s.refuses(s.request("PUT keys/bob/transactions/ask", fmt.Sprintf(ask, 29)), 422, fault.Find(dataset.ErrUnderpaid).Name)
	job := s.put("bob", "ask", fmt.Sprintf(ask, 30)).Results[0].Job
	s.put("alice", "accept", fmt.Sprintf(`{"calls": [{"job_decide": {"job": %d, "decision": "accept"}}]}`, job))
	eventually(t, func() bool { return get[walletapi.Answer](s, fmt.Sprint("GET keys/bob/jobs/", job), "").Result == "6" })
	s.refuses(s.request(fmt.Sprint("GET keys/alice/jobs/", job), ""), 422, "NotJobBuyer")
	if listed := get[walletapi.Jobs](s, "GET jobs", "").Jobs; len(listed) != 1 || listed[0] != get[walletapi.Job](s, fmt.Sprint("GET jobs/", job), "") {
		t.Errorf("got %+v", listed)
	}
	get[walletapi.Estimate](s, "POST keys/alice/estimates", `{"calls": [{"job_open": {"dataset": "people", "op": "count", "buyer": "shop"}}]}`)
	s.refuses(s.request("POST keys/bob/estimates", fmt.Sprintf(noisyCount, "people", "0.1")), 422, fault.Find(contracts.ErrBadArguments).Name)
}

const noisyCount = `{"calls": [{"job_request": {"dataset": %q, "op": "count", "epsilon": %q}}]}`

func TestAJobOnAPrivateDatasetSpendsItsEpsilon(t *testing.T) {
	s := newSite(t)
	table := filtervm.NewTable(filtervm.Schema{{Name: "ill", Kind: filtervm.Boolean, Width: 1}}, []uint64{1, 0, 1})
	options := publish.Options{Name: "ward", Privacy: must(dataset.NewPrivacy(0.02, 1e-6)), Terms: dataset.Terms{Review: true}}
	must(must(publish.Prepare(t.Context(), s.chain.Wallet("alice"), table, options)).Run(t.Context(), nil))
	for epsilon, want := range map[string]error{
		"": dataset.ErrPrivacyMode, "a tenth": contracts.ErrBadArguments, "NaN": filtervm.ErrInvalidValue, "0": filtervm.ErrInvalidValue,
		"0.0001": filtervm.ErrBudgetTooSmall, "0.03": dataset.ErrBudgetExhausted,
	} {
		s.refuses(s.request("POST keys/bob/estimates", fmt.Sprintf(noisyCount, "ward", epsilon)), 422, fault.Find(want).Name)
	}
	job := s.put("bob", "ask", fmt.Sprintf(noisyCount, "ward", "0.015")).Results[0].Job
	if got, want := must(s.chain.Client().Job(t.Context(), job)).Spec.Budget, must(options.Privacy.Cost(0.015)); got != want {
		t.Errorf("the job's budget is %d, not %d", got, want)
	}
	s.put("alice", "accept", fmt.Sprintf(`{"calls": [{"job_decide": {"job": %d, "decision": "accept"}}]}`, job))
	eventually(t, func() bool {
		a := get[walletapi.Answer](s, fmt.Sprint("GET keys/bob/jobs/", job), "")
		return a.Result != "" && a.Margin != ""
	})
	if b := get[walletapi.Dataset](s, "GET datasets/ward", "").Budget; b == nil || b.Epsilon != "0.02" || !strings.HasPrefix(b.Spent, "0.01") || !strings.HasPrefix(b.Remaining, "0.01") {
		t.Errorf("the budget is %+v", b)
	}
	if d := get[walletapi.Datasets](s, "GET datasets", "").Datasets[0]; !d.Private {
		t.Errorf("it is listed as %+v", d)
	}
}

// stream returns a function that reads the next event's lines.
func (s site) stream(r *http.Request) func() map[string]string {
	response := must(browser.Do(r)) //nolint:bodyclose // the cleanup does
	s.t.Cleanup(func() { _ = response.Body.Close() })
	if kind := response.Header.Get("Content-Type"); kind != "text/event-stream" {
		s.t.Fatalf("%s is %s", response.Status, kind)
	}
	lines := bufio.NewScanner(response.Body)
	return func() map[string]string {
		event := map[string]string{}
		for lines.Scan() && (lines.Text() != "" || event["event"] == "") {
			field, value, _ := strings.Cut(lines.Text(), ": ")
			event[field] = value
		}
		return event
	}
}

func TestReferencesArriveAsTextByPageAndByAStreamThatResumes(t *testing.T) {
	s := newSite(t)
	references := []string{`<script>alert("1")</script>`, "=1+1 & data: é\u2028"}
	next := s.stream(s.request("GET keys/shop/history/events", ""))
	var cursors []string
	for i, reference := range references {
		address := get[walletapi.Address](s, "GET keys/shop/address?reference="+url.QueryEscape(reference), "").Address
		s.put("alice", fmt.Sprint(i), fmt.Sprintf(`{"payments": [{"to": "%s", "amount": "5"}]}`, address))
		var entry action.Entry
		event := next()
		if err := json.Unmarshal([]byte(event["data"]), &entry); err != nil || entry.Reference != reference || entry.Amount != "5" || address.Plain() != devchain.Key("shop").Address() {
			t.Errorf("got %v (%v)", event, err)
		}
		cursors = append(cursors, event["id"])
	}
	resumed := s.request("GET keys/shop/history/events", "")
	resumed.Header.Set("Last-Event-ID", cursors[0])
	if event := s.stream(resumed)(); event["id"] != cursors[1] {
		t.Errorf("it resumes with %v", event)
	}
	first := get[action.History](s, "GET keys/shop/history?limit=1", "")
	second := get[action.History](s, "GET keys/shop/history?after="+first.Next.String(), "")
	if !first.More || second.More || first.Entries[0].Reference != references[0] || second.Entries[0].Reference != references[1] {
		t.Errorf("got %+v and %+v", first, second)
	}
	if h := do(s.request("GET keys/shop/history", "")).header; h.Get("Content-Type") != "application/json" || h.Get("X-Content-Type-Options") != "nosniff" {
		t.Errorf("a browser could take this for a page: %v", h)
	}
	if err := s.tokens().Revoke("all"); err != nil {
		t.Fatal(err)
	}
	if event := next(); event["event"] != "error" || !strings.Contains(event["data"], "Unauthorized") {
		t.Errorf("a revoked token got %v", event)
	}
}
