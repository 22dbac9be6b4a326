package app_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/testkit/apptest"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

var (
	fee     = apptest.Fee(50_000_000, 0)
	withPad = app.Options{Contracts: []contracts.Contract{hosttest.Notepad("pad")}}
)

func start(t *testing.T, coins int) (*apptest.Chain, *apptest.Purse) {
	t.Helper()
	purse := apptest.NewPurse(t, coins)
	return apptest.Start(t, apptest.Config{Genesis: api.Genesis{Outputs: purse.Genesis}, Options: withPad}), purse
}

func succeed(t *testing.T, c *apptest.Chain, txs ...[]byte) []api.Result {
	t.Helper()
	if err := c.App.Validate(c.Next(txs...)); err != nil {
		t.Fatal(err)
	}
	results := c.Block(txs...)
	for i, result := range results {
		if result.Code != 0 || !result.Applied {
			t.Fatalf("transaction %d: %+v", i, result)
		}
	}
	return results
}

// refused checks that the pool, a proposal and a block all refuse tx for the
// same cause, and that the state stays as it was. A nil cause is any named one.
func refused(t *testing.T, c *apptest.Chain, tx []byte, cause error) {
	t.Helper()
	before := c.Hash()
	admissions, err := c.App.Admit([][]byte{tx})
	if err != nil {
		t.Fatal(err)
	}
	got, invalid := admissions[0].Err, c.App.Validate(c.Next(tx))
	if got == nil || fault.Of(got) == fault.Internal || cause != nil && !errors.Is(got, cause) {
		t.Fatalf("the pool says %v, want %v", got, cause)
	}
	result := c.Block(tx)[0]
	if code := fault.Of(got).Code; fault.Of(invalid).Code != code || result.Code != code || result.Applied || result.GasUsed != 0 {
		t.Errorf("the pool says %v, a proposal %v, and a block %+v", got, invalid, result)
	}
	if !bytes.Equal(c.Hash(), before) {
		t.Error("the state changed")
	}
}

func during(b *zkvm.Builder, minTime, maxTime uint64) *zkvm.Builder {
	b.MinTime, b.MaxTime = minTime, maxTime
	return b
}

func TestRefusals(t *testing.T) {
	c, p := start(t, 4)
	me, bridge := p.Key.Predicate(), zkvm.NewSecretKey()
	importing := func(coin int) []byte {
		return p.Build(p.Pay(coin, fee).Import(5, bridge.Predicate(), []byte("gold"), []byte("deposit 1")).Retire(), bridge)
	}
	nonced := func(coin int, maxTime uint64) []byte { return p.Build(during(p.Pay(coin, fee), 0, maxTime).Nonce(me)) }
	spent := p.Build(p.Pay(1, fee))
	succeed(t, c, spent, importing(2), nonced(3, c.Now+100))

	manyCalls := p.Pay(0, fee).Authorize(me)
	for range contracts.MaxCalls + 1 {
		manyCalls.Data(p.Call("pad", "put", "a=1"))
	}
	foreign, _, err := p.Pay(0, fee).Build(zkvm.Options{ChainID: "another"}, p.Key)
	if err != nil {
		t.Fatal(err)
	}
	params, note := api.DefaultParams(), ledger.EncodeNote([]byte("note"))
	blinded := new(zkvm.Builder).Spend(p.Coins[0]).Retire().Data(ledger.Fee{Amount: apptest.CoinValue, Gas: fee.Gas}.Encode())
	issued := zkvm.Amount{Quantity: fee.Amount, Flavor: zkvm.IssuedFlavor(me)}
	for name, r := range map[string]struct {
		tx    []byte
		cause error
	}{
		"empty":                {nil, nil},
		"garbage":              {bytes.Repeat([]byte{0xa5}, 500), nil},
		"oversized":            {make([]byte, params.MaxTxBytes+1), api.ErrTxTooLarge},
		"replay":               {spent, ledger.ErrSpent},
		"double spend":         {p.Build(p.Pay(1, fee)), ledger.ErrSpent},
		"another chain's":      {foreign.Bytes(), nil},
		"expired":              {p.Build(during(p.Pay(0, fee), 0, c.Now-1)), ledger.ErrExpired},
		"early":                {p.Build(during(p.Pay(0, fee), c.Now+1, 0)), ledger.ErrTooEarly},
		"nonce again":          {nonced(0, c.Now+100), ledger.ErrNonceUsed},
		"nonce too far":        {nonced(0, c.Now+params.MaxNonceSeconds+1), ledger.ErrNonceTooFar},
		"import again":         {importing(0), ledger.ErrImported},
		"no fee":               {p.Build(p.Burn(0, 5)), api.ErrNoFee},
		"small fee":            {p.Build(p.Pay(0, ledger.Fee{Amount: fee.Amount - 1, Gas: fee.Gas})), api.ErrFeeTooSmall},
		"job gas unpaid":       {p.Build(p.Pay(0, ledger.Fee{Amount: fee.Amount, Gas: fee.Gas, JobGas: 1})), api.ErrFeeTooSmall},
		"fee overstated":       {p.Build(p.Burn(0, fee.Amount-1).Data(fee.Encode())), ledger.ErrFeeNotPaid},
		"fee blinded":          {p.Build(blinded), ledger.ErrFeeNotPaid},
		"fee in another asset": {p.Build(p.Burn(0, 0).Issue(issued, me).Retire().Data(fee.Encode())), ledger.ErrFeeNotPaid},
		"two fees":             {p.Build(p.Pay(0, fee).Data(fee.Encode())), ledger.ErrMalformedFee},
		"short fee":            {p.Build(p.Burn(0, fee.Amount).Data(fee.Encode()[:9])), ledger.ErrMalformedFee},
		"gas too low":          {p.Build(p.Pay(0, apptest.Fee(1000, 0))), api.ErrGasLimitTooLow},
		"gas too high":         {p.Build(p.Pay(0, apptest.Fee(params.BlockGas+1, 0))), api.ErrGasLimitTooHigh},
		"job gas too high":     {p.Build(p.Pay(0, ledger.Fee{Amount: 5, Gas: fee.Gas, JobGas: params.MaxJobGas + 1})), api.ErrGasLimitTooHigh},
		"two notes":            {p.Build(p.Pay(0, fee).Data(note).Data(note)), ledger.ErrBadNote},
		"note with no output":  {p.Build(new(zkvm.Builder).Data(note).Spend(p.Coins[0]).Retire()), ledger.ErrBadNote},
		"long note":            {p.Build(p.Pay(0, fee).Data(ledger.EncodeNote(make([]byte, ledger.MaxNoteBytes+1)))), ledger.ErrBadNote},
		"caller did not sign":  {p.Build(p.Pay(0, fee).Data(contracts.Call{Caller: hosttest.Key("bob"), Contract: "pad", Method: "put"}.Encode())), api.ErrCallerDidNotSign},
		"malformed call":       {p.Build(p.Pay(0, fee).Data(p.Call("pad", "put", "")[:20])), contracts.ErrMalformedCall},
		"too many calls":       {p.Build(manyCalls), api.ErrTooManyCalls},
		"free and padded":      {p.Build(during(new(zkvm.Builder), 0, c.Now+5).Nonce(me).Push(make(zkvm.String, 2000)).Op(zkvm.OpDrop).Data(p.Call("pad", "free", "a=1"))), api.ErrNoFee},
		"unsponsored call":     {p.Free(c.Now+5, p.Call("pad", "put", "a=1")), contracts.ErrNotSponsored},
		"free with an output":  {p.Build(during(p.Burn(0, 0), 0, c.Now+5).Nonce(me).Data(p.Call("pad", "free", "a=1"))), api.ErrNoFee},
	} {
		t.Run(name, func(t *testing.T) { refused(t, c, r.tx, r.cause) })
	}
	succeed(t, c, p.Build(during(p.Pay(0, fee), c.Now, c.Now)))
}

func TestAnyChangedByteIsRefused(t *testing.T) {
	c, p := start(t, 1)
	tx := p.Build(p.Pay(0, fee).Data(ledger.EncodeNote([]byte("note"))))
	if admissions, err := c.App.Admit([][]byte{tx}); err != nil || admissions[0].Err != nil {
		t.Fatal(admissions, err) // and now the cache holds the original
	}
	var changed [][]byte
	for i := range tx {
		changed = append(changed, bytes.Clone(tx))
		changed[i][i] ^= 1 << (i % 8)
	}
	before := c.Hash()
	for i, result := range c.Block(changed...) {
		if result.Applied || result.Code <= fault.Internal.Code {
			t.Errorf("byte %d: %+v", i, result)
		}
	}
	if !bytes.Equal(c.Hash(), before) {
		t.Error("the state changed")
	}
}

func TestOutputsAreListedWithTheirNotesUntilSpent(t *testing.T) {
	c, p := start(t, 3)
	result := succeed(t, c, p.Build(p.Pay(1, fee).Data(ledger.EncodeNote([]byte("note")))))[0]
	c.Restart()
	first := apptest.Query[api.OutputsPage](c, api.PathOutputs, []byte(`{"limit":2}`))
	if len(first.Outputs) != 2 || first.Outputs[1].ID != p.Coins[2].Output.ID || first.Next != 3 || !first.More {
		t.Fatalf("%+v", first)
	}
	rest := apptest.Query[api.OutputsPage](c, api.PathOutputs, []byte(`{"after":3}`))
	if len(rest.Outputs) != 1 || rest.More || rest.Outputs[0].TxID != result.TxID || string(rest.Outputs[0].Note) != "note" {
		t.Fatalf("%+v", rest)
	}
	request, _ := json.Marshal(api.UnspentRequest{IDs: []ledger.ID{p.Coins[1].Output.ID, rest.Outputs[0].ID}})
	if got := apptest.Query[api.UnspentResponse](c, api.PathUnspent, request); !reflect.DeepEqual(got.Unspent, []bool{false, true}) {
		t.Errorf("%+v", got)
	}
	for after, bits := range map[uint64][]byte{0: {0b1101}, 2: {0b11}, 4: {}, 1<<64 - 1: {}} {
		request, _ := json.Marshal(api.BitmapRequest{After: after})
		if got := apptest.Query[api.BitmapPage](c, api.PathBitmap, request); !bytes.Equal(got.Bits, bits) || got.More || got.Next != max(after, 4) {
			t.Errorf("after %d: %+v", after, got)
		}
	}
}

func TestANonceIsKeptUntilItsTransactionExpires(t *testing.T) {
	c, p := start(t, 1)
	tx := p.Build(during(p.Pay(0, fee), 0, c.Now+10).Nonce(p.Key.Predicate()))
	succeed(t, c, tx)
	stored := c.Hash()
	if c.Advance(10); !bytes.Equal(c.Hash(), stored) {
		t.Error("the state changed while the nonce was live")
	}
	if c.Advance(1); bytes.Equal(c.Hash(), stored) {
		t.Error("the nonce was not swept")
	}
	refused(t, c, tx, ledger.ErrExpired)
}

func TestAFailedCallStillPays(t *testing.T) {
	for name, r := range map[string]struct {
		call  [2]string
		cause error
	}{
		"error":          {[2]string{"nope", ""}, contracts.ErrUnknownMethod},
		"out of gas":     {[2]string{"put", "b=" + strings.Repeat("x", 1<<20)}, gas.ErrOutOfGas},
		"out of job gas": {[2]string{"job", "x"}, gas.ErrOutOfGas},
		"panic":          {[2]string{"panic", ""}, fault.Internal},
	} {
		t.Run(name, func(t *testing.T) {
			c, p := start(t, 1)
			tx := p.Build(p.Pay(0, fee).Data(p.Call("pad", "put", "a=1")).Data(p.Call("pad", r.call[0], r.call[1])))
			if err := c.App.Validate(c.Next(tx)); err != nil {
				t.Fatal(err)
			}
			got := c.Block(tx)[0]
			if got.Code != fault.Of(r.cause).Code || !got.Applied || got.Fee != fee.Amount || *got.FailedCall != 1 || !strings.Contains(got.Log, "pad."+r.call[0]) {
				t.Errorf("%+v", got)
			}
			if keys := apptest.Query[[]string](c, api.PathContract+"pad/list", nil); keys != nil {
				t.Errorf("the first call left %v", keys)
			}
			refused(t, c, tx, ledger.ErrSpent)
		})
	}
}

func TestAPredicateProgramCannotCallInTheSignersName(t *testing.T) {
	c, p := start(t, 1)
	smuggler, err := new(zkvm.Builder).Data(p.Call("pad", "put", "stolen=1")).Program()
	if err != nil {
		t.Fatal(err)
	}
	b := p.Pay(0, fee).Contract(0, zkvm.ProgramPredicate(smuggler)).Push(zkvm.String(smuggler)).Op(zkvm.OpCall)
	if result := succeed(t, c, p.Build(b))[0]; result.Returns != nil {
		t.Errorf("a call ran: %+v", result)
	}
	if keys := apptest.Query[[]string](c, api.PathContract+"pad/list", nil); keys != nil {
		t.Errorf("the smuggled call stored %v", keys)
	}
}

func TestSimulationAndTraceMatchTheBlock(t *testing.T) {
	c, p := start(t, 2)
	builder := func(fee ledger.Fee) *zkvm.Builder {
		return p.Pay(0, fee).Data(p.Call("pad", "put", "a=1")).Data(p.Call("pad", "job", "12345")).Data(p.Call("pad", "get", "a"))
	}
	draft, _, err := builder(ledger.Fee{}).Preview(zkvm.Options{ChainID: c.ChainID})
	if err != nil {
		t.Fatal(err)
	}
	before := c.Hash()
	estimate := apptest.Query[api.Result](c, api.PathSimulate, draft.Bytes())
	if estimate.Code != 0 || estimate.JobGasUsed != 5 || !bytes.Equal(c.Hash(), before) {
		t.Fatalf("%+v", estimate)
	}
	other := p.Build(p.Pay(1, fee).Data(p.Call("pad", "put", "b=1")))
	charged := succeed(t, c, other, p.Build(builder(apptest.Fee(estimate.GasUsed, estimate.JobGasUsed))))[1]
	c.Advance(5)
	traced := apptest.Query[api.Result](c, api.PathTrace, []byte(`{"height":1,"index":1}`))
	var sum uint64
	for _, line := range traced.Gas {
		if !line.Job {
			sum += line.Gas
		}
	}
	if charged.GasUsed != estimate.GasUsed || sum != charged.GasUsed || !reflect.DeepEqual(traced.Gas, estimate.Gas) {
		t.Errorf("estimated %d, charged %d, traced %d", estimate.GasUsed, charged.GasUsed, sum)
	}
	if traced.Gas = nil; !reflect.DeepEqual(traced, charged) {
		t.Errorf("the trace is %+v and the block had %+v", traced, charged)
	}
}

func TestBadQueries(t *testing.T) {
	c, _ := start(t, 0)
	tooMany, _ := json.Marshal(api.UnspentRequest{IDs: make([]ledger.ID, api.MaxUnspentIDs+1)})
	for want, queries := range map[string][]app.Query{
		"UnknownQuery":    {{Path: "/nope"}, {}},
		"UnknownContract": {{Path: api.PathContract + "nope/get"}},
		"UnknownMethod":   {{Path: api.PathContract + "pad"}},
		"NoSuchHeight":    {{Path: api.PathStore, Data: []byte("k"), Height: 9}, {Path: api.PathTrace}, {Path: api.PathTrace, Data: []byte(`{"height":1}`)}},
		"BadQuery": {
			{Path: api.PathStore}, {Path: api.PathParams, Prove: true}, {Path: api.PathOutputs, Data: []byte("{")},
			{Path: api.PathOutputs, Data: []byte(`{"limit":5001}`)}, {Path: api.PathUnspent, Data: tooMany},
		},
	} {
		for _, q := range queries {
			if _, err := c.App.Query(t.Context(), q); fault.Of(err).Name != want {
				t.Errorf("%s: %v, want %s", q.Path, err, want)
			}
		}
	}
}

func TestGenesis(t *testing.T) {
	valid, _ := json.Marshal(api.Genesis{Version: 1, Params: api.DefaultParams()})
	machine, err := app.Open(t.TempDir(), app.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = machine.Close() }()
	for want, change := range map[string][2]string{
		"format version 3":         {`"version":1`, `"version":3`},
		"gas_per_coin":             {`"gas_per_coin":100000`, `"gas_per_coin":0`},
		"block_bytes":              {`"block_bytes":4194304`, `"block_bytes":5`},
		"which this release lacks": {`"vault"]`, `"vault","later"]`},
		"no priced operation":      {`"tx.base"`, `"tx.later"`},
		"unknown field":            {`"outputs"`, `"outpust"`},
		"genesis output 0":         {`"outputs":null`, `"outputs":[{"data":"AAAA"}]`},
		"no such contract":         {`"outputs":null`, `"contracts":{"nope":{}}`},
	} {
		if _, err := machine.Init("one", 0, bytes.Replace(valid, []byte(change[0]), []byte(change[1]), 1)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	first, err := machine.Init("one", 0, valid)
	again, errAgain := machine.Init("one", 0, valid)
	if err != nil || errAgain != nil || !bytes.Equal(first, again) {
		t.Errorf("repeating the genesis: %v, %v", err, errAgain)
	}
	if _, err := machine.Init("two", 0, valid); err == nil {
		t.Error("another chain's genesis was accepted")
	}
}

func TestAChainHostsOnlyTheContractsOfItsGenesis(t *testing.T) {
	params := api.DefaultParams()
	params.Contracts = []string{"policy"}
	c := apptest.Start(t, apptest.Config{Genesis: api.Genesis{Params: params}})
	c.Restart()
	if _, err := c.App.Query(t.Context(), app.Query{Path: api.PathContract + "vault/list"}); !errors.Is(err, contracts.ErrUnknownContract) {
		t.Error(err)
	}
}

func TestThePoolWeighsWhatAProgramExpandsTo(t *testing.T) {
	c, p := start(t, 1)
	b := p.Pay(0, fee).Push(zkvm.String(make([]byte, 5000)))
	for range 20 {
		b.Peek(0).Output(1, zkvm.NewLock(p.Key.Predicate()).Commitment())
	}
	admissions, err := c.App.Admit([][]byte{p.Build(b.Op(zkvm.OpDrop))})
	if err != nil || admissions[0].Err != nil || admissions[0].Memory < 20*5000 {
		t.Errorf("%+v, %v", admissions, err)
	}
	if err := c.App.Validate(c.Next(make([][]byte, 100_000)...)); !errors.Is(err, api.ErrBlockFull) {
		t.Errorf("a block of empty transactions: %v", err)
	}
}
