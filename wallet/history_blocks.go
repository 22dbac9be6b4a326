package wallet

import (
	"context"
	"encoding/binary"
	"fmt"
	"math/big"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

// blocksAtOnce is how many blocks a wallet fetches and scans side by side.
const blocksAtOnce = 8

// updateIndex reads the blocks that the index lacks.
func (w *Wallet) updateIndex(ctx context.Context, fromStart bool) error {
	status, err := w.client.Status(ctx)
	if err != nil {
		return err
	}
	if w.index == nil || w.index.chainID != status.ChainID || fromStart {
		if w.index, err = loadIndex(newStorage(w.root, w.key, status.ChainID), status.ChainID, fromStart); err != nil {
			return err
		}
	}
	if abandoned, err := w.indexAbandoned(ctx, status); err != nil {
		return err
	} else if abandoned {
		return w.updateIndex(ctx, true)
	}
	x := w.index
	defer x.checkpoint()
	for x.Next <= status.Height {
		failure := w.readBlocks(ctx, min(status.Height, x.Next+blocksAtOnce-1))
		if failure == nil {
			continue
		}
		earliest, err := w.client.EarliestHeight(ctx)
		if err != nil || earliest <= x.Next || x.Next == 0 {
			return failure
		}
		if err := w.bridgeGap(ctx, earliest); err != nil {
			return err
		}
	}
	return nil
}

// indexAbandoned reports whether the chain has left the index's last block.
func (w *Wallet) indexAbandoned(ctx context.Context, status *api.Status) (bool, error) {
	x := w.index
	if x.Block == (client.Hash{}) {
		return false, nil
	}
	hash, failure := w.client.BlockHash(ctx, x.Next-1)
	if failure == nil {
		return hash != x.Block, nil
	}
	earliest, err := w.client.EarliestHeight(ctx)
	switch {
	case err != nil:
		return false, err
	case x.Next-1 < earliest:
		return false, nil
	case x.Next-1 <= status.Height:
		return false, failure
	case earliest > 1: // starting over would lose entries that this node cannot give again
		return false, wentBack(x.Next-1, status.Height)
	}
	return true, nil
}

// bridgeGap learns the outputs from missing blocks that are still unspent.
func (w *Wallet) bridgeGap(ctx context.Context, to int64) error {
	v, err := w.sync(ctx, false)
	if err != nil {
		return err
	}
	for _, output := range v.outputs {
		w.index.Owned[output.ID] = Amount{output.Asset, output.Amount}
	}
	w.index.skip(to)
	return nil
}

// scannedTx is an applied transaction, with the outputs that it gave the key.
type scannedTx struct {
	*client.Receipt
	log      []zkvm.Entry
	inputs   []ledger.ID
	received []Output
}

func (w *Wallet) readBlocks(ctx context.Context, last int64) error {
	x := w.index
	if x.Next == 0 {
		return w.readGenesis(ctx)
	}
	blocks, scanned := make([]*client.Block, last-x.Next+1), make([][]scannedTx, last-x.Next+1)
	var readers errgroup.Group
	for i := range blocks {
		readers.Go(func() (err error) {
			if blocks[i], err = w.client.Block(ctx, x.Next+int64(i)); err == nil {
				scanned[i], err = w.scanBlock(x.chainID, blocks[i])
			}
			return err
		})
	}
	if err := readers.Wait(); err != nil {
		return err
	}
	identity := w.key.Identity()
	for i, block := range blocks {
		at := Cursor{height: block.Height, block: binary.BigEndian.Uint32(block.Hash[:])}
		for _, tx := range scanned[i] {
			at.tx = uint32(tx.Index) + 1
			x.append(at, block.Time, tx.TxID, x.apply(identity, tx))
		}
		at.tx = uint32(len(block.Receipts)) + 1
		x.append(at, block.Time, contracts.BlockTxID(x.chainID, block.Height), x.payouts(identity, payoutsIn(block.Events)))
		x.Next, x.Block, x.unsaved = block.Height+1, block.Hash, x.unsaved+1+len(block.Receipts)
	}
	return nil
}

func (w *Wallet) readGenesis(ctx context.Context) error {
	outputs, start, err := w.client.GenesisOutputs(ctx)
	if err != nil {
		return err
	}
	x := w.index
	for i, output := range w.key.Scan(outputs) {
		x.Owned[output.ID] = Amount{output.Asset, output.Amount}
		x.append(Cursor{tx: uint32(i) + 1}, start, api.GenesisTxID(x.chainID, int(output.seq-1)), []Movement{move(In, KindGenesis, x.Owned[output.ID])})
	}
	x.Next, x.unsaved = 1, len(outputs)
	return nil
}

func (w *Wallet) scanBlock(chainID string, block *client.Block) (txs []scannedTx, err error) {
	var outputs []ledger.Output
	maker := map[ledger.ID]int{}
	for _, receipt := range block.Receipts {
		if !receipt.Applied {
			continue
		}
		result, effects, err := readEffects(chainID, receipt.Tx)
		if err != nil {
			return nil, fmt.Errorf("%w: transaction %s: %w", client.ErrBadAnswer, receipt.Hash, err)
		}
		for _, output := range effects.Outputs {
			outputs, maker[output.ID] = append(outputs, output), len(txs)
		}
		txs = append(txs, scannedTx{Receipt: receipt, log: result.Log, inputs: effects.Inputs})
	}
	for _, output := range w.key.Scan(outputs) {
		tx := &txs[maker[output.ID]]
		tx.received = append(tx.received, output)
	}
	return txs, nil
}

func readEffects(chainID string, raw []byte) (*zkvm.Result, *ledger.Effects, error) {
	tx, err := zkvm.ParseTx(raw)
	if err != nil {
		return nil, nil, err
	}
	// Votes may have made the block's prices up to ten times lower.
	result, _, err := zkvm.Run(tx, zkvm.Options{ChainID: chainID, Meter: gas.NewMeter(16 * zkvm.MaxGas)})
	if err != nil {
		return nil, nil, err
	}
	effects, err := ledger.ReadLog(result)
	return result, effects, err
}

// payoutsIn reads the payouts of contracts' hooks, which no receipt lists.
func payoutsIn(events []contracts.Event) (payouts []contracts.Payout) {
	for _, event := range events {
		if event.Type != "funds_payout" {
			continue
		}
		var p contracts.Payout
		for _, a := range event.Attributes { // one that does not parse leaves a payout to nobody, or of nothing
			switch a.Key {
			case "to":
				p.To, _ = contracts.ParseKey(a.Value)
			case "asset":
				p.Asset, _ = ParseAsset(a.Value)
			case "amount":
				p.Amount, _ = strconv.ParseUint(a.Value, 10, 64)
			case "output":
				_ = p.Output.UnmarshalText([]byte(a.Value))
			}
		}
		payouts = append(payouts, p)
	}
	return payouts
}

func (x *index) append(at Cursor, when time.Time, txid ledger.ID, movements []Movement) {
	for _, m := range movements {
		at.nth++
		m.Cursor, m.Height, m.Time, m.TxID = at, at.height, when.UTC(), txid
		x.Tail = append(x.Tail, record{Movement: m})
	}
}

func move(direction Direction, kind Kind, value Amount) Movement {
	return Movement{Direction: direction, Kind: kind, Asset: value.Asset, Amount: new(big.Int).SetUint64(value.Amount)}
}
