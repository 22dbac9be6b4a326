// Package connect decides which node a home talks to, and how far that node is
// believed.
package connect

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/testnet"
)

// dialTimeout is how long a validator of the testnet has to answer before the
// next one is tried.
const dialTimeout = 5 * time.Second

// Failures to which a caller can add its own way out.
var (
	ErrNoTestnet  = errors.New("no testnet is running")
	ErrStopped    = errors.New("is not running")
	ErrOtherChain = errors.New("not on this home's")
	ErrNoGenesis  = errors.New("needs the home's genesis")
)

// ErrDevUnverifiable refuses to verify a dev chain.
var ErrDevUnverifiable = fmt.Errorf("%w: a dev chain has no validators to sign its headers; leave out --verify, or run 'quintet testnet' without --dev", client.ErrUnverifiable)

// Config is a user's choice of node and of trust.
type Config struct {
	Home string
	// Node is an RPC URL; empty means the home's testnet or node.
	Node string
	// Verify trusts the home's genesis.
	Verify bool
	// TrustHeight and TrustHash trust a block instead, and imply Verify.
	TrustHeight int64
	TrustHash   client.Hash
	// Warn is [client.Trust.Warn].
	Warn func(message string)
}

// Client connects to Node, or else to the first validator of the home's testnet
// that answers, or else to the home's own node.
func (c Config) Client(ctx context.Context) (*client.Client, error) {
	options, err := c.options()
	if err != nil {
		return nil, err
	}
	if c.Node != "" {
		return client.New(c.Node, options...)
	}
	info, err := testnet.ReadInfo(c.Home)
	if errors.Is(err, os.ErrNotExist) {
		if own, err := node.ReadIdentity(c.Home); err == nil {
			return Dial(ctx, own.RPC, own.ChainID, options...)
		}
		return nil, fmt.Errorf("%w in %s", ErrNoTestnet, c.Home)
	}
	if err != nil {
		return nil, err
	}
	var first error
	for _, url := range info.RPC {
		connected, err := Dial(ctx, url, info.ChainID, options...)
		if err == nil {
			return connected, nil
		}
		if first == nil {
			first = err
		}
	}
	if errors.Is(first, client.ErrUnreachable) {
		return nil, fmt.Errorf("the testnet in %s %w (%w at %s)", c.Home, ErrStopped, client.ErrUnreachable, info.RPC[0])
	}
	return nil, first
}

// Dial connects to a node that must answer soon, and be on the home's chain.
func Dial(ctx context.Context, url, chainID string, options ...client.Option) (*client.Client, error) {
	node, err := client.New(url, options...)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	status, err := node.Status(ctx)
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return nil, fmt.Errorf("the node at %s did not answer within %s", url, dialTimeout)
	case err != nil:
		return nil, err
	case status.ChainID != chainID:
		return nil, fmt.Errorf("the node at %s is on the chain %q, %w %q", url, status.ChainID, ErrOtherChain, chainID)
	}
	return node, nil
}

func (c Config) options() ([]client.Option, error) {
	trust := client.Trust{Height: c.TrustHeight, Hash: c.TrustHash, Dir: filepath.Join(c.Home, "trust"), Warn: c.Warn}
	if c.Verify || c.TrustHeight != 0 {
		if info, err := testnet.ReadInfo(c.Home); err == nil && info.Dev && (c.Node == "" || c.Node == info.RPC[0]) {
			return nil, ErrDevUnverifiable
		}
	}
	if c.TrustHeight == 0 && c.TrustHash == (client.Hash{}) {
		if !c.Verify {
			return nil, nil
		}
		var err error
		if trust.Genesis, err = os.ReadFile(testnet.GenesisFile(c.Home)); errors.Is(err, os.ErrNotExist) {
			trust.Genesis, err = os.ReadFile(node.GenesisFile(c.Home))
		}
		if err != nil {
			return nil, fmt.Errorf("verifying %w: %w", ErrNoGenesis, err)
		}
	}
	return []client.Option{client.WithTrust(trust)}, nil
}
