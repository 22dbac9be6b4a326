package app

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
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
	var hosted []contracts.Contract
	for _, name := range c.Params.Contracts {
		i := slices.IndexFunc(a.available, func(contract contracts.Contract) bool { return contract.Name() == name })
		if i < 0 {
			return nil, fmt.Errorf("the chain hosts the contract %q, which this release lacks; upgrade quintet, or run the binary that was built with that contract", name)
		}
		hosted = append(hosted, a.available[i])
	}
	c.host, err = contracts.NewHost(hosted...)
	return c, err
}
