package governance

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/zkvm"
)

// Bounds on what a vote may set.
const (
	minTxBytes      = 64 << 10 // well above the largest proposal
	minNonceSeconds = 300      // above the life of a custodian's report
	maxNonceSeconds = 365 * 24 * 3600
	maxVoteFee      = 1_000_000
	maxVoteReadGas  = 250_000_000 // a query's, since voters and the mempool look before they vote
	maxPrice        = 1 << 32     // so that the unmetered work at a block's end cannot overflow its meter
	// maxSpeedup is how many times more of any one operation a block may come to
	// hold than it could when governance began.
	maxSpeedup = 10
)

var scalars = []string{"block_gas", "block_bytes", "max_tx_bytes", "gas_per_coin", "max_job_gas", "max_nonce_seconds"}

// params has the prices that the chain lists, whichever this release knows.
type params struct {
	api.Params
	Prices map[string]gas.Price `json:"prices"`
}

func decodeParams(settings *protocol.Settings) (params, error) {
	return protocol.DecodeParams[params](settings)
}

func (c *Contract) withParams(ctx *contracts.Context, set map[string]string) (*protocol.Settings, error) {
	founded, err := load[charter](ctx, charterKey)
	if err != nil {
		return nil, err
	}
	// The settings are decoded twice below, and are about as long as the charter.
	if err := ctx.Meter().Charge(priceJSON, 2*uint64(len(c.settings.Params["prices"]))); err != nil {
		return nil, err
	}
	current, err := decodeParams(c.settings)
	if err != nil {
		return nil, err
	}
	next := c.settings.Clone()
	for _, name := range slices.Sorted(maps.Keys(set)) {
		value, err := strconv.ParseUint(set[name], 10, 63)
		switch {
		case err != nil:
			return nil, fmt.Errorf("%w: %.80s must be a whole number below 2^63, not %.40q", gov.ErrBadProposal, name, set[name])
		case slices.Contains(scalars, name):
			next.Params[name] = strconv.AppendUint(nil, value, 10)
		default:
			if err := setPrice(current.Prices, name, value); err != nil {
				return nil, err
			}
		}
	}
	if next.Params["prices"], err = json.Marshal(current.Prices); err != nil {
		return nil, err
	}
	changed, err := decodeParams(next)
	if err != nil {
		return nil, err
	}
	if err := checkLivable(changed, founded); err != nil {
		return nil, err
	}
	return next, checkReportsFit(ctx, changed)
}

func setPrice(prices map[string]gas.Price, name string, value uint64) error {
	path, isPrice := strings.CutPrefix(name, "prices.")
	if !isPrice {
		return fmt.Errorf("%w: %.80q is no parameter%s", gov.ErrBadProposal, name, source.Suggest(name, scalars))
	}
	op, isBase := strings.CutSuffix(path, ".base")
	if !isBase {
		if op = strings.TrimSuffix(path, ".per_unit"); op == path {
			return fmt.Errorf("%w: %.80q must end in .base or .per_unit", gov.ErrBadProposal, name)
		}
	}
	price, listed := prices[op]
	if !listed {
		return fmt.Errorf("%w: no operation is named %.80q%s", gov.ErrBadProposal, op, source.Suggest(op, slices.Sorted(maps.Keys(prices))))
	}
	if value > maxPrice {
		return fmt.Errorf("%w: %s is %d, and a price is at most %d", gov.ErrWouldHalt, name, value, uint64(maxPrice))
	}
	if isBase {
		price.Base = value
	} else {
		price.PerUnit = value
	}
	prices[op] = price
	return nil
}

// checkLivable refuses parameters under which the chain could not carry the
// vote that undoes them, or might not finish a block.
func checkLivable(p params, founded charter) error {
	// Params.Check would also ask whether this release knows each price.
	limits := p.Params
	limits.Prices = new(gas.Schedule)
	if err := limits.Check(); err != nil {
		return fmt.Errorf("%w: %s", gov.ErrWouldHalt, strings.TrimPrefix(err.Error(), "genesis params: "))
	}
	needed := voteGas(p.Prices)
	switch {
	case p.MaxTxBytes < minTxBytes:
		return fmt.Errorf("%w: max_tx_bytes must be at least %d, to carry a proposal", gov.ErrWouldHalt, minTxBytes)
	case p.MaxNonceSeconds < minNonceSeconds || p.MaxNonceSeconds > maxNonceSeconds:
		return fmt.Errorf("%w: max_nonce_seconds must be from %d to %d", gov.ErrWouldHalt, minNonceSeconds, maxNonceSeconds)
	case needed.program > zkvm.MaxGas:
		return fmt.Errorf("%w: the program of the vote that undoes it could need %d gas, and the limit is %d", gov.ErrWouldHalt, needed.program, zkvm.MaxGas)
	case needed.all > p.BlockGas/2:
		return fmt.Errorf("%w: the vote that undoes it could need %d gas, which is over half of block_gas", gov.ErrWouldHalt, needed.all)
	case p.Fee(needed.all, 0) > maxVoteFee:
		return fmt.Errorf("%w: the vote that undoes it could cost %d coin, and the limit is %d", gov.ErrWouldHalt, p.Fee(needed.all, 0), maxVoteFee)
	case needed.reads > maxVoteReadGas:
		return fmt.Errorf("%w: reading the members and proposals could need %d gas, and a query has %d", gov.ErrWouldHalt, needed.reads, maxVoteReadGas)
	}
	for _, op := range slices.Sorted(maps.Keys(founded.Prices)) {
		then, now := founded.Prices[op], p.Prices[op]
		blockGas := max(p.BlockGas, founded.BlockGas) // queries and programs have fixed limits
		if tooCheap(now.Base, blockGas, then.Base, founded.BlockGas) || tooCheap(now.PerUnit, blockGas, then.PerUnit, founded.BlockGas) {
			return fmt.Errorf("%w: a block would hold over %d times as much of %s as at the start of governance, when block_gas was %d and the price %d + %d a unit",
				gov.ErrWouldHalt, maxSpeedup, op, founded.BlockGas, then.Base, then.PerUnit)
		}
	}
	return nil
}

// tooCheap reports whether limit/price > maxSpeedup × firstLimit/firstPrice.
func tooCheap(price, limit, firstPrice, firstLimit uint64) bool {
	product := func(a, b uint64) *big.Int {
		return new(big.Int).Mul(new(big.Int).SetUint64(a), new(big.Int).SetUint64(b))
	}
	allowed := product(price, firstLimit)
	return product(firstPrice, limit).Cmp(allowed.Mul(allowed, big.NewInt(maxSpeedup))) > 0
}

// Upgraded returns the settings under the next protocol version.
func Upgraded(settings *protocol.Settings) (*protocol.Settings, error) {
	rules, err := protocol.Lookup(settings.Version + 1)
	if err != nil {
		return nil, err
	}
	current, err := decodeParams(settings)
	if err != nil {
		return nil, err
	}
	defaults := rules.DefaultPrices()
	for _, op := range rules.Prices {
		if _, listed := current.Prices[op]; !listed {
			current.Prices[op] = defaults.Price(gas.Named(op))
		}
	}
	for op, former := range rules.Repriced {
		if current.Prices[op] == former {
			current.Prices[op] = defaults.Price(gas.Named(op))
		}
	}
	if rules.Governance && !slices.Contains(current.Contracts, gov.Name) {
		current.Contracts = append(current.Contracts, gov.Name)
	}
	next := settings.Clone()
	next.Version = rules.Version
	if next.Params["prices"], err = json.Marshal(current.Prices); err != nil {
		return nil, err
	}
	next.Params["contracts"], err = json.Marshal(current.Contracts)
	return next, err
}
