package testnet

import (
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/rs/cors"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/internal/devcontrol"
	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/internal/solo"
	"github.com/quintet-chain/quintet/internal/walletapi"
)

// devNode is a dev chain on a port.
type devNode struct {
	chain  *devchain.Chain
	server *http.Server
}

var errDevValidators = errors.New("a dev chain has no validators")

// startDev stands in for prepare. It leaves any real network in the home alone.
func (n *Network) startDev() (err error) {
	switch {
	case n.config.Validators > 1:
		return fmt.Errorf("%w, so it cannot have %d", errDevValidators, n.config.Validators)
	case n.config.Upgrade || n.config.Reset:
		return errors.New("a dev chain starts anew each time, so there is nothing to upgrade or reset")
	}
	base, web, err := choosePorts(n.config.BasePort, 1)
	if err != nil {
		return err
	}
	n.web, n.RPC = web, []string{"http://" + loopback(base)}
	n.ChainID = solo.DevChainID + "-" + strings.ToLower(rand.Text()[:8])
	n.dev = &devNode{}
	if n.dev.chain, err = n.newDevChain(); err != nil {
		return err
	}
	admits := func(token string) bool { return walletapi.Tokens{Home: n.config.Home}.Unlimited(token, n.ChainID) }
	controls := &devcontrol.Controls{Chain: n.dev.chain, Admits: admits, Reverted: n.renewExplorer}
	listener, err := node.Listen(loopback(base))
	if err != nil {
		return err
	}
	mux, rpc := http.NewServeMux(), http.Handler(n.dev.chain)
	if len(n.config.CORSOrigins) > 0 {
		rpc = cors.New(cors.Options{AllowedOrigins: n.config.CORSOrigins}).Handler(rpc)
	}
	mux.Handle("/", rpc)
	mux.Handle(devcontrol.Prefix, controls)
	n.dev.server = &http.Server{Handler: mux, ReadTimeout: time.Minute, MaxHeaderBytes: 64 << 10}
	go func() { _ = n.dev.server.Serve(listener) }() // until stop
	return nil
}

func (n *Network) newDevChain() (*devchain.Chain, error) {
	config := devchain.Config{ChainID: n.ChainID, Time: time.Now(), Contracts: n.config.Contracts}
	for _, name := range faucet.DevKeys {
		address, err := faucet.Resolve(n.config.Home, name)
		if err != nil {
			return nil, err
		}
		config.Funded = append(config.Funded, address)
	}
	config.Genesis = func(genesis *api.Genesis) error {
		if err := faucet.FundFaucet(n.config.Home, genesis); err != nil || n.config.Genesis == nil {
			return err
		}
		return n.config.Genesis(genesis)
	}
	return devchain.Start(config)
}

func (d *devNode) stop() (err error) {
	if d != nil && d.server != nil {
		err = d.server.Close()
	}
	if d != nil && d.chain != nil {
		err = errors.Join(err, d.chain.Close())
	}
	return err
}
