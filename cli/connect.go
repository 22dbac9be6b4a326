package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/wallet"
)

// connectTimeout is how long a validator of the testnet has to answer before
// the next one is tried.
const connectTimeout = 5 * time.Second

// client connects to --node, or else to the first validator of the home's
// testnet that answers, or else to the home's own node.
func (c *cli) client(ctx context.Context) (*client.Client, error) {
	options, err := c.connectOptions()
	if err != nil {
		return nil, err
	}
	if c.node != "" {
		return client.New(c.node, options...)
	}
	info, err := testnet.ReadInfo(c.home)
	if errors.Is(err, os.ErrNotExist) {
		if own, err := node.ReadIdentity(c.home); err == nil {
			return connectTo(ctx, own.RPC, own.ChainID, options)
		}
		return nil, fmt.Errorf("no testnet is running in %s; start one with 'quintet testnet', or name a node with --node", c.home)
	}
	if err != nil {
		return nil, err
	}
	var first error
	for _, url := range info.RPC {
		connected, err := connectTo(ctx, url, info.ChainID, options)
		if err == nil {
			return connected, nil
		}
		if first == nil {
			first = err
		}
	}
	if errors.Is(first, client.ErrUnreachable) {
		return nil, fmt.Errorf("the testnet in %s is not running (no node answers at %s); start it with 'quintet testnet', or name a node with --node", c.home, info.RPC[0])
	}
	return nil, first
}

func connectTo(ctx context.Context, url, chainID string, options []client.Option) (*client.Client, error) {
	node, err := client.New(url, options...)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	status, err := node.Status(ctx)
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return nil, fmt.Errorf("the node at %s did not answer within %s", url, connectTimeout)
	case err != nil:
		return nil, err
	case status.ChainID != chainID:
		return nil, fmt.Errorf("the node at %s is on the chain %q, not on this home's %q; check --home", url, status.ChainID, chainID)
	}
	return node, nil
}

func (c *cli) connectOptions() ([]client.Option, error) {
	trust := client.Trust{Height: c.trustHeight}
	var err error
	switch {
	case c.trustHeight != 0 || c.trustHash != "":
		if c.trustHeight <= 0 || c.trustHash == "" {
			return nil, errors.New("--trust-height and --trust-hash go together, and the height is at least 1")
		}
		if trust.Hash, err = client.ParseHash(c.trustHash); err != nil {
			return nil, fmt.Errorf("--trust-hash: %w", err)
		}
	case c.verify:
		if trust.Genesis, err = os.ReadFile(testnet.GenesisFile(c.home)); err != nil {
			trust.Genesis, err = os.ReadFile(node.GenesisFile(c.home))
		}
		if err != nil {
			return nil, fmt.Errorf("--verify needs the home's genesis, or --trust-height and --trust-hash: %w", err)
		}
	default:
		return nil, nil
	}
	return []client.Option{client.WithTrust(trust)}, nil
}

func (c *cli) keyring() (*wallet.Keyring, error) { return wallet.OpenKeyring(c.home) }

// isAddress tells an address, even a mistyped one, from a key's name.
func isAddress(text string) bool {
	return len(text) > wallet.MaxNameBytes || strings.HasPrefix(strings.ToLower(text), wallet.AddressPrefix) && len(text) > 24
}

// address resolves a key's name or an address. It needs no passphrase.
func (c *cli) address(nameOrAddress string) (wallet.Address, error) {
	if isAddress(nameOrAddress) {
		return wallet.ParseAddress(nameOrAddress)
	}
	ring, err := c.keyring()
	if err != nil {
		return wallet.Address{}, err
	}
	address, err := ring.Address(nameOrAddress)
	return address, keyAdvice(err)
}

// identity resolves a key's name, an address or an identity in hex to the key
// that contracts know as the caller.
func (c *cli) identity(text string) (contracts.Key, error) {
	if key, err := contracts.ParseKey(text); err == nil {
		return key, nil
	}
	address, err := c.address(text)
	return address.Identity(), err
}

// findKey resolves a name or an address to a key of this home.
func (c *cli) findKey(nameOrAddress string) (*wallet.Keyring, wallet.KeyInfo, error) {
	ring, err := c.keyring()
	if err != nil {
		return nil, wallet.KeyInfo{}, err
	}
	if !isAddress(nameOrAddress) {
		info, err := ring.Info(nameOrAddress)
		return ring, info, keyAdvice(err)
	}
	address, err := wallet.ParseAddress(nameOrAddress)
	if err != nil {
		return nil, wallet.KeyInfo{}, err
	}
	infos, err := ring.List()
	for _, info := range infos {
		if info.Address == address {
			return ring, info, nil
		}
	}
	if err == nil {
		err = fmt.Errorf("this needs the secret key of that address, and %s does not hold it; add it with 'quintet key recover'", c.home)
	}
	return nil, wallet.KeyInfo{}, err
}

func keyAdvice(err error) error {
	if errors.Is(err, wallet.ErrNoKey) && !strings.HasSuffix(err.Error(), "?") {
		return fmt.Errorf("%w; see 'quintet key list' and 'quintet key new'", err)
	}
	return err
}

// key loads a key, asking for its passphrase if it has one.
func (c *cli) key(nameOrAddress string) (*wallet.Key, error) {
	ring, info, err := c.findKey(nameOrAddress)
	if err != nil {
		return nil, err
	}
	passphrase, err := c.keyPassphrase(info)
	if err != nil {
		return nil, err
	}
	return ring.Key(info.Name, passphrase)
}

// wallet connects a key to the node.
func (c *cli) wallet(ctx context.Context, nameOrAddress string) (*wallet.Wallet, error) {
	node, err := c.client(ctx)
	if err != nil {
		return nil, err
	}
	ring, info, err := c.findKey(nameOrAddress)
	if err != nil {
		return nil, err
	}
	passphrase, err := c.keyPassphrase(info)
	if err != nil {
		return nil, err
	}
	w, err := ring.Wallet(info.Name, passphrase, node)
	if err == nil {
		w.SetMaxFee(c.maxFee)
	}
	return w, err
}
