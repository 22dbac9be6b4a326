package walletapi

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"runtime/debug"
	"slices"
	"strings"
	"sync"

	"github.com/rs/cors"
	"golang.org/x/sync/semaphore"
	"golang.org/x/time/rate"

	"github.com/quintet-chain/quintet/internal/explorer"
	"github.com/quintet-chain/quintet/internal/fault"
)

// Check refuses settings that are unsafe for an address to listen on.
func (c Config) Check(listening string) error {
	if c.Certificate == nil && !explorer.IsLoopback(listening) {
		return fmt.Errorf("%s is beyond loopback, where tokens need TLS; give --tls-cert and --tls-key", listening)
	}
	for _, origin := range c.Origins {
		u, err := url.Parse(origin)
		if err != nil || u.Host == "" || origin != strings.ToLower(u.Scheme+"://"+u.Host) || strings.Contains(origin, "*") {
			return fmt.Errorf("%q is not an origin such as https://shop.example, in lower case, with no path and no wildcard", origin)
		}
	}
	return nil
}

// guard turns away all that it can before a body is read.
func (s *Server) guard(routes http.Handler) http.Handler {
	inner := s.authenticate(routes)
	if len(s.config.Origins) > 0 {
		inner = cors.New(cors.Options{
			AllowedOrigins: s.config.Origins, AllowedMethods: []string{http.MethodGet, http.MethodPut, http.MethodPost},
			AllowedHeaders: []string{"Authorization", "Content-Type", "Last-Event-ID"}, ExposedHeaders: []string{"Retry-After"},
		}).Handler(inner)
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer s.survive(w, r)
		w.Header().Set("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		switch origin := r.Header.Get("Origin"); {
		case !s.answersAs(r.Host):
			refuse(w, fmt.Errorf("%w: %.80q", ErrHost, r.Host))
		case origin != "" && !slices.Contains(s.config.Origins, origin):
			refuse(w, fmt.Errorf("%w: %.80q; name it with --allow-origin", ErrOrigin, origin))
		default:
			inner.ServeHTTP(w, r)
		}
	})
}

// survive logs a handler's panic. The HTTP server's own log is off, as any
// stranger could fill it with failed handshakes.
func (s *Server) survive(w http.ResponseWriter, r *http.Request) {
	if cause := recover(); cause != nil {
		cmp.Or(s.config.Logger, slog.Default()).Error("the wallet API has a bug", "method", r.Method, "path", r.URL.Path, "cause", cause, "stack", string(debug.Stack()))
		refuse(w, fmt.Errorf("%w; the server's log has the cause", fault.Internal))
	}
}

// answersAs stops a page from becoming the same origin by pointing a name at the server.
func (s *Server) answersAs(host string) bool {
	certificate := s.config.Certificate
	return explorer.IsLoopback(host) || certificate != nil && certificate.Leaf.VerifyHostname((&url.URL{Host: host}).Hostname()) == nil
}

type tokenKey struct{}

func tokenOf(ctx context.Context) *Token { return ctx.Value(tokenKey{}).(*Token) }

func (s *Server) authenticate(routes http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		if !strings.EqualFold(scheme, "Bearer") {
			secret = ""
		}
		token, denied := s.tokens.find(strings.TrimSpace(secret))
		leave, err := s.floods.enter(token.Hash)
		if err != nil {
			refuse(w, err)
			return
		}
		defer leave()
		switch {
		case denied != nil && r.URL.Path != descriptionPath:
			w.Header().Set("WWW-Authenticate", "Bearer")
			refuse(w, denied)
		case r.ContentLength > MaxBodyBytes:
			refuse(w, fmt.Errorf("%w: it has %d bytes, and the limit is %d", ErrBodyTooLarge, r.ContentLength, MaxBodyBytes))
		default:
			body, release, err := readBody(r.Body, s.floods.room(token.Hash))
			defer release()
			if err != nil {
				refuse(w, err)
				return
			}
			r = r.Clone(context.WithValue(r.Context(), tokenKey{}, &token))
			r.Body = io.NopCloser(bytes.NewReader(body))
			if err := normalize(r); err != nil {
				refuse(w, err)
				return
			}
			routes.ServeHTTP(w, r)
		}
	})
}

func refuse(w http.ResponseWriter, err error) {
	problem := newProblem(err, false)
	if errors.Is(err, ErrFlood) {
		w.Header().Set("Retry-After", "1")
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(problem.httpStatus)
	_ = json.NewEncoder(w).Encode(problem) // the caller has gone
}

// floodgates limit each token apart, so that one caller cannot shut out another.
type floodgates struct {
	mu    sync.Mutex
	gates map[string]*floodgate
}

type floodgate struct {
	rate     *rate.Limiter
	inFlight int
	bodies   *semaphore.Weighted
}

// room is that for the bodies of a token that has entered.
func (f *floodgates) room(tokenHash string) *semaphore.Weighted {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.gates[tokenHash].bodies
}

func (f *floodgates) enter(tokenHash string) (leave func(), err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	gate := f.gates[tokenHash]
	if gate == nil {
		if f.gates == nil {
			f.gates = map[string]*floodgate{}
		}
		gate = &floodgate{rate: rate.NewLimiter(RequestsPerSecond, RequestsPerSecond), bodies: semaphore.NewWeighted(maxHeldBytes)}
		f.gates[tokenHash] = gate
	}
	if gate.inFlight == MaxInFlight || !gate.rate.Allow() {
		return nil, fmt.Errorf("%w: a token may make %d a second, and %d at a time", ErrFlood, RequestsPerSecond, MaxInFlight)
	}
	gate.inFlight++
	return func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		gate.inFlight--
	}, nil
}
