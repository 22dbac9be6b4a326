package contracts_test

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/zkvm"
)

const left, right = hosttest.Bank("left"), hosttest.Bank("right")

type step = hosttest.Step

var payer, stranger = hosttest.Key("payer"), hosttest.Key("stranger")

func coin(n uint64) contracts.Amount { return contracts.Amount{Amount: n} }

func paying(call contracts.Call, funds ...contracts.Amount) *contracts.Call {
	call.Caller, call.Funds = payer, funds
	return &call
}

func atLeast(call *contracts.Call, floors ...contracts.Amount) *contracts.Call {
	call.MinOut = floors
	return call
}

// banks starts with 100 coin in left/till and in right/till.
func banks(t *testing.T) *hosttest.Chain {
	chain := hosttest.New(t, left, right)
	for _, bank := range []hosttest.Bank{left, right} {
		if _, err := chain.Calls(*paying(bank.Do(step{Op: "move", To: "till", Amount: coin(100)}), coin(100))); err != nil {
			t.Fatal(err)
		}
	}
	return chain
}

func TestFundsEndWhereTheyShould(t *testing.T) {
	gold := contracts.AccountName{Contract: "left", ID: "till"}.Asset("gold")
	take := func(n uint64) step { return step{Op: "move", To: "till", Amount: coin(n)} }
	give := func(n uint64) step { return step{Op: "move", From: "till", Amount: coin(n)} }
	mint := func(to string, n uint64) step {
		return step{Op: "mint", From: "till", To: to, Name: "gold", Amount: coin(n)}
	}
	burn := func(from string, n uint64) step {
		return step{Op: "burn", From: "till", To: from, Name: "gold", Amount: coin(n)}
	}
	pay := func(to contracts.Key, n uint64) step { return step{Op: "pay", From: "till", Key: to, Amount: coin(n)} }
	try := func(s step) step { s.Try = true; return s }
	nested := func(from string, call *contracts.Call) step { return step{Op: "call", From: from, Call: call} }
	fail := step{Op: "fail"}
	var many []step
	for i := range contracts.MaxReturnedAssets {
		many = append(many, step{Op: "mint", From: "till", Name: fmt.Sprint(i), Amount: coin(1)})
	}
	// Each call carries 10 coin. A failure leaves {100, 100, 10}.
	type ending struct{ left, right, payer, stranger, goldPaid, goldSupply uint64 }
	chain := banks(t)
	for _, c := range []struct {
		name  string
		steps []step
		floor []contracts.Amount
		want  ending
		err   error
	}{
		{name: "untaken funds return", want: ending{100, 100, 10, 0, 0, 0}},
		{name: "part is taken", steps: []step{take(7)}, want: ending{107, 100, 3, 0, 0, 0}},
		{name: "more is paid back", steps: []step{give(5)}, want: ending{95, 100, 15, 0, 0, 0}},
		{name: "a stranger is paid", steps: []step{take(10), pay(stranger, 110)}, want: ending{0, 100, 0, 110, 0, 0}},
		{name: "a move to itself", steps: []step{{Op: "move", From: "till", To: "till", Amount: coin(60)}}, want: ending{100, 100, 10, 0, 0, 0}},
		{name: "mint and burn", steps: []step{take(10), mint("", 9), burn("", 2)}, want: ending{110, 100, 0, 0, 7, 7}},
		{name: "the floor counts all that the caller gets", steps: []step{take(4), pay(payer, 1)}, floor: hosttest.Coins(7), want: ending{103, 100, 7, 0, 0, 0}},
		{name: "a nested call pays and is paid", steps: []step{nested("till", paying(right.Do(take(20), give(5)), coin(30)))}, want: ending{85, 115, 10, 0, 0, 0}},
		{name: "attached funds pass on", steps: []step{nested("", paying(right.Do(take(6)), coin(8)))}, want: ending{100, 106, 4, 0, 0, 0}},
		{name: "a nested failure is undone alone", steps: []step{take(1), try(nested("", paying(right.Do(take(6), pay(stranger, 3), fail), coin(8))))}, want: ending{101, 100, 9, 0, 0, 0}},
		{name: "a nested floor undoes the call", steps: []step{try(nested("till", atLeast(paying(right.Do(take(6)), coin(8)), coin(3))))}, want: ending{100, 100, 10, 0, 0, 0}},
		{name: "a refused payee costs nothing", steps: []step{try(step{Op: "pay", Key: contracts.Key{1}, Amount: coin(4)})}, want: ending{100, 100, 10, 0, 0, 0}},

		{name: "a late failure", steps: []step{take(10), pay(stranger, 50), mint("", 5), fail}, err: hosttest.ErrStep},
		{name: "more than was sent", steps: []step{take(11)}, err: contracts.ErrBalance},
		{name: "more than is held", steps: []step{pay(stranger, 101)}, err: contracts.ErrBalance},
		{name: "nested funds that are not held", steps: []step{nested("till", paying(right.Do(), coin(101)))}, err: contracts.ErrBalance},
		{name: "nested funds listed twice", steps: []step{nested("till", paying(right.Do(), coin(1), coin(1)))}, err: contracts.ErrBadArguments},
		{name: "burning what is not held", steps: []step{mint("other", 5), burn("till", 5)}, err: contracts.ErrBalance},
		{name: "another contract's gold is not this gold", steps: []step{nested("", paying(right.Do(mint("", 5)))), burn("", 5)}, err: contracts.ErrBalance},
		{name: "the supply overflows", steps: []step{mint("a", math.MaxUint64), mint("b", 1)}, err: contracts.ErrOverflow},
		{name: "below the floor", steps: []step{take(4), pay(stranger, 1)}, floor: hosttest.Coins(7), err: contracts.ErrBelowMinOut},
		{name: "a floor on an asset that never comes", floor: []contracts.Amount{{Asset: gold, Amount: 1}}, err: contracts.ErrBelowMinOut},
		{name: "a lent name is paid nothing", steps: []step{{Op: "lend", Call: paying(right.Do(give(1)))}}, err: contracts.ErrNoPayer},
		{name: "a key of zeros", steps: []step{pay(contracts.Key{}, 1)}, err: contracts.ErrBadPayee},
		{name: "bytes that are no key", steps: []step{pay(contracts.Key{1}, 1)}, err: contracts.ErrBadPayee},
		{name: "an id that reaches into another's", steps: []step{{Op: "move", To: "a/b", Amount: coin(1)}}, err: contracts.ErrBadName},
		{name: "attached funds mint nothing", steps: []step{{Op: "mint", Name: "gold", Amount: coin(1)}}, err: contracts.ErrBadArguments},
		{name: "too many assets", steps: many, err: contracts.ErrTooLarge},
	} {
		t.Run(c.name, func(t *testing.T) {
			chain := chain // failures can share one
			if c.err == nil {
				chain = banks(t)
			} else {
				c.want = ending{left: 100, right: 100, payer: chain.Paid(payer, contracts.Coin) + 10}
			}
			if _, err := chain.Calls(*atLeast(paying(left.Do(c.steps...), coin(10)), c.floor...)); !errors.Is(err, c.err) {
				t.Fatalf("got %v, want %v", err, c.err)
			}
			got := ending{
				chain.Balance("left", "till", contracts.Coin), chain.Balance("right", "till", contracts.Coin),
				chain.Paid(payer, contracts.Coin), chain.Paid(stranger, contracts.Coin), chain.Paid(payer, gold), chain.Supply(gold),
			}
			if got != c.want {
				t.Errorf("got %+v, want %+v", got, c.want)
			}
		})
	}
}

func TestBalancesDoNotOverflow(t *testing.T) {
	chain, all := banks(t), coin(math.MaxUint64)
	for _, s := range []step{{Op: "move", To: "till", Amount: all}, {Op: "move", From: "till", Amount: coin(1)}} {
		outcome, err := chain.Calls(*paying(left.Do(s), all))
		if !errors.Is(err, contracts.ErrOverflow) || len(outcome.Payouts) != 1 || outcome.Payouts[0].Amount != all.Amount {
			t.Errorf("%+v: got %v and %+v", s, err, outcome.Payouts)
		}
	}
}

func TestEveryGasLimitKeepsFundsWhole(t *testing.T) {
	chain := banks(t)
	first := *paying(left.Do(step{Op: "move", To: "till", Amount: coin(3)}, step{Op: "mint", From: "till", Name: "gold", Amount: coin(1)}), coin(5))
	second := *paying(right.Do(step{Op: "pay", Key: stranger, Amount: coin(6)}), coin(7))
	second.Caller = stranger
	before := chain.Holdings()
	for chain.GasLimit = 0; ; chain.GasLimit += 9_000 {
		outcome, err := chain.Calls(first, second)
		if err == nil {
			break
		}
		p := outcome.Payouts
		if !errors.Is(err, gas.ErrOutOfGas) || len(p) != 2 || p[0].To != payer || p[0].Amount != 5 || p[1].To != stranger || p[1].Amount != 7 ||
			len(outcome.Events) != 2 || !slices.Equal(chain.Holdings(), before) {
			t.Fatalf("with %d gas: %v, %+v, %+v", chain.GasLimit, err, outcome, chain.Holdings())
		}
	}
	seen := map[[32]byte]bool{}
	for _, payout := range chain.Payouts() {
		if seen[payout.Output] {
			t.Fatalf("two payouts are the output %s", payout.Output)
		}
		seen[payout.Output] = true
	}
}

func TestAHookRefundsWhoeverPaid(t *testing.T) {
	escrow := right.Do(step{Op: "move", To: "escrow", Amount: coin(8)}, step{Op: "owe", From: "escrow", Amount: coin(8)})
	from := func(id string) step { return step{Op: "call", From: id, Call: paying(escrow, coin(8))} }
	fill := step{Op: "move", To: "till", Amount: coin(math.MaxUint64 - 92)}
	for name, c := range map[string]struct {
		call       *contracts.Call
		till, paid uint64
	}{
		"a key":            {paying(escrow, coin(8)), 100, 8},
		"attached funds":   {paying(left.Do(from("")), coin(8)), 100, 8},
		"an account":       {paying(left.Do(from("till"))), 100, 0},
		"one that is full": {paying(left.Do(from("till"), fill), fill.Amount), math.MaxUint64, 8},
	} {
		chain := banks(t)
		if _, err := chain.Calls(*c.call); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		events := chain.EndBlock(1)
		till, paid := chain.Balance("left", "till", contracts.Coin), chain.Paid(payer, contracts.Coin)
		if till != c.till || paid != c.paid || chain.Balance("right", "escrow", contracts.Coin) != 0 {
			t.Errorf("%s: the account has %d and the key %d, after %v", name, till, paid, events)
		}
	}
}

func TestOnlyASignerOrAPayingAccountIsAPrincipal(t *testing.T) {
	chain, who := banks(t), paying(right.Do(step{Op: "who"}))
	till := contracts.AccountName{Contract: "left", ID: "till"}.Principal()
	for name, c := range map[string]struct {
		call *contracts.Call
		want []byte
	}{
		"a signer":       {who, payer[:]},
		"an account":     {paying(left.Do(step{Op: "call", From: "till", Call: who})), till[:]},
		"attached funds": {paying(left.Do(step{Op: "call", Call: who})), nil},
		"a lent name":    {paying(left.Do(step{Op: "lend", Call: who})), nil},
	} {
		if outcome, err := chain.Calls(*c.call); err != nil || !bytes.Equal(outcome.Returns[0], c.want) {
			t.Errorf("%s: got %x, %v", name, outcome.Returns, err)
		}
	}
}

func TestNeitherAQueryNorProtocol1MovesFunds(t *testing.T) {
	chain, call := banks(t), *paying(left.Do(step{Op: "pay", From: "till", Key: payer, Amount: coin(1)}))
	if _, err := chain.Query("left", "do", call.Args); !errors.Is(err, contracts.ErrReadOnly) {
		t.Errorf("a query: %v", err)
	}
	chain.Protocol = protocol.Versions[0]
	if _, err := chain.Calls(call); !errors.Is(err, contracts.ErrNoFunds) {
		t.Errorf("protocol 1: %v", err)
	}
}

func TestACallsFundsHaveOneEncoding(t *testing.T) {
	good := *atLeast(paying(left.Do(), coin(1), contracts.Amount{Asset: contracts.Asset{7}, Amount: math.MaxUint64}), coin(2))
	if decoded, err := contracts.DecodeCall(good.Encode()); err != nil || !reflect.DeepEqual(decoded, good) {
		t.Errorf("got %+v, %v", decoded, err)
	}
	var many []contracts.Amount
	for i := range contracts.MaxFunds + 1 {
		many = append(many, contracts.Amount{Asset: contracts.Asset{byte(i)}, Amount: 1})
	}
	noKey, plain := good, paying(left.Do()).Encode()
	noKey.Caller = contracts.Key{1}
	for name, entry := range map[string][]byte{
		"zero":             paying(left.Do(), coin(0)).Encode(),
		"a floor of zero":  atLeast(paying(left.Do()), coin(0)).Encode(),
		"twice":            paying(left.Do(), coin(1), coin(2)).Encode(),
		"too many":         paying(left.Do(), many...).Encode(),
		"an unreduced id":  paying(left.Do(), contracts.Amount{Asset: contracts.Asset{31: 0xff}, Amount: 1}).Encode(),
		"no key to refund": noKey.Encode(),
		"empty lists":      slices.Insert(plain, 33, 0, 0, 0),
		"cut short":        good.Encode()[:60],
	} {
		if _, err := contracts.DecodeCall(entry); !errors.Is(err, contracts.ErrMalformedCall) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// Wallets in any language must derive these, so they never change.
func TestDerivationsAreFixed(t *testing.T) {
	account := contracts.AccountName{Contract: "vault", ID: "index"}
	note := contracts.PayoutNote{To: payer, Amount: contracts.Amount{Asset: account.Asset("share"), Amount: 1 << 40}, TxID: contracts.BlockTxID("chain", 7), Index: 3}
	got, err := note.Coin()
	if err != nil {
		t.Fatal(err)
	}
	key := zkvm.SecretKey(zkvm.Scalar(sha256.Sum256([]byte("payer"))).Add(note.Offset()))
	plain, err := zkvm.NewOutput(note.TxID, zkvm.Lock{Predicate: key.Predicate()}.Commitment(), note.Amount.Opening().Value())
	if err != nil || plain.ID != got.Output.ID {
		t.Errorf("ZkVM makes the output %+v (%v), and the host %+v", plain, err, got.Output)
	}
	for _, c := range [][2]string{
		{note.Amount.Asset.String(), "dadb9b05130913e23616661dba5d396d1cd9fd754d0bfcb3190862a3fc12cb0d"},
		{account.Principal().String(), "3d0362444b361e94908b4fbbbbbb3d0963aea1fc93896a9a239549e04ba04807"},
		{got.Output.ID.String(), "f49cb99e99e200277e296f570330579799f11283ffe262799d230f8614e242dc"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}
