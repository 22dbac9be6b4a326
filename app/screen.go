package app

import (
	"sync"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/governance"
)

// silentAfter is how many commits in a row a validator misses before it counts
// as down. A slow one misses a few, since a commit waits only for two thirds.
const silentAfter = 5

// attendance is this node's memory of who signs. No result depends on it.
type attendance struct {
	mu     sync.Mutex
	missed map[string]int // by address
}

func (a *attendance) record(absent [][]byte) {
	a.mu.Lock()
	defer a.mu.Unlock()
	missed := make(map[string]int, len(absent))
	for _, address := range absent {
		missed[string(address)] = a.missed[string(address)] + 1
	}
	a.missed = missed
}

func (a *attendance) silent() (addresses [][]byte) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for address, missed := range a.missed {
		if missed >= silentAfter {
			addresses = append(addresses, []byte(address))
		}
	}
	return addresses
}

// screen keeps this node from relaying a vote that it knows would halt the chain.
func (a *App) screen(run *blockRun, tx *transaction) error {
	for _, call := range tx.calls {
		if call.Contract != gov.Name || run.chain.gov == nil {
			continue
		}
		local := governance.Local{Silent: a.attendance.silent()}
		for _, contract := range a.available {
			local.Contracts = append(local.Contracts, contract.Name())
		}
		err := run.chain.host.Read(run.readEnv(queryGas), gov.Name, func(ctx *contracts.Context) error {
			return run.chain.gov.Screen(ctx, call, local)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
