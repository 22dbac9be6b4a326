package walletapi_test

import (
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/internal/walletapi"
)

func TestARequestIsReadAsItWasWrittenOrRefused(t *testing.T) {
	s := newSite(t)
	for _, query := range []string{"reference=50%", "reference=a;b", "reference=a&reference=b"} {
		s.refuses(s.request("GET keys/shop/address?"+query, ""), 422, "BadRequest")
	}
	for query, want := range map[string]string{"reference": "", "&reference=50%25+off": "50% off"} {
		if got := get[walletapi.Address](s, "GET keys/shop/address?"+query, "").Reference; got != want {
			t.Errorf("%s gives the reference %q", query, got)
		}
	}
	for i, c := range []struct {
		body, cause string
		status      int
	}{
		{`{"payments": [{"to": "shop", "amount": "1", "amount": "2"}]}`, `"amount" is given twice`, 400},
		{`{"payments": [{"to": "shop", "amount": "1", "reference": "a"}], "payments": [{"to": "shop", "amount": "2"}]}`, `"payments" is given twice`, 400},
		{`{"payments": [{"to": "shop", "amount": "1", "Amount": "2"}]}`, "Amount", 422},
		{`{"payments": [{"to": "shop", "amount": "1", "reference": "M` + "\xfc" + `ller"}]}`, "UTF-8", 400},
		{`{"payments": [` + strings.Repeat("{},", 1<<18) + `{}]}`, "values", 400},
	} {
		problem := s.refuses(s.request("PUT keys/alice/transactions/"+string(rune('a'+i)), c.body), c.status, "BadRequest")
		if !strings.Contains(problem.Failure.Message, c.cause) {
			t.Errorf("%.80s: %.200s", c.body, problem.Failure.Message)
		}
	}
	if s.coins("shop") != "0" {
		t.Error("a refused request paid")
	}
}

func TestEveryAnswerIsJSONWhateverTheCallerAccepts(t *testing.T) {
	s := newSite(t)
	for _, accept := range []string{"application/json;, */*", "json", "text/html"} {
		r := s.request("GET vaults", "")
		r.Header.Set("Accept", accept)
		if a := do(r); a.status != 200 || a.header.Get("Content-Type") != "application/json" {
			t.Errorf("%s: %d %s %s", accept, a.status, a.header.Get("Content-Type"), a.body)
		}
	}
}
