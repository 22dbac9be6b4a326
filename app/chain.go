package app

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/governance"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/store"
)

// chain is the rules, parameters and contracts in force for one block. The tree
// holds them, so each view and each snapshot carries those of its next block.
type chain struct {
	ID     string
	Params api.Params

	rules    protocol.Rules
	host     *contracts.Host
	hosted   []contracts.Contract
	gov      *governance.Contract // nil without governance
	settings *protocol.Settings
	stored   []byte
	digest   [32]byte // of stored
}

var errNoGenesis = fmt.Errorf("%w: it has no state yet", api.ErrBusy)

// chainAfter returns the chain for the block that follows a view.
func (a *App) chainAfter(view *store.View) (*chain, error) {
	if view.Head.Hash == nil || a.restoring.Load() {
		return nil, errNoGenesis
	}
	stored := view.Get(protocol.SettingsKey)
	if err := view.Err(); err != nil {
		return nil, err
	} else if stored == nil {
		return nil, errNoGenesis
	}
	if last := a.lastChain.Load(); last != nil && bytes.Equal(last.stored, stored) {
		return last, nil
	}
	c, err := a.decodeChain(stored)
	if err == nil {
		a.lastChain.Store(c)
	}
	return c, err
}

// newChain goes by the stored form, so that a running node and a restarted one
// agree.
func (a *App) newChain(settings *protocol.Settings) (*chain, error) {
	stored, err := settings.Encode()
	if err != nil {
		return nil, err
	}
	return a.decodeChain(stored)
}

func (a *App) decodeChain(stored []byte) (*chain, error) {
	settings, err := protocol.DecodeSettings(stored)
	if err != nil {
		return nil, err
	}
	c := &chain{ID: settings.ChainID, settings: settings, stored: bytes.Clone(stored), digest: sha256.Sum256(stored)}
	if c.rules, err = protocol.Lookup(settings.Version); err != nil {
		return nil, err
	}
	if c.Params, err = protocol.DecodeParams[api.Params](settings); err != nil {
		return nil, err
	}
	if err := c.Params.Check(); err != nil {
		return nil, err
	}
	council := governance.New(settings)
	available := append([]contracts.Contract{council}, a.available...) // ahead of the one without settings
	if a.ownGov != nil && !c.rules.Governance {
		available[0] = a.ownGov
	}
	for _, name := range c.Params.Contracts {
		contract := named(available, name)
		if contract == nil {
			return nil, fmt.Errorf("the chain hosts the contract %q, which this release lacks; upgrade quintet, or run the binary that was built with that contract", name)
		}
		c.hosted = append(c.hosted, contract)
	}
	if c.rules.Governance && c.hosts(gov.Name) {
		c.gov = council
	}
	c.host, err = contracts.NewHost(c.hosted...)
	return c, err
}

func (c *chain) hosts(contract string) bool { return named(c.hosted, contract) != nil }

func named(list []contracts.Contract, name string) contracts.Contract {
	if i := slices.IndexFunc(list, func(contract contracts.Contract) bool { return contract.Name() == name }); i >= 0 {
		return list[i]
	}
	return nil
}
