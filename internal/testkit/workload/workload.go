// Package workload drives a seeded, mixed load through the wallet and the
// client, and later checks any node against what was committed.
//
// The load keeps a model of its own, outlasts a node that dies and comes back,
// and does each thing exactly once. It needs a chain on which its three keys
// hold coin and pay all the fees. From protocol 2 it also moves funds through a
// vault, a purse and escrow, and no one else may leave any in a contract.
//
// A [Till] pays through the wallet API beside it, and [Books] account for a chain
// that nothing else has used.
package workload

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/wallet"
)

// The parts that the keys play.
const (
	owner    = iota // of the vault, the policy, the dataset and the contract
	customer        // whom the policy admits
	stranger        // whom it refuses
	players         // the operators follow
)

// Load is a load in progress. It is for one goroutine.
type Load struct {
	Record Record
	// OnChunk, if set, is called whenever a chunk of the dataset is committed.
	OnChunk func()
	// OnBuilt, if set, is called before any other transaction is first submitted.
	OnBuilt func()
	// Shared says that from now on others pay fees too.
	Shared bool

	ring    *wallet.Keyring
	keys    []*wallet.Key
	wallets map[int]*wallet.Wallet
	turn    int // in the agenda
}

// Record is what a load has committed, and the state that should follow from it.
// It survives JSON, and holds no secret.
type Record struct {
	Seed  uint64 `json:"seed"`
	Steps uint64 `json:"steps"`
	// Txs holds every transaction of the blocks after Start, up to Height.
	Start  int64 `json:"start"`
	Height int64 `json:"height"`
	Txs    []Tx  `json:"txs"`
	// Awaited are those whose receipt came, in blocks that are not yet recorded.
	Awaited []Tx `json:"awaited,omitempty"`
	// Uploads were sent to publish, and are in no recorded block.
	Uploads []client.Hash `json:"uploads,omitempty"`
	// Done counts each kind of work.
	Done map[string]int `json:"done,omitempty"`

	Coin    uint64                           `json:"coin"`              // of all three keys, at Start
	Foreign uint64                           `json:"foreign,omitempty"` // the fees in Txs that others paid
	Assets  map[wallet.Asset][players]uint64 `json:"assets"`
	Booked  uint64                           `json:"booked"`  // the vault's total
	Bulk    uint64                           `json:"bulk"`    // seeds its large slot
	Tally   uint64                           `json:"tally"`   // the Rholang contract's total
	Dataset uint64                           `json:"dataset"` // its id; zero until published
	Jobs    []Job                            `json:"jobs"`
	Funds   *Funds                           `json:"funds,omitempty"`   // nil while the chain runs protocol 1
	Gains   [players]int64                   `json:"gains"`             // of coin since Start, after fees
	Private uint64                           `json:"private,omitempty"` // the private dataset's id; zero until published
	Sales   []Sale                           `json:"sales,omitempty"`
	Motions []Motion                         `json:"motions,omitempty"`
}

// Tx is a committed transaction and its result.
type Tx struct {
	Hash    client.Hash `json:"hash"`
	Height  int64       `json:"height"`
	Index   int         `json:"index"`
	Code    uint32      `json:"code"`
	GasUsed uint64      `json:"gas_used"`
	Fee     uint64      `json:"fee"`
}

func txOf(receipt *client.Receipt) Tx {
	tx := Tx{Hash: receipt.Hash, Height: receipt.Height, Index: receipt.Index, GasUsed: receipt.GasUsed, Fee: receipt.Fee}
	if failure, ok := errors.AsType[*client.Error](receipt.Err); ok {
		tx.Code = failure.Code
	}
	return tx
}

// Open returns a load for the keys alice, bob and carol of a home. A new load's
// record has only a seed; a saved one goes on where it stopped.
func Open(home string, record Record) (*Load, error) {
	ring, err := wallet.OpenKeyring(home)
	if err != nil {
		return nil, err
	}
	l := &Load{Record: record, ring: ring, wallets: map[int]*wallet.Wallet{}}
	if l.Record.Done == nil {
		l.Record.Done = map[string]int{}
	}
	return l, l.addKeys(faucet.TestKeys)
}

func (l *Load) addKeys(names []string) error {
	for _, name := range names {
		key, err := l.ring.Key(name, "")
		if err != nil {
			return err
		}
		l.keys = append(l.keys, key)
	}
	return nil
}

func (l *Load) wallet(node *client.Client, player int) *wallet.Wallet {
	if w := l.wallets[player]; w == nil || w.Client() != node {
		l.wallets[player] = wallet.New(l.keys[player], node)
	}
	return l.wallets[player]
}

// Everything uses each of the five VMs, and settles.
func (l *Load) Everything(ctx context.Context, node *client.Client) error {
	for _, stage := range []func(context.Context, *client.Client) error{l.Deploy, l.Publish, l.OpenJob, l.Round, l.Settle} {
		if err := stage(ctx, node); err != nil {
			return err
		}
	}
	return nil
}

// Round takes one step of each kind.
func (l *Load) Round(ctx context.Context, node *client.Client) error {
	if _, err := l.openFunds(ctx, node); err != nil {
		return err
	}
	for range l.mix() {
		if err := l.Step(ctx, node); err != nil {
			return err
		}
	}
	return nil
}

// Step commits the next transaction of the mix, which [Load.Deploy] prepares for.
func (l *Load) Step(ctx context.Context, node *client.Client) error {
	if opened, err := l.openFunds(ctx, node); opened || err != nil {
		return err
	}
	r, mix := &l.Record, l.mix()
	kinds := uint64(len(mix))
	order := rand.New(rand.NewPCG(r.Seed, ^(r.Steps / kinds))).Perm(len(mix))
	return l.step(ctx, node, mix[order[r.Steps%kinds]])
}

func (l *Load) mix() []func(*Load, *rand.Rand) move {
	if l.Record.Funds == nil {
		return moves
	}
	return slices.Concat(moves, fundsMoves)
}

// LargeStep is a step whose commit writes more than 300 kB.
func (l *Load) LargeStep(ctx context.Context, node *client.Client) error {
	return l.step(ctx, node, (*Load).replaceBulk)
}

func (l *Load) step(ctx context.Context, node *client.Client, kind func(*Load, *rand.Rand) move) error {
	r := &l.Record
	if _, err := l.commit(ctx, node, kind(l, rand.New(rand.NewPCG(r.Seed, r.Steps)))); err != nil {
		return err
	}
	r.Steps++
	return nil
}

// Settle waits for the jobs' answers, and records all blocks up to the latest.
// Call it before a check.
func (l *Load) Settle(ctx context.Context, node *client.Client) error {
	if err := persist(ctx, func() error { return l.checkJobs(ctx, node) }); err != nil {
		return err
	}
	if err := persist(ctx, func() error { return l.awaitSales(ctx, node) }); err != nil {
		return err
	}
	return persist(ctx, func() error { return l.recordBlocks(ctx, node) })
}
