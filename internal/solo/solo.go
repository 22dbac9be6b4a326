// Package solo runs the real state machine in memory, block by block, with no
// consensus engine.
package solo

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/internal/store"
)

// DevChainID is a dev chain's id, or the start of it.
const DevChainID = "devchain"

// Machine is a state machine and the blocks that it has run. A trace reads the
// blocks, so it must not overlap [Machine.Run].
type Machine struct {
	App *app.App

	place   *store.Memory
	db      *store.Store
	options app.Options
	blocks  []app.Block
}

// Start commits a genesis.
func Start(chainID string, time uint64, genesis api.Genesis, options app.Options) (*Machine, error) {
	appState, err := json.Marshal(genesis)
	if err != nil {
		return nil, err
	}
	m := &Machine{place: store.NewMemory(), options: options}
	if err := m.open(); err != nil {
		return nil, err
	}
	if _, err := m.App.Init(chainID, time, appState); err != nil {
		return nil, errors.Join(err, m.App.Close())
	}
	return m, nil
}

func (m *Machine) open() (err error) {
	if m.db, err = m.place.Open(store.Options{KeepHeights: m.options.KeepHeights}); err != nil {
		return err
	}
	options := m.options
	options.Blocks = m.block
	opened, err := app.OpenOn(m.db, options)
	if err == nil {
		m.App = opened
	}
	return err
}

func (m *Machine) block(height int64) (app.Block, error) {
	if height < 1 || height > int64(len(m.blocks)) {
		return app.Block{}, fmt.Errorf("no block %d", height)
	}
	return m.blocks[height-1], nil
}

// Run executes and commits the next block.
func (m *Machine) Run(block app.Block) (*app.BlockResult, error) {
	result, err := m.App.Execute(block)
	if err != nil {
		return nil, err
	}
	if err := m.App.Commit(); err != nil {
		return nil, err
	}
	m.blocks = append(m.blocks, block)
	return result, nil
}

// Restart closes the state and opens it again, as another App.
func (m *Machine) Restart() error {
	if err := m.App.Close(); err != nil {
		return err
	}
	return m.open()
}

// Image is a machine as it was between two blocks, its clock included.
type Image struct {
	place   *store.Memory
	options app.Options
	blocks  []app.Block
}

// Image copies the machine.
func (m *Machine) Image() (*Image, error) {
	place, err := m.place.Checkpoint(m.db)
	return &Image{place, m.options, slices.Clip(m.blocks)}, err
}

// Start returns a machine that goes on from the image, and leaves it as it is.
func (i *Image) Start() (*Machine, error) {
	place, err := i.place.Copy()
	if err != nil {
		return nil, err
	}
	m := &Machine{place: place, options: i.options, blocks: i.blocks}
	return m, m.open()
}
