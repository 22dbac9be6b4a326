package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/action"
	"github.com/quintet-chain/quintet/internal/connect"
	"github.com/quintet-chain/quintet/wallet"
)

// connection reads the flags that choose a node and what to trust.
func (c *cli) connection() (config connect.Config, err error) {
	config = connect.Config{
		Home: c.home, Node: c.node, Verify: c.verify, TrustHeight: c.trustHeight,
		Warn: func(message string) { c.warnf("%s", message) },
	}
	if c.trustHeight == 0 && c.trustHash == "" {
		return config, nil
	}
	if c.trustHeight <= 0 || c.trustHash == "" {
		return config, errors.New("--trust-height and --trust-hash go together, and the height is at least 1")
	}
	if config.TrustHash, err = client.ParseHash(c.trustHash); err != nil {
		return config, fmt.Errorf("--trust-hash: %w", err)
	}
	return config, nil
}

// client connects to the node that the flags and the home choose.
func (c *cli) client(ctx context.Context) (*client.Client, error) {
	if c.sandbox != nil {
		return c.sandbox.Client()
	}
	config, err := c.connection()
	if err != nil {
		return nil, err
	}
	node, err := config.Client(ctx)
	return node, connectAdvice(err)
}

func connectTo(ctx context.Context, url, chainID string) (*client.Client, error) {
	node, err := connect.Dial(ctx, url, chainID)
	return node, connectAdvice(err)
}

func connectAdvice(err error) error {
	switch {
	case errors.Is(err, connect.ErrNoTestnet):
		return fmt.Errorf("%w; start one with 'quintet testnet', or name a node with --node", err)
	case errors.Is(err, connect.ErrStopped):
		return fmt.Errorf("%w; start it with 'quintet testnet', or name a node with --node", err)
	case errors.Is(err, connect.ErrOtherChain):
		return fmt.Errorf("%w; check --home", err)
	case errors.Is(err, connect.ErrNoGenesis):
		return fmt.Errorf("%w; put it there, or give --trust-height and --trust-hash", err)
	}
	return err
}

func (c *cli) keyring() (*wallet.Keyring, error) { return wallet.OpenKeyring(c.home) }

// address resolves a key's name or an address. It needs no passphrase.
func (c *cli) address(nameOrAddress string) (wallet.Address, error) {
	ring, err := c.keyring()
	if err != nil {
		return wallet.Address{}, err
	}
	address, err := action.Names{Ring: ring}.Address(nameOrAddress)
	return address, keyAdvice(err)
}

// identity resolves a key's name, an address or an identity in hex to the key
// that contracts know as the caller.
func (c *cli) identity(text string) (contracts.Key, error) {
	ring, err := c.keyring()
	if err != nil {
		return contracts.Key{}, err
	}
	key, err := action.Names{Ring: ring}.Identity(text)
	return key, keyAdvice(err)
}

// findKey resolves a name or an address to a key of this home.
func (c *cli) findKey(nameOrAddress string) (*wallet.Keyring, wallet.KeyInfo, error) {
	ring, err := c.keyring()
	if err != nil {
		return nil, wallet.KeyInfo{}, err
	}
	if !action.IsAddress(nameOrAddress) {
		info, err := ring.Info(nameOrAddress)
		return ring, info, keyAdvice(err)
	}
	address, err := wallet.ParseAddress(nameOrAddress)
	if err != nil {
		return nil, wallet.KeyInfo{}, err
	}
	infos, err := ring.List()
	for _, info := range infos {
		if info.Address == address.Plain() {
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
	if c.sandbox == nil {
		return c.openWallet(ctx, nameOrAddress)
	}
	w, err := c.sandbox.Wallet(nameOrAddress, func() (*wallet.Wallet, error) { return c.openWallet(ctx, nameOrAddress) })
	if err == nil {
		w.SetMaxFee(c.maxFee)
	}
	return w, err
}

func (c *cli) openWallet(ctx context.Context, nameOrAddress string) (*wallet.Wallet, error) {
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
	c.warnOfOldChain(ctx, node)
	w, err := ring.Wallet(info.Name, passphrase, node)
	if err == nil {
		w.SetMaxFee(c.maxFee)
	}
	return w, err
}
