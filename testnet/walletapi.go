package testnet

import (
	"context"
	"fmt"
	"net"
	"path/filepath"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/internal/walletapi"
)

// serveWalletAPI takes the port below the explorer's. Its token works on this
// chain alone, as the home's keys may have money on another.
func (n *Network) serveWalletAPI() (err error) {
	if n.walletToken, err = filepath.Abs(filepath.Join(n.config.Home, "wallet.token")); err != nil {
		return err
	}
	token := walletapi.Token{
		Name: "testnet", Keys: []string{walletapi.AllKeys}, Chain: n.ChainID,
		Scopes: []walletapi.Scope{walletapi.Read, walletapi.Pay, walletapi.Call},
	}
	if err := (walletapi.Tokens{Home: n.config.Home}).Ensure(token, n.walletToken); err != nil {
		return err
	}
	listener, err := node.Listen(loopback(n.web.Addr().(*net.TCPAddr).Port - 1))
	if err != nil {
		return fmt.Errorf("%w; stop what uses it, or choose another --base-port", err)
	}
	n.walletAPI, err = walletapi.Start(listener, walletapi.Config{Home: n.config.Home, Connect: n.anyNode})
	return err
}

// anyNode returns the first validator that answers.
func (n *Network) anyNode(ctx context.Context) (c *client.Client, err error) {
	for _, url := range n.RPC {
		if c, err = client.New(url); err != nil {
			return nil, err
		}
		if _, err = c.Status(ctx); err == nil {
			return c, nil
		}
	}
	return nil, err
}
