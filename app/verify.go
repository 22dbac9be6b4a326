package app

import (
	"crypto/sha256"
	"fmt"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/zkvm"
)

const (
	// A batch is settled when it reaches either size, which bounds its memory.
	// A longer one would share little more, and outgrow the processor's cache.
	maxBatchTxs = 64
	maxBatchGas = 1_000_000_000
	// A batch multiplies all the generators of its largest proof, and gas counts on
	// sharing that. So proofs of more multipliers than this wait for each other.
	maxSmallProof = 512
	// minShare is the fewest transactions worth another core: a batch shares
	// most of its work, and splitting it repeats that part.
	minShare = 16
	// maxCacheBytes is well above what a full mempool and a block hold together.
	maxCacheBytes = 96 << 20
)

// effort bounds one round of verification. Transactions that it does not reach
// come back with [api.ErrBusy].
type effort struct {
	gas         int64
	stopOnFault bool
	oneCore     bool // for work that nobody pays for
}

var unbounded = effort{gas: math.MaxInt64}

// verdictKey holds all that a cached verdict depends on: the chain's rules and
// prices, and the full bytes, since the txid leaves out proof and signature.
type verdictKey struct{ chain, tx [32]byte }

// verification is one round, shared by its workers.
type verification struct {
	chain       *chain
	raws        [][]byte
	txs         []*transaction
	gasLeft     atomic.Int64
	stopOnFault bool
}

// verify returns each transaction, fully checked but for the state. Bytes that
// this node has verified before are not verified again.
func (a *App) verify(c *chain, raws [][]byte, limit effort) []*transaction {
	v := &verification{chain: c, raws: raws, txs: make([]*transaction, len(raws)), stopOnFault: limit.stopOnFault}
	v.gasLeft.Store(limit.gas)
	keys := make([]verdictKey, len(raws))
	var fresh []int
	for i, raw := range raws {
		keys[i] = verdictKey{c.digest, sha256.Sum256(raw)}
		if v.txs[i], _ = a.verified.Get(keys[i]); v.txs[i] == nil {
			fresh = append(fresh, i)
		}
	}
	a.counters.cacheHits.Add(uint64(len(raws) - len(fresh)))
	start := time.Now()
	workers := min(runtime.GOMAXPROCS(0), (len(fresh)+minShare-1)/minShare)
	if limit.oneCore {
		workers = min(workers, 1)
	}
	var done sync.WaitGroup
	for w := range workers {
		done.Go(func() { v.work(fresh[w*len(fresh)/workers : (w+1)*len(fresh)/workers]) })
	}
	done.Wait()
	a.counters.verifying.Add(int64(time.Since(start)))
	for _, i := range fresh {
		if v.txs[i].key = keys[i]; v.txs[i].err == nil {
			a.verified.Add(keys[i], v.txs[i], v.txs[i].weight())
			a.counters.verified.Add(1)
		}
	}
	return v.txs
}

// forget drops transactions that are unlikely to be verified again.
func (a *App) forget(txs ...*transaction) {
	for _, tx := range txs {
		a.verified.Remove(tx.key)
	}
}

// batch is transactions whose checks are still to be settled.
type batch struct {
	indexes []int
	checks  []*zkvm.Checks
	gas     uint64
}

func (v *verification) settle(b *batch) {
	if len(b.indexes) == 0 {
		return
	}
	for i, err := range v.verifyBatch(b.indexes, b.checks) {
		v.txs[b.indexes[i]].err = err
		v.noteFault(err)
	}
	*b = batch{}
}

func (v *verification) work(indexes []int) {
	var small, large batch
	for _, i := range indexes {
		if v.gasLeft.Load() < 0 {
			v.txs[i] = &transaction{err: api.ErrBusy}
			continue
		}
		tx, pending := v.chain.parse(v.raws[i], nil)
		if tx.err == nil {
			tx.err = v.chain.checkFee(tx)
		}
		v.txs[i] = tx
		v.gasLeft.Add(-int64(tx.intrinsic))
		if v.noteFault(tx.err); tx.err != nil {
			continue
		}
		b := &small
		if tx.multipliers > maxSmallProof {
			b = &large
		}
		b.indexes, b.checks, b.gas = append(b.indexes, i), append(b.checks, pending), b.gas+tx.intrinsic
		if len(b.indexes) == maxBatchTxs || b.gas >= maxBatchGas {
			v.settle(b)
		}
	}
	v.settle(&small)
	v.settle(&large)
}

func (v *verification) noteFault(err error) {
	if err != nil && v.stopOnFault {
		v.gasLeft.Store(-1)
	}
}

// verifyBatch keeps a panic to the transaction that causes it: the batch's
// checks are spoilt then, so each transaction starts again, alone.
func (v *verification) verifyBatch(indexes []int, checks []*zkvm.Checks) (verdicts []error) {
	defer func() {
		if cause := recover(); cause != nil && len(indexes) == 1 {
			verdicts = []error{fmt.Errorf("internal error in the transaction's checks: %v", cause)}
		} else if cause != nil {
			for _, i := range indexes {
				_, alone := v.chain.parse(v.raws[i], nil)
				verdicts = append(verdicts, v.verifyBatch([]int{i}, []*zkvm.Checks{alone})...)
			}
		}
	}()
	return zkvm.VerifyBatch(checks)
}
