package walletapi_test

import (
	"encoding/json"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/internal/walletapi"
)

// Every answer is JSON, and every refusal has a code that blames the request. The
// key has no coin, so nothing is proved and the chain stays as it is.
func FuzzRequests(f *testing.F) {
	for _, path := range []string{
		"keys/alice/history?after=1-0-0-00000000&limit=2", "keys/shop/address?reference=a%20b", "keys/shop/transactions/x", "keys/shop/jobs/1",
		"vaults?after=a", "vaults/v/slots?slot=1&slot=a", "channels?name=@1", "datasets/d", "jobs?limit=3",
	} {
		f.Add(path, "")
	}
	for _, body := range []string{
		`{"payments": [{"to": "bob", "amount": "all", "asset": "coin", "reference": "r"}], "gas": 9}`,
		`{"calls": [{"vault_put": {"vault": "v", "slots": {"1": {"vector": ["1.5"]}}}, "pay": [{"amount": "1"}], "min_out": [{"amount": "2"}]}]}`,
		`{"calls": [{"vault_create": {"vault": "v", "dialect": "stylus"}}, {"vault_exec": {"vault": "v", "program": "IMMS x", "params": {"x": "1"}}}]}`,
	} {
		f.Add("keys/shop/estimates", body)
	}
	s := startSite(f)
	f.Fuzz(func(t *testing.T, path, body string) {
		target, err := url.Parse(s.url + path)
		if err != nil || len(path) > 1000 || strings.Contains(target.Path, "events") || strings.Contains(target.RawQuery, " ") {
			return // the HTTP server refuses it, or the answer never ends
		}
		line := "GET " + path
		if body != "" {
			line = "POST keys/shop/estimates"
		}
		a := do(site{t: t, url: s.url, secret: s.secret}.request(line, body))
		var problem walletapi.Problem
		if !json.Valid(a.body) || a.status >= http.StatusInternalServerError ||
			a.status != http.StatusOK && (json.Unmarshal(a.body, &problem) != nil || problem.Failure.Code == 0) {
			t.Errorf("got %d %.300s", a.status, a.body)
		}
	})
}
