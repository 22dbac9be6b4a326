package testnet

import (
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/quintet-chain/quintet/internal/explorer"
	"github.com/quintet-chain/quintet/internal/funding"
)

func (n *Network) serveExplorer() error {
	handler, err := explorer.New(explorer.Config{
		ChainID: n.ChainID, RPC: n.RPC, Home: n.config.Home, Faucet: funding.NewFaucet(n.config.Home),
	})
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", n.web)
	if err != nil {
		return fmt.Errorf("the explorer: %w", err)
	}
	site := &http.Server{Handler: handler, ReadTimeout: time.Minute, WriteTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10}
	n.site = site
	go func() { _ = site.Serve(listener) }() // until closeExplorer
	return nil
}

func (n *Network) closeExplorer() error {
	if n.site == nil {
		return nil
	}
	return n.site.Close()
}
