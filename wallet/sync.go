package wallet

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/ledger"
)

// view is a wallet's picture of the chain at one moment.
type view struct {
	state
	status  *api.Status
	now     uint64 // this machine's clock, in Unix seconds
	storage storage
	holds   *holds
	// paymentGas maps a paymentShape to its gas under the status's rules.
	paymentGas *sync.Map
	scan       uint64      // the number of the scan that made it
	checked    int64       // the height at which the outputs were last found unspent
	saved      int64       // the height of the state in storage
	dropped    []ledger.ID // the outputs that the scan under way has found spent
}

// sync returns a view that is no older than the call. Callers who arrive during
// one scan share the next.
func (w *Wallet) sync(ctx context.Context, fromStart bool) (*view, error) {
	begun := w.scans.Load()
	w.scanning.Lock()
	defer w.scanning.Unlock()
	if w.latest != nil && w.latest.scan > begun && !fromStart {
		return w.latest, nil
	}
	scan := w.scans.Add(1)
	status, err := w.client.Status(ctx)
	if err != nil {
		return nil, err
	}
	v, err := w.resume(status.ChainID)
	if err != nil {
		return nil, err
	}
	if fromStart || !v.shows(status) || w.client.Verifies() {
		if err := w.follow(ctx, &v, fromStart || status.Height < v.height); err != nil {
			return nil, err
		}
	}
	if !v.hasRules(status) {
		v.paymentGas = new(sync.Map)
	}
	v.status, v.scan, v.now = status, scan, uint64(max(time.Now().Unix(), 0))
	w.latest = &v
	return &v, nil
}

func (w *Wallet) resume(chainID string) (v view, err error) {
	if w.latest != nil && w.latest.chainID == chainID {
		return *w.latest, nil
	}
	v.storage = newStorage(w.root, w.key, chainID)
	v.holds = newHolds(v.storage)
	v.state, err = v.storage.load(chainID)
	v.saved = v.height
	return v, err
}

func (v *view) hasRules(status *api.Status) bool {
	return v.status != nil && v.status.Protocol == status.Protocol && reflect.DeepEqual(v.status.Params, status.Params)
}

// shows reports whether the view is of exactly the state that status describes.
func (v *view) shows(status *api.Status) bool {
	return v.status != nil && v.status.AppHash == status.AppHash &&
		v.status.Height == status.Height && v.height == status.Height && v.checked == status.Height
}

// follow brings a view up to date. It starts over unless the node has the very
// block that the view was scanned to: a chain that was restored or reverted
// keeps its id, and gives the same heights and sequence numbers to other things.
func (w *Wallet) follow(ctx context.Context, v *view, fromStart bool) error {
	fromStart = fromStart || v.block == client.Hash{} || v.block != w.blockHash(ctx, v.height)
	if fromStart {
		v.state = v.restart()
	}
	before := v.state
	if err := w.catchUp(ctx, v); err != nil {
		return err
	}
	if v.height >= v.peak.Height {
		v.peak = peak{}
	}
	if v.height != before.height {
		v.block = w.blockHash(ctx, v.height)
	}
	if fromStart || v.cursor != before.cursor || len(v.outputs) != len(before.outputs) || v.height-v.saved > staleBlocks {
		v.saved = v.height
		_ = v.storage.save(v.state) // a cache: a full disk must not hide a balance
	}
	// Until the state is saved, only their reservations keep a send off these.
	for _, id := range v.dropped {
		v.holds.forget(id)
	}
	v.dropped = nil
	return nil
}

// blockHash is zero if the node does not tell, as when it has pruned the block.
// That costs a full scan and no more.
func (w *Wallet) blockHash(ctx context.Context, height int64) client.Hash {
	hash, _ := w.client.BlockHash(ctx, height)
	return hash
}

// catchUp adds new outputs and drops spent ones. A block between the two steps
// could take an input whose change is not yet seen, so they repeat until they
// agree. It ends on a scan, so the view's height is the highest that it heard of.
func (w *Wallet) catchUp(ctx context.Context, v *view) error {
	// A repeat tells the node that the last block mattered. So at first anyone's
	// new output causes one, and only on a busy chain just the key's own.
	const blindRounds, maxRounds = 3, 8
	for round := 0; ; round++ {
		cursor, own := v.cursor, len(v.outputs)
		if err := w.addNew(ctx, v); err != nil {
			return err
		}
		if round > 0 && v.cursor == cursor || round >= blindRounds && len(v.outputs) == own || round == maxRounds {
			return nil
		}
		if err := w.dropSpent(ctx, v); err != nil || v.checked == v.height {
			return err
		}
	}
}

func (w *Wallet) addNew(ctx context.Context, v *view) error {
	known := idSet(v.outputs)
	v.outputs = slices.Clip(v.outputs) // earlier views share the array
	for {
		page, err := w.client.Outputs(ctx, v.cursor)
		if err != nil {
			return err
		}
		if page.Height < v.height {
			return wentBack(v.height, page.Height)
		}
		for _, output := range w.key.Scan(page.Outputs) {
			if !known[output.ID] { // a node that repeats an output must not raise the balance
				known[output.ID] = true
				v.outputs = append(v.outputs, output)
			}
		}
		v.cursor, v.height = max(v.cursor, page.Next), page.Height
		if !page.More {
			return nil
		}
	}
}

// wentBack refuses an older state, to which a new output looks spent.
func wentBack(from, to int64) error {
	return fmt.Errorf("%w: the node went back from height %d to %d", client.ErrBadAnswer, from, to)
}

func (w *Wallet) dropSpent(ctx context.Context, v *view) error {
	find := w.unspentInBitmap
	if w.client.Verifies() {
		find = w.unspentByProof
	}
	unspent, height, err := find(ctx, v)
	if err != nil {
		return err
	}
	kept := make([]Output, 0, len(v.outputs))
	for i, output := range v.outputs {
		if unspent[i] {
			kept = append(kept, output)
		} else {
			v.dropped = append(v.dropped, output.ID)
		}
	}
	v.outputs, v.checked = kept, height
	return nil
}

// unspentInBitmap reads every page up to the scan position, even for a key
// without outputs, so that its requests are those of any other wallet.
func (w *Wallet) unspentInBitmap(ctx context.Context, v *view) (unspent []bool, height int64, err error) {
	unspent, height = make([]bool, len(v.outputs)), v.height
	for after := uint64(0); ; {
		page, err := w.client.Bitmap(ctx, after)
		if err != nil {
			return nil, 0, err
		}
		if page.Height < height {
			return nil, 0, wentBack(height, page.Height)
		}
		for i, output := range v.outputs {
			unspent[i] = unspent[i] || page.Unspent(output.seq)
		}
		if after, height = page.Next, page.Height; !page.More || after >= v.cursor {
			return unspent, height, nil
		}
	}
}

// unspentByProof names the outputs to the node, as only an id has a proof.
func (w *Wallet) unspentByProof(ctx context.Context, v *view) (unspent []bool, height int64, err error) {
	if len(v.outputs) == 0 {
		return nil, v.height, nil
	}
	ids := make([]ledger.ID, len(v.outputs))
	for i, output := range v.outputs {
		ids[i] = output.ID
	}
	if unspent, height, err = w.client.Unspent(ctx, ids); err == nil && height < v.height {
		err = wentBack(v.height, height)
	}
	return unspent, height, err
}

// has reports whether all the outputs are still unspent.
func (v *view) has(outputs []Output) bool {
	return len(without(outputs, idSet(v.outputs))) == 0
}

// among returns the unspent outputs that have one of the ids.
func (v *view) among(ids []ledger.ID) []Output {
	return slices.DeleteFunc(slices.Clone(v.outputs), func(o Output) bool { return !slices.Contains(ids, o.ID) })
}
