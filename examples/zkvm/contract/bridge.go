package contract

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// Bridge moves one asset from its home chain to a far one and back. Its operator
// holds the deposits and is trusted with them; all amounts are public, so anyone
// can compare what it holds with what it has imported.
type Bridge struct {
	Operator zkvm.Predicate
	Asset    zkvm.Scalar // the flavor at home
}

// FarFlavor returns the asset's flavor on the far chain.
func (br Bridge) FarFlavor() zkvm.Scalar { return zkvm.ImportedFlavor(br.Operator, br.Asset[:]) }

// Reserve is an output that the operator holds at home.
type Reserve struct {
	Output   *zkvm.Output
	Quantity uint64
}

// Deposit is a reserve that asks for an import.
type Deposit struct {
	Reserve
	To zkvm.Point // a lock's commitment, on the far chain
}

func (br Bridge) custody() guard { return guard{node: key(br.Operator)} }

func (br Bridge) atHome(quantity uint64) zkvm.Amount {
	return zkvm.Amount{Quantity: quantity, Flavor: br.Asset}
}

// Deposit hands the operator an amount, on the home chain.
func (br Bridge) Deposit(quantity uint64, to zkvm.Lock) wallet.Request {
	return br.custody().fund(br.atHome(quantity), zkvm.NewScalar(quantity), to.Commitment())
}

// FindDeposit returns a transaction's first deposit whose value is what it claims.
func (br Bridge) FindDeposit(result *zkvm.Result) (Deposit, error) {
	lock := br.custody().lock().Commitment()
	for _, out := range result.Outputs() {
		if out.Lock != lock || len(out.Items) != 3 {
			continue
		}
		claimed, _ := out.Items[1].(zkvm.Scalar)
		quantity, fits := claimed.Uint64()
		value, isValue := out.Items[0].(zkvm.Value)
		to, isPoint := out.Items[2].(zkvm.Point)
		if fits && isValue && isPoint && value == br.atHome(quantity).Value() {
			return Deposit{Reserve{out, quantity}, to}, nil
		}
	}
	return Deposit{}, fmt.Errorf("%w: it makes no deposit", ErrNotFound)
}

// Import pays a deposit out on the far chain. That ledger takes each once.
func (br Bridge) Import(d Deposit, operator zkvm.SecretKey) wallet.Request {
	return wallet.Request{Script: &wallet.Script{
		Open: func(b *zkvm.Builder) error {
			b.Import(d.Quantity, br.Operator, br.Asset[:], d.Output.ID[:]).Output(1, d.To)
			return nil
		},
		Keys: []zkvm.SecretKey{operator},
	}}
}

// Imported returns what a deposit pays on the far chain.
func (br Bridge) Imported(quantity uint64, to zkvm.Lock) Payment {
	return Payment{zkvm.Amount{Quantity: quantity, Flavor: br.FarFlavor()}, to}
}

// Export destroys an amount on the far chain, for release to a lock at home. A
// transaction must hold one export of the asset, as only the first is released.
func (br Bridge) Export(quantity uint64, to zkvm.Lock) wallet.Request {
	destination := to.Commitment()
	return wallet.Request{Script: &wallet.Script{
		Needs: []zkvm.Amount{zkvm.NewAmount(quantity, br.FarFlavor())},
		Close: func(b *zkvm.Builder) error {
			b.Export(quantity, br.Operator, br.Asset[:], destination[:])
			return nil
		},
	}}
}

// Release pays at home, out of a reserve, for the first export in a transaction
// of the far chain. What is left becomes a new reserve.
func (br Bridge) Release(from Reserve, far *zkvm.Result, operator zkvm.SecretKey) wallet.Request {
	export := br.findExport(far)
	if export == nil {
		return refuse(fmt.Errorf("%w: it exports nothing over this bridge", ErrNotFound))
	}
	if export.Quantity > from.Quantity {
		return refuse(fmt.Errorf("%w: a reserve of %d cannot cover %d", ErrTerms, from.Quantity, export.Quantity))
	}
	lock := br.custody().lock()
	return wallet.Request{Script: &wallet.Script{
		Open: func(b *zkvm.Builder) error {
			// An import of nothing has the ledger refuse a second release.
			b.Import(0, br.Operator, []byte("release"), slices.Concat(far.TxID[:], br.Asset[:])).Retire()
			b.Know(br.atHome(from.Quantity).Openings()).Input(from.Output, lock).Op(zkvm.OpSignTx)
			for range len(from.Output.Items) - 1 {
				b.Op(zkvm.OpDrop)
			}
			b.Cloak(1, br.atHome(from.Quantity-export.Quantity), br.atHome(export.Quantity))
			b.Output(1, zkvm.Point(export.Destination)).Output(1, lock.Commitment())
			return nil
		},
		Keys: []zkvm.SecretKey{operator},
	}}
}

func (br Bridge) findExport(result *zkvm.Result) *zkvm.Export {
	for _, entry := range result.Log {
		e, ok := entry.(*zkvm.Export)
		if ok && e.Bridge == br.Operator && bytes.Equal(e.Asset, br.Asset[:]) && len(e.Destination) == len(zkvm.Point{}) {
			return e
		}
	}
	return nil
}

// Released returns what an export pays on the home chain.
func (br Bridge) Released(quantity uint64, to zkvm.Lock) Payment {
	return Payment{br.atHome(quantity), to}
}

// FindReserve returns what a release left with the operator.
func (br Bridge) FindReserve(result *zkvm.Result, quantity uint64) (Reserve, error) {
	out, err := br.custody().find(result, br.atHome(quantity).Value())
	return Reserve{out, quantity}, err
}
