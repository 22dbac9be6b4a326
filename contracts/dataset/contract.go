// Package dataset is the contract for encrypted tables and the jobs that
// question them.
//
// An owner creates a dataset, uploads its ciphertexts in chunks, and seals it
// with a deal of its key to the custodians. A job waits in a bounded queue while
// the custodians evaluate it beside consensus and report by free transactions.
// The contract checks sizes, counts reports and keeps time; it never touches a
// ciphertext, so replaying a chain needs no homomorphic work.
//
// A dataset's [Terms] may set a price, which waits in escrow until the job ends,
// and may hold each request for the owner's review.
//
// A dataset with [Privacy] opens only to noisy counts, and each job spends some of
// its budget.
//
// When the custodians change, a dataset stays with its [Committee] until its
// owner deals it again.
package dataset

import (
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/wire"
)

// Name is what calls and queries address.
const Name = record.Contract

var (
	priceDecode = gas.Named("dataset.decode")
	priceSchema = gas.Named("dataset.schema")
	priceReport = gas.Named("dataset.report")
)

type contract struct{}

// New returns the contract.
func New() contracts.Contract { return contract{} }

func (contract) Name() string { return Name }

// state is the contract's storage during one call, query or hook.
type state struct {
	Reader
	ctx *contracts.Context
}

func newState(ctx *contracts.Context) state {
	return state{ctx: ctx, Reader: func(key string) ([]byte, error) {
		value, err := ctx.Get(key)
		if err != nil {
			return nil, err
		}
		return value, ctx.Meter().Charge(priceDecode, uint64(len(value)))
	}}
}

var methods = map[string]func(state, []byte) ([]byte, error){
	"create":  state.create,
	"upload":  state.upload,
	"seal":    state.seal,
	"redeal":  state.redeal,
	"delete":  state.delete,
	"attach":  state.attach,
	"detach":  state.detach,
	"open":    state.open,
	"request": state.request,
	"report":  state.report,
}

// marketMethods came with funds.
var marketMethods = map[string]func(state, []byte) ([]byte, error){
	"offer":  state.offer,
	"accept": state.accept,
	"reject": state.reject,
	"cancel": state.cancel,
}

func (contract) Call(ctx *contracts.Context, method string, args []byte) ([]byte, error) {
	run, ok := methods[method]
	if !ok && ctx.Protocol().Funds {
		run, ok = marketMethods[method]
	}
	if method == "cap" && ctx.Protocol().Privacy {
		run, ok = state.setCaps, true
	}
	if !ok {
		return nil, fmt.Errorf("%w: %s.%s", contracts.ErrUnknownMethod, Name, method)
	}
	return run(newState(ctx), args)
}

func (s state) decodeArgs(args []byte, decode func(*wire.Reader)) error {
	if err := s.ctx.Meter().Charge(priceDecode, uint64(len(args))); err != nil {
		return err
	}
	return record.Decode(args, decode)
}

func (s state) emit(kind string, pairs ...string) error {
	var attributes []contracts.Attribute
	for i := 0; i < len(pairs); i += 2 {
		attributes = append(attributes, contracts.Attribute{Key: pairs[i], Value: pairs[i+1]})
	}
	return s.ctx.Emit(kind, attributes...)
}

// nextID counts from 1 and never repeats itself.
func (s state) nextID(counter string) (uint64, error) {
	last, err := s.number(counter)
	if err != nil {
		return 0, err
	}
	return last + 1, s.ctx.Set(counter, encodeNumber(last+1))
}
