package app

import (
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

var priceTx = gas.Named("tx.base")

// transaction is what a transaction's bytes say, whatever the state. It does
// not change once verified, so the pool and blocks share it.
type transaction struct {
	key     verdictKey
	size    int
	id      ledger.ID
	effects *ledger.Effects
	calls   []contracts.Call
	// intrinsic is the gas for all but the calls; for a refused transaction, as
	// much of it as was spent.
	intrinsic   uint64
	multipliers int   // of its proof
	err         error // why it can never be valid
}

// weight is about the memory that a valid transaction holds. Its size would not
// do: a short program can copy one string into many outputs.
func (tx *transaction) weight() int {
	const perEntry = 128
	e := tx.effects
	weight := tx.size + perEntry*(2+len(e.Inputs)+len(e.Outputs)+len(e.Nonces)+len(e.Imports))
	for _, output := range e.Outputs {
		weight += len(output.Data)
	}
	return weight
}

// parse runs the program and applies the chain's rules of form. The proof and
// signatures are left in the returned checks.
func (c *chain) parse(raw []byte, observer gas.Observer) (tx *transaction, checks *zkvm.Checks) {
	tx = &transaction{size: len(raw)}
	program, rest := c.Params.Prices.NewMeter(zkvm.MaxGas), c.Params.Prices.NewMeter(c.Params.BlockGas)
	program.Observe(observer)
	rest.Observe(observer)
	defer func() {
		if cause := recover(); cause != nil {
			tx.err = fmt.Errorf("internal error in the transaction's program: %v", cause)
		}
		tx.intrinsic = program.Used() + rest.Used()
	}()
	checks, tx.err = c.read(tx, raw, program, rest)
	return tx, checks
}

func (c *chain) read(tx *transaction, raw []byte, program, rest *gas.Meter) (*zkvm.Checks, error) {
	if len(raw) > c.Params.MaxTxBytes {
		return nil, fmt.Errorf("%w: %d bytes, and the limit is %d", api.ErrTxTooLarge, len(raw), c.Params.MaxTxBytes)
	}
	if err := rest.Charge(priceTx, uint64(len(raw))); err != nil {
		return nil, err
	}
	parsed, err := zkvm.ParseTx(raw)
	if err != nil {
		return nil, err
	}
	result, checks, err := zkvm.Run(parsed, zkvm.Options{ChainID: c.ID, Meter: program})
	if err != nil {
		return nil, err
	}
	tx.id, tx.multipliers = result.TxID, result.Multipliers
	if tx.effects, err = ledger.ReadLog(result); err != nil {
		return nil, err
	}
	if tx.calls, err = c.readCalls(result); err != nil {
		return nil, err
	}
	if tx.effects.Fee == nil && (len(result.Log) != 2 || len(tx.calls) != 1 || len(tx.effects.Nonces) != 1) {
		return nil, fmt.Errorf("%w; only one nonce with one sponsored call goes without", api.ErrNoFee)
	}
	if err := contracts.ChargeFunds(rest, tx.calls); err != nil {
		return nil, err
	}
	if err := contracts.CheckRetired(result, tx.effects.Fee, tx.calls); err != nil {
		return nil, err
	}
	return checks, tx.effects.Charge(rest)
}

// readCalls takes calls from the top-level program only. A predicate program is
// a stranger's code, and must not speak for those who sign the transaction.
func (c *chain) readCalls(result *zkvm.Result) ([]contracts.Call, error) {
	var calls []contracts.Call
	for _, entry := range result.Log {
		data, ok := entry.(*zkvm.Data)
		if !ok || !data.TopLevel {
			continue
		}
		encoded, ok := data.Item.(zkvm.String)
		if !ok || !contracts.IsCall(encoded) {
			continue
		}
		if len(calls) == contracts.MaxCalls {
			return nil, fmt.Errorf("%w: the limit is %d", api.ErrTooManyCalls, contracts.MaxCalls)
		}
		call, err := contracts.DecodeCall(encoded)
		if err == nil && call.HasFunds() && !c.rules.Funds {
			err = fmt.Errorf("%w: %w", contracts.ErrMalformedCall, contracts.ErrNoFunds)
		}
		if err == nil && !slices.Contains(result.Signers, zkvm.Predicate(call.Caller)) {
			err = fmt.Errorf("%w: %s", api.ErrCallerDidNotSign, call.Caller)
		}
		if err != nil {
			return nil, fmt.Errorf("call %d: %w", len(calls), err)
		}
		calls = append(calls, call)
	}
	return calls, nil
}

// These bound what a transaction without a fee may take besides its call, so
// that a sponsored caller cannot fill pools and blocks with a padded program.
const (
	maxFreeIntrinsic = protocol.FreeGas
	maxFreeEnvelope  = 1024
)

// checkFee holds a parsed transaction to the chain's price and limits.
func (c *chain) checkFee(tx *transaction) error {
	fee, p := tx.effects.Fee, c.Params
	switch {
	case fee == nil && tx.intrinsic > maxFreeIntrinsic:
		return fmt.Errorf("%w, and needs %d gas where a free one may need %d", api.ErrNoFee, tx.intrinsic, maxFreeIntrinsic)
	case fee == nil && tx.size-len(tx.calls[0].Args) > maxFreeEnvelope:
		return fmt.Errorf("%w, and has more than %d bytes besides its call's arguments", api.ErrNoFee, maxFreeEnvelope)
	case fee == nil:
		return nil
	case fee.Gas > p.BlockGas:
		return fmt.Errorf("%w: %d, and a block holds %d", api.ErrGasLimitTooHigh, fee.Gas, p.BlockGas)
	case fee.JobGas > p.MaxJobGas:
		return fmt.Errorf("%w: %d job gas, and the limit is %d", api.ErrGasLimitTooHigh, fee.JobGas, p.MaxJobGas)
	case fee.Gas < tx.intrinsic:
		return fmt.Errorf("%w: it is %d, and %d is needed before any call", api.ErrGasLimitTooLow, fee.Gas, tx.intrinsic)
	case fee.Amount < p.Fee(fee.Gas, fee.JobGas):
		return fmt.Errorf("%w: %d coin, and its gas limits cost %d", api.ErrFeeTooSmall, fee.Amount, p.Fee(fee.Gas, fee.JobGas))
	}
	return nil
}
