package walletapi_test

import (
	"context"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/internal/walletapi"
	"github.com/quintet-chain/quintet/wallet"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var allScopes = []walletapi.Scope{walletapi.Read, walletapi.Pay, walletapi.Call}

// site is the API on a dev chain, as one token sees it. Its home has the funded
// keys alice and bob, and shop, which has nothing.
type site struct {
	t      testing.TB
	chain  *devchain.Chain
	config walletapi.Config
	url    string
	secret string
}

func newSite(t *testing.T) site {
	t.Parallel()
	return startSite(t)
}

func startSite(t testing.TB) site {
	s := site{t: t, chain: must(devchain.Start(devchain.Config{}))}
	t.Cleanup(func() { _ = s.chain.Close() })
	s.config = walletapi.Config{Home: t.TempDir(), Connect: func(context.Context) (*client.Client, error) { return s.chain.Client(), nil }}
	for _, name := range []string{"alice", "bob", "shop"} {
		must(s.ring().Recover(name, devchain.Key(name).Phrase(), ""))
	}
	return s.serve().as(walletapi.Token{Name: "all", Keys: []string{walletapi.AllKeys}, Scopes: allScopes})
}

func (s site) ring() *wallet.Keyring    { return must(wallet.OpenKeyring(s.config.Home)) }
func (s site) tokens() walletapi.Tokens { return walletapi.Tokens{Home: s.config.Home} }

// serve starts another server on the home.
func (s site) serve() site {
	server := must(walletapi.Start(must(net.Listen("tcp", "127.0.0.1:0")), s.config))
	s.t.Cleanup(func() { _ = server.Close() })
	s.url = server.URL + "/v1/"
	return s
}

// through serves the home from behind a relay to the chain.
func (s site) through(handle func(request []byte, forward func([]byte) []byte) []byte) site {
	rpc := httptest.NewServer(s.chain)
	s.t.Cleanup(rpc.Close)
	node := must(client.New(testnettest.Relay(s.t, rpc.URL, handle)))
	s.config.Connect = func(context.Context) (*client.Client, error) { return node, nil }
	return s.serve()
}

func (s site) as(token walletapi.Token) site {
	s.secret = must(s.tokens().Create(token))
	return s
}

// request takes a line such as "GET vaults".
func (s site) request(line, body string) *http.Request {
	method, path, _ := strings.Cut(line, " ")
	r := must(http.NewRequestWithContext(s.t.Context(), method, s.url+path, strings.NewReader(body)))
	r.Header.Set("Authorization", "Bearer "+s.secret)
	return r
}

type answer struct {
	status int
	header http.Header
	body   []byte
}

var browser = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 64, ExpectContinueTimeout: time.Minute}}

func do(r *http.Request) answer {
	response, err := browser.Do(r)
	if err != nil {
		return answer{body: []byte(err.Error())}
	}
	defer response.Body.Close()
	return answer{response.StatusCode, response.Header, must(io.ReadAll(response.Body))}
}

func get[T any](s site, line, body string) (result T) {
	s.t.Helper()
	a := do(s.request(line, body))
	if err := json.Unmarshal(a.body, &result); err != nil || a.status != http.StatusOK {
		s.t.Fatalf("%s: %d %s (%v)", line, a.status, a.body, err)
	}
	return result
}

func (s site) put(key, id, body string) walletapi.Transaction {
	s.t.Helper()
	return get[walletapi.Transaction](s, "PUT keys/"+key+"/transactions/"+id, body)
}

func (s site) coins(key string) string {
	return must(s.chain.Wallet(key).Balances(s.t.Context()))[wallet.Coin].String()
}

func (s site) refuses(r *http.Request, status int, name string) (problem walletapi.Problem) {
	s.t.Helper()
	a := do(r)
	if err := json.Unmarshal(a.body, &problem); err != nil || a.status != status || problem.Failure.Name != name || problem.Failure.Code == 0 {
		s.t.Errorf("%s %s: got %d %.300s, want %d %s", r.Method, r.URL.Path, a.status, a.body, status, name)
	}
	return problem
}

func payShop(amount string) string {
	return `{"payments": [{"to": "shop", "amount": "` + amount + `"}]}`
}
