// Package api holds what a node and its clients exchange: the genesis, query
// paths with their JSON, transaction results and their errors.
package api

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"math/bits"
	"reflect"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

// GenesisVersion is the version of a new [Genesis]. A chain starts at the
// protocol version that its genesis has.
const GenesisVersion = protocol.Newest

// Genesis is the app_state of a CometBFT genesis file.
type Genesis struct {
	Version   int                        `json:"version"`
	Params    Params                     `json:"params"`
	Outputs   []GenesisOutput            `json:"outputs"`
	Contracts map[string]json.RawMessage `json:"contracts,omitempty"`
}

// MarshalJSON implements [json.Marshaler]. If the genesis is of an earlier version
// and has the default prices, it is written with the defaults of that version.
func (g Genesis) MarshalJSON() ([]byte, error) {
	if rules, err := protocol.Lookup(uint64(g.Version)); err == nil && reflect.DeepEqual(g.Params.Prices, gas.Default()) {
		g.Params.Prices = rules.DefaultPrices()
	}
	type plain Genesis
	return json.Marshal(plain(g))
}

// GenesisOutput is an output that exists from the start.
type GenesisOutput struct {
	Data []byte `json:"data"`
	Note []byte `json:"note,omitempty"`
}

// GenesisTxID stands for the id of the transaction that made a genesis output.
func GenesisTxID(chainID string, index int) ledger.ID {
	var w wire.Writer
	w.Text("quintet genesis")
	w.Text(chainID)
	w.Uint64(uint64(index))
	return sha256.Sum256(w)
}

// ParseGenesis reads and checks an app_state.
func ParseGenesis(data []byte) (*Genesis, error) {
	var header struct{ Version int }
	if err := json.Unmarshal(data, &header); err != nil {
		return nil, fmt.Errorf("genesis app_state: %w", err)
	}
	if header.Version < 1 || header.Version > GenesisVersion {
		return nil, fmt.Errorf("the genesis has format version %d and this release reads versions 1 to %d; upgrade quintet", header.Version, GenesisVersion)
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	genesis := new(Genesis)
	if err := decoder.Decode(genesis); err != nil {
		return nil, fmt.Errorf("genesis app_state: %w", err)
	}
	return genesis, genesis.Params.Check()
}

// Params are a chain's limits and prices. Its members change them by vote.
type Params struct {
	BlockGas        uint64 `json:"block_gas"`
	BlockBytes      int    `json:"block_bytes"` // of transactions
	MaxTxBytes      int    `json:"max_tx_bytes"`
	GasPerCoin      uint64 `json:"gas_per_coin"`
	MaxJobGas       uint64 `json:"max_job_gas"` // of one transaction
	MaxNonceSeconds uint64 `json:"max_nonce_seconds"`
	// Contracts names those that the chain hosts, so that a release that adds
	// one changes no result on an older chain.
	Contracts []string      `json:"contracts"`
	Prices    *gas.Schedule `json:"prices"`
}

// DefaultParams returns the parameters of a new chain.
func DefaultParams() Params {
	return Params{
		BlockGas:        1_000_000_000,
		BlockBytes:      4 << 20,
		MaxTxBytes:      5 << 18,
		GasPerCoin:      100_000,
		MaxJobGas:       100_000_000_000_000,
		MaxNonceSeconds: 24 * 60 * 60,
		Contracts:       []string{"dataset", "gov", "policy", "rho", "vault"},
		Prices:          gas.Default(),
	}
}

// maxBlockBytes leaves room for the header under CometBFT's cap of 100 MiB.
const maxBlockBytes = 64 << 20

// Check says why this release cannot run a chain with these parameters.
func (p Params) Check() error {
	var problem string
	switch {
	case p.Prices == nil:
		problem = "prices are missing"
	case len(p.Prices.Unknown()) > 0:
		problem = fmt.Sprintf("this release has no priced operation %q; upgrade quintet", p.Prices.Unknown()[0])
	case p.BlockGas == 0 || p.BlockGas > math.MaxInt64/2 || p.MaxJobGas > math.MaxInt64/2:
		problem = "block_gas must be positive, and it and max_job_gas below 2^62"
	case p.GasPerCoin == 0:
		problem = "gas_per_coin must be positive"
	case p.MaxTxBytes <= 0 || p.MaxTxBytes > zkvm.MaxTxBytes:
		problem = fmt.Sprintf("max_tx_bytes must be from 1 to %d", zkvm.MaxTxBytes)
	case p.BlockBytes < p.MaxTxBytes || p.BlockBytes > maxBlockBytes:
		problem = fmt.Sprintf("block_bytes must be from max_tx_bytes to %d", maxBlockBytes)
	default:
		return nil
	}
	return fmt.Errorf("genesis params: %s", problem)
}

// Fee returns the least amount of coin that buys the two gas limits.
func (p Params) Fee(blockGas, jobGas uint64) uint64 {
	total, carry := bits.Add64(blockGas, jobGas, 0)
	if carry != 0 || p.GasPerCoin == 0 {
		return math.MaxUint64
	}
	return total/p.GasPerCoin + min(total%p.GasPerCoin, 1)
}
