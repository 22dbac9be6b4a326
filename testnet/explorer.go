package testnet

import (
	"net/http"
	"time"

	"github.com/quintet-chain/quintet/internal/explorer"
	"github.com/quintet-chain/quintet/internal/explorer/faucet"
)

// renewExplorer makes an explorer that remembers no block.
func (n *Network) renewExplorer() error {
	handler, err := explorer.New(explorer.Config{
		ChainID: n.ChainID, RPC: n.RPC, Home: n.config.Home, Faucet: faucet.NewFaucet(n.config.Home), Contracts: n.config.Contracts,
		Dev: n.config.Dev,
	})
	if err == nil {
		n.pages.Store(&handler)
	}
	return err
}

func (n *Network) serveExplorer() error {
	if err := n.renewExplorer(); err != nil {
		return err
	}
	handler := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { (*n.pages.Load()).ServeHTTP(w, r) })
	site := &http.Server{Handler: handler, ReadTimeout: time.Minute, WriteTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10}
	n.site = site
	go func() { _ = site.Serve(n.web) }() // until closeExplorer
	return nil
}

func (n *Network) closeExplorer() error {
	var err error
	if n.site != nil {
		err = n.site.Close()
	}
	if n.web != nil {
		_ = n.web.Close() // the site has closed it, if it had begun to serve
	}
	return err
}
