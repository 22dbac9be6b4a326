// Package explorer is a testnet's web site: pages on its blocks, transactions
// and contracts, and its faucet. It keeps no index. Each page is read from
// whichever validator is furthest ahead, so an idle explorer costs nothing.
package explorer

import (
	"context"
	"errors"
	"html/template"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/internal/txview"
)

// Config names the testnet to show.
type Config struct {
	ChainID string
	RPC     []string // one URL for each validator
	Home    string   // its keyring lends names to keys
	Faucet  *faucet.Faucet
	// Contracts describe the calls that the built-in ones do not know.
	Contracts txview.Contracts
	// Dev marks a chain that makes blocks only when asked, and so never stalls.
	Dev bool
}

type explorer struct {
	Config
	validators []*validator
	history    *history
	names      *keyNames
	templates  *template.Template
	turns      chan struct{}
}

// New returns the site, which answers only requests addressed to loopback.
func New(config Config) (http.Handler, error) {
	e := &explorer{Config: config, history: newHistory(), names: &keyNames{home: config.Home}, turns: make(chan struct{}, maxPagesAtOnce)}
	for i, url := range config.RPC {
		v, err := newValidator(i, url)
		if err != nil {
			return nil, err
		}
		e.validators = append(e.validators, v)
	}
	var err error
	if e.templates, err = e.parseTemplates(); err != nil {
		return nil, err
	}
	return protect(e.routes()), nil
}

func (e *explorer) routes() http.Handler {
	mux := http.NewServeMux()
	for path, build := range map[string]builder{
		"/{$}":                   (*visit).overview,
		"/blocks":                (*visit).blocks,
		"/block/{height}":        (*visit).block,
		"/txs":                   (*visit).transactions,
		"/tx/{hash}":             (*visit).transaction,
		"/output/{id}":           (*visit).output,
		"/vaults":                (*visit).vaults,
		"/vault/{name}":          (*visit).vault,
		"/vault/{name}/slot":     (*visit).slot,
		"/vault/{name}/entry":    (*visit).entry,
		"/datasets":              (*visit).datasets,
		"/dataset/{name}":        (*visit).dataset,
		"/jobs":                  (*visit).jobs,
		"/job/{id}":              (*visit).job,
		"/policies":              (*visit).policies,
		"/policy/{owner}/{name}": (*visit).policy,
		"/deploys":               (*visit).deploys,
		"/deploy/{number}":       (*visit).deploy,
		"/balances":              (*visit).balances,
		"/governance":            (*visit).governance,
		"/key/{key}":             (*visit).key,
		"/search":                (*visit).search,
	} {
		mux.Handle("GET "+path, e.serve(build))
	}
	mux.HandleFunc("GET /faucet", e.faucetForm)
	mux.HandleFunc("POST /faucet", e.faucetSubmit)
	mux.HandleFunc(faucet.Path, e.faucetAPI)
	mux.HandleFunc("GET /static/{file}", func(w http.ResponseWriter, r *http.Request) {
		http.ServeFileFS(w, r, static, "static/"+r.PathValue("file"))
	})
	mux.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) { e.render(w, failurePage(errNoPage)) })
	return mux
}

// contentPolicy allows no inline script or style, and nothing from elsewhere.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// protect keeps other sites' pages out. They cannot post across origins, nor
// become the same origin by pointing a name of theirs at loopback.
func protect(site http.Handler) http.Handler {
	site = http.NewCrossOriginProtection().Handler(site)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Cache-Control", "no-cache")
		if !IsLoopback(r.Host) {
			http.Error(w, "the explorer answers only as localhost or 127.0.0.1", http.StatusMisdirectedRequest)
			return
		}
		site.ServeHTTP(w, r)
	})
}

// IsLoopback reports whether a request's Host, with or without a port, is this machine.
func IsLoopback(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}

// visit is one request, with the validator that serves it.
type visit struct {
	*explorer
	ctx     context.Context
	request *http.Request
	health  []health
	source  health
	node    *client.Client
	status  *api.Status
	assets  map[contracts.Asset]string // the names that it has looked up
}

type builder func(*visit) (page, error)

func (e *explorer) serve(build builder) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), pageTimeout)
		defer cancel()
		p, err := e.build(ctx, r, build)
		if errors.Is(err, client.ErrUnreachable) { // it went down midway
			p, err = e.build(ctx, r, build)
		}
		if err != nil {
			p = failurePage(err)
		}
		if p.redirect != "" {
			http.Redirect(w, r, p.redirect, http.StatusSeeOther)
			return
		}
		e.render(w, p)
	}
}

func (e *explorer) build(ctx context.Context, r *http.Request, build builder) (page, error) {
	select {
	case e.turns <- struct{}{}:
		defer func() { <-e.turns }()
	case <-ctx.Done():
		return page{}, api.ErrBusy
	}
	v, err := e.connect(ctx, r)
	if err != nil {
		return page{}, err
	}
	p, err := build(v)
	if made := time.Unix(int64(v.status.Time), 0); time.Since(made) > stallAfter && !e.Dev {
		p.StalledSince = made
	}
	return p, err
}
