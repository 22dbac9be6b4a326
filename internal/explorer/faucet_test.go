package explorer_test

import (
	"net/http"
	"strings"

	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/wallet"
)

func testFaucet(s site) {
	const api, post = faucet.Path, http.MethodPost
	newcomer := wallet.New(wallet.NewKey(), s.alice.Client())
	address := newcomer.Key().Address().String()
	asJSON := `{"to": "` + address + `"}`
	form := func(to string, headers ...string) answer {
		return s.request(post, "/faucet", "to="+to, append(headers, "Content-Type", "application/x-www-form-urlencoded")...)
	}

	s.shows("/faucet?to="+address, "Send 10,000,000 coin", "once a minute")
	s.expect(s.request(http.MethodGet, api+"?to="+address, asJSON), http.StatusMethodNotAllowed)
	for _, fromElsewhere := range [][]string{
		{"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"}, {"Origin", "http://other.example"}, {"Origin", "null"},
	} {
		s.expect(s.request(post, api, asJSON, fromElsewhere...), http.StatusForbidden)
		s.expect(form(address, fromElsewhere...), http.StatusForbidden)
	}
	s.expect(form(address, "Host", "rebound.example", "Sec-Fetch-Site", "same-origin"), http.StatusMisdirectedRequest)
	s.expect(s.request(post, api, "to="+address), http.StatusBadRequest, "the body must be")
	s.expect(form(strings.Repeat("x", faucet.MaxMessageBytes)), http.StatusBadRequest, "too large")
	s.expect(form("nobody"), http.StatusBadRequest, "neither an address nor")
	s.expect(form(address[:len(address)-1]), http.StatusBadRequest, "address")

	s.expect(form("+"+address, "Sec-Fetch-Site", "same-origin"), http.StatusOK, "Paid 10,000,000 coin")
	if again := s.expect(s.request(post, api, asJSON), http.StatusTooManyRequests, "once a minute"); again.header.Get("Retry-After") == "" {
		s.Error("a refusal does not say when to retry")
	}
	if coins := must(newcomer.Balances(s.Context()))[wallet.Coin]; coins.Uint64() != faucet.GrantCoins {
		s.Errorf("one grant and many refusals left %v coin", coins)
	}
	s.expect(s.request(post, api, `{"to": "bob"}`), http.StatusOK, `"amount":"10000000"`)
}
