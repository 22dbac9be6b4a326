// Package client is a typed RPC client for a Quintet node.
//
// It submits and looks up transactions, simulates them, queries contracts and
// follows blocks. Failures on the chain come back as the sentinel errors of the
// package that raised them, for use with [errors.Is]. With [WithTrust], reads
// are checked against headers that the validators signed.
package client

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	rpchttp "github.com/cometbft/cometbft/rpc/client/http"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
)

// Client talks to one node. It is safe for concurrent use.
type Client struct {
	url      string // for messages
	endpoint string
	http     *http.Client
	rpc      *rpchttp.HTTP
	verifier *verifier // nil unless reads are verified
}

// Option configures a [Client].
type Option func(*Client) error

// New returns a client for the node at an RPC URL such as
// "http://127.0.0.1:26657". It does not connect until it is used.
func New(node string, options ...Option) (*Client, error) {
	if !strings.Contains(node, "://") {
		node = "http://" + node
	}
	address, err := url.Parse(node)
	if err == nil && address.Scheme == "tcp" {
		address.Scheme = "http"
	}
	if err != nil || address.Host == "" || address.Scheme != "http" && address.Scheme != "https" {
		return nil, fmt.Errorf("%q is not a node's RPC URL, such as http://127.0.0.1:26657", node)
	}
	c := &Client{url: address.Redacted(), endpoint: address.String(), http: new(*httpClient)}
	if c.rpc, err = rpchttp.NewWithClient(c.endpoint, "/websocket", c.http); err != nil {
		return nil, err
	}
	for _, option := range options {
		if err := option(c); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// WithTransport sends the client's requests through a transport of the caller's,
// such as one that adds a header, or reaches a node in the same process.
func WithTransport(transport http.RoundTripper) Option {
	return func(c *Client) error {
		c.http.Transport = boundedTransport{transport}
		return nil
	}
}

// URL returns the node's RPC URL, without any password.
func (c *Client) URL() string { return c.url }

// httpClient's transport is shared, so that clients need no Close and reuse connections.
var httpClient = &http.Client{
	Timeout: requestTimeout,
	Transport: boundedTransport{&http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		DisableCompression:  true,
		MaxIdleConnsPerHost: 64,
		IdleConnTimeout:     5 * time.Second, // before the node closes its end
	}},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

type boundedTransport struct{ http.RoundTripper }

func (t boundedTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := t.RoundTripper.RoundTrip(request)
	if err == nil {
		response.Body = http.MaxBytesReader(nil, response.Body, maxResponseBytes)
	}
	return response, err
}

// explain replaces the RPC library's account of a failure with a plain one.
func (c *Client) explain(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if cause, ok := errors.AsType[*url.Error](err); ok {
		root := cause.Err
		for errors.Unwrap(root) != nil {
			root = errors.Unwrap(root)
		}
		return fmt.Errorf("%w at %s (%s); is it running?", ErrUnreachable, c.url, root.Error())
	}
	if cause, ok := errors.AsType[*rpctypes.RPCError](err); ok {
		return &refusal{cause.Message, cause.Data}
	}
	return fmt.Errorf("%w from %s: %w", ErrBadAnswer, c.url, err)
}
