package contract

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// node is a predicate tree. A mistake anywhere below it surfaces in err.
type node struct {
	predicate   zkvm.Predicate
	program     []byte
	left, right *node
	err         error
}

func key(public zkvm.Predicate) *node { return &node{predicate: public} }

// salted starts a program that cannot be guessed. Adding zero reduces the salt:
// a counterparty's unreduced one would make a program that never runs.
func salted(salt zkvm.Scalar) *zkvm.Builder {
	return new(zkvm.Builder).Push(salt.Add(zkvm.Scalar{})).Op(zkvm.OpDrop)
}

func program(b *zkvm.Builder) *node {
	code, err := b.Program()
	return &node{predicate: zkvm.ProgramPredicate(code), program: code, err: err}
}

func either(left, right *node) *node {
	predicate, err := zkvm.Or(left.predicate, right.predicate)
	return &node{predicate: predicate, left: left, right: right, err: errors.Join(left.err, right.err, err)}
}

func (n *node) holds(leaf *node) bool {
	return n != nil && (n.predicate == leaf.predicate || n.left.holds(leaf) || n.right.holds(leaf))
}

// guard is a predicate tree as the lock of an output.
type guard struct {
	*node
	salt zkvm.Scalar
}

func (g guard) lock() zkvm.Lock { return zkvm.Lock{Predicate: g.predicate, Blinding: g.salt} }

// fund stores an amount of the wallet's, and after it the given items.
func (g guard) fund(amount zkvm.Amount, items ...zkvm.Item) wallet.Request {
	return wallet.Request{Script: &wallet.Script{
		Needs: []zkvm.Amount{amount},
		Close: func(b *zkvm.Builder) error {
			b.Push(items...).Output(1+len(items), g.lock().Commitment())
			return g.err
		},
	}}
}

// find returns the output that has this lock and exactly this payload.
func (g guard) find(result *zkvm.Result, payload ...zkvm.Item) (*zkvm.Output, error) {
	if g.err != nil {
		return nil, g.err
	}
	want := (&zkvm.Output{Items: payload, Lock: g.lock().Commitment()}).Bytes()
	for _, out := range result.Outputs() {
		if bytes.Equal(out.Bytes(), want) {
			return out, nil
		}
	}
	return nil, fmt.Errorf("%w: no output has the agreed lock and payload", ErrNotFound)
}

// call spends an output by one of the tree's programs, which finds the arguments
// below the payload.
func (g guard) call(b *zkvm.Builder, out *zkvm.Output, leaf *node, arguments ...zkvm.Item) error {
	b.Push(arguments...).Input(out, g.lock())
	for n := g.node; n.left != nil; {
		if n.left.holds(leaf) {
			b.Left(n.left.predicate, n.right.predicate)
			n = n.left
		} else {
			b.Right(n.left.predicate, n.right.predicate)
			n = n.right
		}
	}
	b.Call(leaf.program)
	return g.err
}

// release takes an output's value into the wallet by a program that signer must sign for.
func (g guard) release(out *zkvm.Output, amount zkvm.Amount, leaf *node, signer zkvm.SecretKey, arguments ...zkvm.Item) *wallet.Script {
	return &wallet.Script{
		Open:   func(b *zkvm.Builder) error { return g.call(b.Know(amount.Openings()), out, leaf, arguments...) },
		Brings: []wallet.Flow{gain(amount)},
		Keys:   []zkvm.SecretKey{signer},
	}
}

// reclaim takes an output's value into the wallet by the tree's left key. To
// everyone else that looks like a plain key: the right branch stays hidden.
func (g guard) reclaim(out *zkvm.Output, amount zkvm.Amount, owner zkvm.SecretKey) wallet.Request {
	return wallet.Request{Script: &wallet.Script{
		Open: func(b *zkvm.Builder) error {
			b.Know(amount.Openings()).Input(out, g.lock()).Op(zkvm.OpSignTx)
			for range len(out.Items) - 1 {
				b.Op(zkvm.OpDrop)
			}
			return g.err
		},
		Brings: []wallet.Flow{gain(amount)},
		Keys:   []zkvm.SecretKey{owner.Or(g.right.predicate)},
	}}
}

func gain(a zkvm.Amount) wallet.Flow {
	return wallet.Flow{Asset: wallet.Asset(a.Flavor), Amount: a.Quantity}
}

func debt(a zkvm.Amount) wallet.Flow {
	return wallet.Flow{Asset: wallet.Asset(a.Flavor), Amount: a.Quantity, Owed: true}
}

// refuse returns a request that fails with err when it is sent.
func refuse(err error) wallet.Request {
	return wallet.Request{Script: &wallet.Script{Open: func(*zkvm.Builder) error { return err }}}
}

// requireNonNegative consumes a variable.
func requireNonNegative(b *zkvm.Builder) *zkvm.Builder { return b.ZkRange(64).Op(zkvm.OpDrop) }

// notBefore requires mintime ≥ t; the ledger then requires that time has come.
func notBefore(b *zkvm.Builder, t uint64) *zkvm.Builder {
	return requireNonNegative(b.Push(zkvm.NewScalar(t).Neg()).Op(zkvm.OpConst, zkvm.OpMinTime, zkvm.OpZkAdd))
}

// notAfter requires maxtime ≤ t.
func notAfter(b *zkvm.Builder, t uint64) *zkvm.Builder {
	return requireNonNegative(b.Push(zkvm.NewScalar(t)).Op(zkvm.OpConst, zkvm.OpMaxTime, zkvm.OpZkNeg, zkvm.OpZkAdd))
}
