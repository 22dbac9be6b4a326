package explorer_test

import (
	"html"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/explorer"
	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/wallet"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// site is the explorer of a running testnet.
type site struct {
	*testing.T
	network testnettest.Network
	url     string
	alice   *wallet.Wallet
}

func TestExplorer(t *testing.T) {
	network := testnettest.Start(t, 1)
	alice := must(must(wallet.OpenKeyring(network.Home)).Wallet("alice", "", must(client.New(network.RPC[0]))))
	for _, test := range []struct {
		name string
		run  func(site)
	}{
		{"a payment", testPayment},
		{"hostile text", testHostileText},
		{"funds", testFunds},
		{"large things", testLargeThings},
		{"history", testHistory},
		{"bad requests", testBadRequests},
		{"faucet", testFaucet},
		{"long lists", testLongLists},
		{"validators down", testValidatorsDown},
	} {
		t.Run(test.name, func(t *testing.T) { test.run(site{t, network, network.Info().Explorer, alice}) })
	}
}

// with returns another explorer of the same chain, which knows these validators.
func (s site) with(rpc ...string) site {
	home := s.network.Home
	server := httptest.NewServer(must(explorer.New(explorer.Config{ChainID: s.network.ChainID, RPC: rpc, Home: home, Faucet: faucet.NewFaucet(home)})))
	s.Cleanup(server.Close)
	s.url = server.URL
	return s
}

func (s site) call(calls ...contracts.Call) *client.Receipt {
	return must(s.alice.Send(s.Context(), wallet.Request{Calls: calls}))
}

type answer struct {
	code       int
	path, body string // the path is that after redirects
	header     http.Header
}

func (s site) request(method, path, body string, headers ...string) answer {
	request := must(http.NewRequestWithContext(s.Context(), method, s.url+path, strings.NewReader(body)))
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		s.Fatal(err)
	}
	defer response.Body.Close()
	return answer{response.StatusCode, response.Request.URL.Path, string(must(io.ReadAll(response.Body))), response.Header}
}

var tags = regexp.MustCompile(`<[^>]*>`)

// text is what a reader sees of a page.
func (a answer) text() string {
	return strings.Join(strings.Fields(html.UnescapeString(tags.ReplaceAllString(a.body, " "))), " ")
}

func (s site) expect(a answer, code int, wants ...string) answer {
	s.Helper()
	if a.code != code {
		s.Fatalf("%s has status %d, want %d: %.2000s", a.path, a.code, code, a.text())
	}
	for _, want := range wants {
		if !strings.Contains(a.text(), want) {
			s.Errorf("%s lacks %q: %.3000s", a.path, want, a.text())
		}
	}
	return a
}

func (s site) shows(path string, wants ...string) answer {
	s.Helper()
	return s.expect(s.request(http.MethodGet, path, ""), http.StatusOK, wants...)
}

// links returns the targets on a page that start in some way.
func (a answer) links(prefix string) (targets []string) {
	for _, match := range regexp.MustCompile(`href="(`+regexp.QuoteMeta(prefix)+`[^"]*)"`).FindAllStringSubmatch(a.body, -1) {
		targets = append(targets, html.UnescapeString(match[1]))
	}
	return targets
}
