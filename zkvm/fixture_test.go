package zkvm_test

import (
	"errors"
	"testing"

	"github.com/quintet-chain/quintet/zkvm"
	"github.com/quintet-chain/quintet/zkvm/asm"
)

var testChain = zkvm.Options{ChainID: "test"}

// newCoin returns an output that exists nowhere: the VM alone cannot tell.
func newCoin(t testing.TB, amount zkvm.Amount) (zkvm.Coin, zkvm.SecretKey) {
	t.Helper()
	key := zkvm.NewSecretKey()
	lock := zkvm.NewLock(key.Predicate())
	return zkvm.Coin{Output: newOutput(t, lock, amount.Value()), Lock: lock, Amount: amount}, key
}

func newOutput(t testing.TB, lock zkvm.Lock, items ...zkvm.Item) *zkvm.Output {
	t.Helper()
	out, err := zkvm.NewOutput(zkvm.ID(zkvm.RandomScalar()), lock.Commitment(), items...)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func coins(quantity uint64) zkvm.Amount { return zkvm.NewAmount(quantity, zkvm.NativeFlavor()) }

// payment has two inputs, two outputs with notes, and a fee, as a wallet's does.
type payment struct {
	inputs           []zkvm.Coin
	keys             []zkvm.SecretKey
	pay, change, fee zkvm.Amount
	payee, payer     zkvm.Lock
}

const (
	noteBytes     = 105
	feeEntryBytes = 25
)

func newPayment(t testing.TB) *payment {
	t.Helper()
	p := &payment{
		pay: coins(250), change: coins(730), fee: zkvm.Amount{Quantity: 20},
		payee: zkvm.NewLock(zkvm.NewSecretKey().Predicate()), payer: zkvm.NewLock(zkvm.NewSecretKey().Predicate()),
	}
	for _, quantity := range []uint64{400, 600} {
		coin, key := newCoin(t, coins(quantity))
		p.inputs, p.keys = append(p.inputs, coin), append(p.keys, key)
	}
	return p
}

func (p *payment) builder() *zkvm.Builder {
	b := &zkvm.Builder{MinTime: 1000, MaxTime: 2000}
	b.Spend(p.inputs...).Cloak(len(p.inputs), p.pay, p.change, p.fee).Retire()
	b.Output(1, p.payer.Commitment()).Data(make([]byte, noteBytes))
	b.Output(1, p.payee.Commitment()).Data(make([]byte, noteBytes))
	return b.Data(make([]byte, feeEntryBytes))
}

func (p *payment) tx(t testing.TB) *zkvm.Tx {
	t.Helper()
	return build(t, p.builder(), p.keys...)
}

func build(t testing.TB, b *zkvm.Builder, keys ...zkvm.SecretKey) *zkvm.Tx {
	t.Helper()
	tx, _, err := b.Build(testChain, keys...)
	if err != nil {
		t.Fatal(err)
	}
	return tx
}

// judge returns the verifier's verdict on the best transaction that the prover
// can make of a program, having checked that the prover foresaw it.
func judge(t testing.TB, b *zkvm.Builder, keys ...zkvm.SecretKey) (*zkvm.Result, error) {
	t.Helper()
	preview, previewed, runErr := b.Preview(testChain)
	tx, _, proverErr := b.Build(testChain, keys...)
	if runErr != nil {
		if proverErr == nil {
			t.Fatalf("only the verifier fails: %v", runErr)
		}
		return nil, runErr
	}
	if tx == nil {
		return nil, proverErr
	}
	result, err := zkvm.Verify(tx.Bytes(), testChain)
	if (err == nil) != (proverErr == nil) {
		t.Fatalf("the prover says %v, and the verifier %v", proverErr, err)
	}
	if err == nil && (preview.Size() != tx.Size() || previewed.GasUsed != result.GasUsed || previewed.TxID != result.TxID) {
		t.Fatalf("previewed %d bytes and %+v; got %d bytes and %+v", preview.Size(), previewed, tx.Size(), result)
	}
	return result, err
}

func assemble(t testing.TB, text string) *asm.Program {
	t.Helper()
	program, err := asm.Assemble(text)
	if err != nil {
		t.Fatal(err)
	}
	return program
}

// unique starts a program that has no input.
const unique = "point:key(1) nonce signtx\n"

// judgeText judges a program that may run from time 100 to 200.
func judgeText(t testing.TB, text string) (*zkvm.Result, error) {
	t.Helper()
	program := assemble(t, unique+text)
	b := program.Builder()
	b.MinTime, b.MaxTime = 100, 200
	return judge(t, b, program.Keys...)
}

func wantError(t testing.TB, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("got error %v, want %v", got, want)
	}
}
