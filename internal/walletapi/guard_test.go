package walletapi_test

import (
	"bytes"
	"context"
	"crypto/x509"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/internal/walletapi"
	"github.com/quintet-chain/quintet/wallet"
)

// everyRoute returns a request line for each operation in the description.
func (s site) everyRoute() (lines []string) {
	description := get[struct {
		OpenAPI string
		Paths   map[string]map[string]json.RawMessage
	}](s, "GET openapi.json", "")
	if description.OpenAPI != "3.1.0" || len(description.Paths) == 0 {
		s.t.Fatalf("the description is %+v", description)
	}
	for path, methods := range description.Paths {
		path = regexp.MustCompile(`{\w+}`).ReplaceAllString(strings.Replace(path, "{key}", "alice", 1), "1")
		query := map[string]string{"slots": "?slot=1", "channels": "?name=x"}[filepath.Base(path)]
		for method := range methods {
			lines = append(lines, strings.ToUpper(method)+" "+strings.TrimPrefix(path, "/v1/")+query)
		}
	}
	return lines
}

func TestEveryRouteNeedsATokenForItsKeyAndScope(t *testing.T) {
	s := newSite(t)
	revoked := s.as(walletapi.Token{Name: "revoked", Keys: []string{"alice"}, Scopes: allScopes})
	get[walletapi.Balances](revoked, "GET keys/alice/balances", "")
	if err := s.tokens().Revoke("revoked"); err != nil {
		t.Fatal(err)
	}
	bobs := s.as(walletapi.Token{Name: "bobs", Keys: []string{"bob"}, Scopes: allScopes})
	caller := s.as(walletapi.Token{Name: "caller", Keys: []string{"alice"}, Scopes: []walletapi.Scope{walletapi.Call}})
	for _, line := range s.everyRoute() {
		for _, secret := range []string{"", "qwt_all_" + strings.Repeat("A", 26), must(s.tokens().List())[0].Hash, revoked.secret} {
			stranger := s
			stranger.secret = secret
			s.refuses(stranger.request(line, payShop("1")), 401, "Unauthorized")
		}
		if strings.Contains(line, "keys/") {
			s.refuses(bobs.request(line, payShop("1")), 403, "Forbidden")
		}
		if !strings.HasPrefix(line, "GET keys/alice/transactions") {
			s.refuses(caller.request(line, payShop("1")), 403, "Forbidden")
		}
	}
	const put, call = "PUT keys/alice/transactions/x", `{"calls": [{"rho_deploy": {"source": "Nil"}%s}]}`
	reader := s.as(walletapi.Token{Name: "reader", Keys: []string{"alice"}, Scopes: []walletapi.Scope{walletapi.Read}})
	payer := s.as(walletapi.Token{Name: "payer", Keys: []string{"alice"}, Scopes: []walletapi.Scope{walletapi.Pay}})
	elsewhere := s.as(walletapi.Token{Name: "elsewhere", Keys: []string{"alice"}, Scopes: allScopes, Chain: "another"})
	s.refuses(reader.request(put, payShop("1")), 403, "Forbidden")
	s.refuses(reader.request(put, "{}"), 422, "BadRequest")
	s.refuses(elsewhere.request(put, payShop("1")), 403, "Forbidden")
	s.refuses(payer.request(put, fmt.Sprintf(call, "")), 403, "Forbidden")
	s.refuses(caller.request(put, fmt.Sprintf(call, `, "pay": [{"amount": "1"}]`)), 403, "Forbidden")
	s.refuses(caller.request(put, `{"calls": [{"job_request": {"dataset": "d", "op": "count", "max_price": "1"}}]}`), 403, "Forbidden")
	cookie := s.request("GET vaults", "")
	cookie.Header = http.Header{"Cookie": {"token=" + s.secret}}
	s.refuses(cookie, 401, "Unauthorized")
	if s.coins("shop") != "0" {
		t.Error("a refused request paid")
	}
	payer.put("alice", "paid", payShop("1"))
	caller.put("alice", "called", fmt.Sprintf(call, ""))
}

func TestRevokingATokenStopsTheSendsThatItHasBegun(t *testing.T) {
	s := newSite(t)
	revoking := s.through(func(request []byte, forward func([]byte) []byte) []byte {
		_ = s.tokens().Revoke("all") // fails once it is gone
		return forward(request)
	})
	s.refuses(revoking.request("PUT keys/alice/transactions/x", payShop("1")), 401, "Unauthorized")
	if s.coins("shop") != "0" {
		t.Error("a revoked token paid")
	}
}

func TestNoFileAndNoAnswerHoldsASecret(t *testing.T) {
	s := newSite(t)
	err := filepath.WalkDir(s.config.Home, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && bytes.Contains(must(os.ReadFile(path)), []byte(s.secret[len(s.secret)-26:])) {
			t.Errorf("%s holds the token", path)
		}
		return err
	})
	if err != nil {
		t.Error(err)
	}
	for _, line := range slices.DeleteFunc(s.everyRoute(), func(line string) bool { return strings.HasSuffix(line, "events") }) {
		if a := do(s.request(line, payShop("1"))); a.status >= 500 || bytes.Contains(a.body, []byte(devchain.Key("alice").Phrase()[:20])) || a.header.Get("Set-Cookie") != "" {
			t.Errorf("%s: %d %s", line, a.status, a.body)
		}
	}
}

func (s site) capped(coin uint64) (site, *walletapi.Token) {
	name := fmt.Sprint("cap-", coin)
	s = s.as(walletapi.Token{Name: name, Keys: []string{walletapi.AllKeys}, Scopes: allScopes, Caps: []wallet.Amount{{Amount: coin}}})
	tokens := must(s.tokens().List())
	return s, &tokens[slices.IndexFunc(tokens, func(t walletapi.Token) bool { return t.Name == name })]
}

func TestACapCountsFeesFundsAndPendingPaymentsAcrossRestarts(t *testing.T) {
	s, token := newSite(t).capped(1000)
	const put = "PUT keys/bob/transactions/x"
	s.refuses(s.request(put, payShop("1000")), 403, "OverDailyCap")
	s.refuses(s.request(put, payShop("all")), 403, "OverDailyCap")
	s.refuses(s.request(put, `{"calls": [{"rho_deploy": {"source": "Nil"}, "pay": [{"amount": "1000"}]}]}`), 403, "OverDailyCap")
	s.refuses(s.request("GET keys/bob/transactions/x", ""), 404, "NoSuchID")
	gold := devchain.Key("bob").Asset("gold")
	must(s.chain.Wallet("bob").Send(t.Context(), wallet.Request{Issue: []wallet.Issuance{{Name: "gold", Amount: 9}}}))
	s.refuses(s.request(put, fmt.Sprintf(`{"payments": [{"to": "shop", "amount": "1", "asset": "%s"}]}`, gold)), 403, "OverDailyCap")

	held, reached, release := s.stalled()
	first := make(chan answer)
	go func() { first <- do(held.request("PUT keys/alice/transactions/first", payShop("600"))) }()
	<-reached
	s.refuses(s.request(put, payShop("600")), 403, "OverDailyCap")
	release()
	<-first

	restarted := s.serve()
	restarted.refuses(restarted.request(put, payShop("600")), 403, "OverDailyCap")
	fee := must(strconv.Atoi(restarted.put("alice", "first", payShop("600")).Fee))
	if spent := must(s.tokens().Spent(token))[wallet.Coin]; spent.Int64() != int64(600+fee) || s.coins("shop") != "600" {
		t.Errorf("%d is counted for 600 and a fee of %d", spent, fee)
	}

	log := must(filepath.Glob(filepath.Join(s.config.Home, "tokens", "spent", "*.log")))[0]
	if err := os.WriteFile(log, []byte("damaged\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	s.refuses(s.serve().request(put, payShop("1")), 500, "DamagedFile")
}

func TestACapCountsMerges(t *testing.T) {
	s, token := newSite(t).capped(100_000)
	for range 2 {
		tips := slices.Repeat([]wallet.Payment{{To: devchain.Key("shop").Address(), Amount: 100}}, 25)
		must(s.chain.Wallet("alice").Send(t.Context(), wallet.Request{Payments: tips}))
	}
	tx := s.put("shop", "x", `{"payments": [{"to": "bob", "amount": "all"}]}`)
	merges := must(must(s.ring().Wallet("shop", "", s.chain.Client())).Lookup(t.Context(), "x")).Receipt.Merges
	if spent := must(s.tokens().Spent(token))[wallet.Coin]; spent.Int64() != 5000 || len(merges) != 1 {
		t.Errorf("%d is counted for %+v after %d merges", spent, tx, len(merges))
	}
}

func TestForeignOriginsAndHostsAreRefused(t *testing.T) {
	s := newSite(t)
	from := func(s site, line, origin string) *http.Request {
		r := s.request(line, "")
		r.Header.Set("Origin", origin)
		r.Header.Set("Access-Control-Request-Method", "PUT")
		return r
	}
	const shop = "https://shop.example"
	s.refuses(from(s, "GET vaults", shop), 403, "ForeignOrigin")
	s.config.Origins = []string{shop}
	s = s.serve()
	for _, line := range []string{"GET vaults", "OPTIONS keys/alice/transactions/x"} {
		for _, origin := range []string{"null", "http://shop.example", shop + ".example"} {
			s.refuses(from(s, line, origin), 403, "ForeignOrigin")
		}
		if a := do(from(s, line, shop)); a.status >= 300 || a.header.Get("Access-Control-Allow-Origin") != shop || a.header.Get("Access-Control-Allow-Credentials") != "" {
			t.Errorf("%s: %+v", line, a)
		}
	}
	for _, host := range []string{"shop.example", "localhost.example:80"} {
		r := s.request("GET openapi.json", "")
		r.Host = host
		s.refuses(r, 421, "WrongHost")
	}
	for _, origin := range []string{"*", "https://*.example", shop + "/", "shop.example"} {
		if (walletapi.Config{Origins: []string{origin}}).Check("127.0.0.1:0") == nil {
			t.Errorf("%q passes for an origin", origin)
		}
	}
}

func TestBeyondLoopbackNeedsTLS(t *testing.T) {
	s := newSite(t)
	for _, address := range []string{":8443", "0.0.0.0:8443", "[::]:8443", "shop.example:8443"} {
		if s.config.Check(address) == nil {
			t.Errorf("%s passes without TLS", address)
		}
	}
	issuer := httptest.NewTLSServer(nil)
	defer issuer.Close()
	s.config.Certificate = &issuer.TLS.Certificates[0]
	s.config.Certificate.Leaf = must(x509.ParseCertificate(s.config.Certificate.Certificate[0]))
	s = s.serve()
	for host, want := range map[string]int{issuer.Certificate().DNSNames[0]: 200, "shop.example": 421} {
		r := s.request("GET vaults", "")
		r.Host = host // the connection still goes to loopback
		response, err := issuer.Client().Do(r)
		if err != nil || response.Body.Close() != nil || response.StatusCode != want || s.config.Check(":8443") != nil {
			t.Errorf("%s: %v (%v)", host, response, err)
		}
	}
}

func TestOversizedBodiesAreRefused(t *testing.T) {
	s := newSite(t)
	padded := func(size int) string { return payShop("1") + strings.Repeat(" ", size-len(payShop("1"))) }
	get[walletapi.Estimate](s, "POST keys/alice/estimates", padded(walletapi.MaxBodyBytes))
	declared := s.request("PUT keys/alice/transactions/x", padded(walletapi.MaxBodyBytes+1))
	declared.Header.Set("Expect", "100-continue")
	s.refuses(declared, 413, "BodyTooLarge")
	chunked := s.request("PUT keys/alice/transactions/x", "")
	chunked.Body, chunked.ContentLength = io.NopCloser(strings.NewReader(padded(walletapi.MaxBodyBytes+1))), -1
	s.refuses(chunked, 413, "BodyTooLarge")
}

func TestAFloodShutsOutOnlyItsOwnToken(t *testing.T) {
	s := newSite(t)
	flooder := s.as(walletapi.Token{Name: "flooder", Keys: []string{"shop"}, Scopes: allScopes})
	for range walletapi.MaxInFlight {
		flooder.stream(flooder.request("GET keys/shop/history/events", ""))
	}
	s.refuses(flooder.request("GET vaults", ""), 429, "TooManyRequests")
	get[walletapi.Vaults](s, "GET vaults", "")
}

func TestAPanicIsLoggedAndAnswered(t *testing.T) {
	s, log := newSite(t), filepath.Join(t.TempDir(), "log")
	file := must(os.Create(log))
	defer file.Close()
	s.config.Logger = slog.New(slog.NewTextHandler(file, nil))
	s.config.Connect = func(context.Context) (*client.Client, error) { panic("no way") }
	s = s.serve()
	if problem := s.refuses(s.request("PUT keys/alice/transactions/one", payShop("1")), 500, "Internal"); problem.Status != "" {
		t.Errorf("the outcome is unknown, and is given as %q", problem.Status)
	}
	if logged := string(must(os.ReadFile(log))); !strings.Contains(logged, "no way") || !strings.Contains(logged, t.Name()) || strings.Contains(logged, s.secret) {
		t.Errorf("the log has %s", logged)
	}
}
