package abci

import (
	"bytes"
	"fmt"
	"slices"
	"sync"

	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/app/api"
)

// The most that the pool holds, sponsored calls apart. Configure CometBFT's
// mempool above both: when it is the one that is full, it drops a transaction
// after telling the sender that all is well.
const (
	MaxPoolTxs   = 10_000
	MaxPoolBytes = 64 << 20
)

// maxPoolWork keeps the recheck after each block short; nobody pays for it.
const maxPoolWork = 15_000_000_000

// mempool mirrors CometBFT's, to know what its transactions have claimed.
type mempool struct {
	mu      sync.Mutex
	txs     [][]byte
	bytes   int
	work    uint64
	holders map[string][]byte // claim → transaction
}

func newMempool() *mempool { return &mempool{holders: map[string][]byte{}} }

func (p *mempool) reset() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.txs, p.bytes, p.work = nil, 0, 0
	clear(p.holders)
}

// conflict reports whether another transaction holds one of the claims.
func (p *mempool) conflict(tx []byte, admission app.Admission) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	_, err := p.holds(tx, admission.Claims)
	return err
}

func (p *mempool) holds(tx []byte, claims []string) (pooled bool, err error) {
	for _, claim := range claims {
		if holder, held := p.holders[claim]; held && bytes.Equal(holder, tx) {
			return true, nil
		} else if held {
			return false, api.ErrHeldByPool
		}
	}
	return false, nil
}

// add reserves a valid transaction's claims. One that is being rechecked
// already has its place, however full the pool is.
func (p *mempool) add(tx []byte, admission app.Admission, recheck bool) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if pooled, err := p.holds(tx, admission.Claims); pooled || err != nil {
		return err
	}
	full := len(p.txs) >= MaxPoolTxs || p.bytes+admission.Memory > MaxPoolBytes || p.work+admission.Work > maxPoolWork
	if full && !recheck && !admission.Sponsored {
		return fmt.Errorf("%w: its pool is full", api.ErrBusy)
	}
	for _, claim := range admission.Claims {
		p.holders[claim] = tx
	}
	p.txs, p.bytes, p.work = append(p.txs, tx), p.bytes+admission.Memory, p.work+admission.Work
	return nil
}

// extend returns txs, which CometBFT took from the front of the pool, followed
// by the rest of the pool.
func (p *mempool) extend(txs [][]byte) [][]byte {
	p.mu.Lock()
	defer p.mu.Unlock()
	shared := 0
	for shared < min(len(txs), len(p.txs)) && bytes.Equal(txs[shared], p.txs[shared]) {
		shared++
	}
	return slices.Concat(txs, p.txs[shared:])
}
