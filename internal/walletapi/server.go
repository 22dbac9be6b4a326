// Package walletapi serves a home's keys over HTTP, so that programs in any
// language can pay, call contracts and follow their history. Every request
// needs a token, and none reveals a secret.
package walletapi

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"golang.org/x/net/netutil"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/action"
	"github.com/quintet-chain/quintet/wallet"
)

// Config says whose keys to serve, and to whom.
type Config struct {
	Home string
	// Connect returns a node that answers. It is asked again when that one stops.
	Connect func(context.Context) (*client.Client, error)
	// Witness, unless nil, returns a verifying client for what a node could
	// falsify to a buyer's harm, or nil if there is none.
	Witness func(context.Context, *client.Client) (*client.Client, error)
	// Passphrase opens the encrypted keys.
	Passphrase string
	// MaxFee is as for [wallet.Wallet.SetMaxFee].
	MaxFee uint64
	// Origins are those whose pages may call the API.
	Origins []string
	// Certificate turns on TLS, which is required beyond loopback.
	Certificate *tls.Certificate
	// Logger is told of panics. Nil is the default logger.
	Logger *slog.Logger
}

// Server is a running wallet API.
type Server struct {
	// URL is its address, without /v1.
	URL string

	config Config
	names  action.Names
	tokens Tokens
	http   *http.Server
	// life outlasts any one request, and ends when the server closes.
	life context.Context
	end  context.CancelFunc

	floods  floodgates
	budgets budgets

	mu      sync.Mutex
	node    *connection
	sending map[keyedID]int
}

type keyedID struct{ key, id string }

// connection is a node, with the wallets that use it.
type connection struct {
	*client.Client
	mu      sync.Mutex
	wallets map[string]*wallet.Wallet
}

// Start serves the API on a listener, which it closes if it fails.
func Start(listener net.Listener, config Config) (*Server, error) {
	ring, err := wallet.OpenKeyring(config.Home)
	if err = errors.Join(err, config.Check(listener.Addr().String())); err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	s := &Server{URL: "http://" + listener.Addr().String(), config: config, names: action.Names{Ring: ring}, tokens: Tokens{config.Home}, sending: map[keyedID]int{}}
	s.life, s.end = context.WithCancel(context.Background())
	listener = netutil.LimitListener(listener, maxConnections)
	if config.Certificate != nil {
		s.URL = "https://" + listener.Addr().String()
		listener = tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{*config.Certificate}})
	}
	s.http = &http.Server{
		Handler: s.guard(s.routes()), BaseContext: func(net.Listener) context.Context { return s.life },
		ReadHeaderTimeout: headerTimeout, ReadTimeout: time.Minute, WriteTimeout: answerTimeout, IdleTimeout: time.Minute,
		MaxHeaderBytes: maxHeaderBytes, ErrorLog: log.New(io.Discard, "", 0),
	}
	go func() { _ = s.http.Serve(listener) }() // until Close
	return s, nil
}

// Close stops the server, which may be nil. What it has signed stays in the journal.
func (s *Server) Close() error {
	if s == nil {
		return nil
	}
	s.end()
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		return s.http.Close()
	}
	return nil
}

// connect returns the node in use, or another in place of one that has failed.
func (s *Server) connect(ctx context.Context, failed *connection) (*connection, error) {
	s.mu.Lock()
	current := s.node
	s.mu.Unlock()
	if current != nil && current != failed {
		return current, nil
	}
	node, err := s.config.Connect(ctx)
	if err != nil && !errors.Is(err, client.ErrUnreachable) {
		err = fmt.Errorf("%w: %w", client.ErrUnreachable, err)
	}
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.node == nil || s.node.URL() != node.URL() {
		s.node = &connection{Client: node, wallets: map[string]*wallet.Wallet{}}
	}
	return s.node, nil
}

// withNode tries once more if the node has stopped. All that the API does is safe
// to repeat.
func withNode[T any](ctx context.Context, s *Server, do func(*connection) (T, error)) (result T, err error) {
	var node *connection
	for range 2 {
		if node, err = s.connect(ctx, node); err != nil {
			break
		}
		if err = s.checkChain(ctx, node); err == nil {
			result, err = do(node)
		}
		if !errors.Is(err, client.ErrUnreachable) {
			break
		}
	}
	return result, err
}

// checkChain asks each time, as another chain may have taken the node's address.
func (s *Server) checkChain(ctx context.Context, node *connection) error {
	token := tokenOf(ctx)
	if token.Chain == "" {
		return nil
	}
	status, err := node.Status(ctx)
	if err == nil && status.ChainID != token.Chain {
		err = fmt.Errorf("%w: it is for the chain %q, and the node is on %q", ErrForbidden, token.Chain, status.ChainID)
	}
	return err
}

func withWallet[T any](ctx context.Context, s *Server, key string, do func(*wallet.Wallet) (T, error)) (T, error) {
	return withNode(ctx, s, func(node *connection) (result T, err error) {
		w, err := s.open(node, key)
		if err != nil {
			return result, err
		}
		return do(w)
	})
}

// open notices a name that has been given to another key.
func (s *Server) open(node *connection, key string) (*wallet.Wallet, error) {
	address, err := s.names.Ring.Address(key)
	if err != nil {
		return nil, err
	}
	node.mu.Lock()
	defer node.mu.Unlock()
	if w := node.wallets[key]; w != nil && w.Key().Address() == address {
		return w, nil
	}
	w, err := s.names.Ring.Wallet(key, s.config.Passphrase, node.Client)
	if err == nil {
		w.SetMaxFee(s.config.MaxFee)
		node.wallets[key] = w
	}
	return w, err
}

func (s *Server) witness(ctx context.Context, node *client.Client) (*client.Client, error) {
	if s.config.Witness == nil {
		return nil, nil
	}
	return s.config.Witness(ctx, node)
}
