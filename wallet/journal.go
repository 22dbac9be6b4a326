package wallet

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"slices"

	"github.com/gofrs/flock"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/privatefile"
	"github.com/quintet-chain/quintet/ledger"
)

const journalDir = "journal"

// entry is all that was signed for one request. That of a request with an ID is
// a file of the journal, which only the holder of its lock writes.
type entry struct {
	ID       string        `json:"id"`
	Request  storedRequest `json:"request"`
	Attempts []attempt     `json:"attempts"`
	// Raw is the attempt that committed, or else the latest.
	Raw     []byte            `json:"raw"`
	Merges  []*client.Receipt `json:"merges,omitempty"`
	Receipt *client.Receipt   `json:"receipt,omitempty"` // without Tx, Err and Merges
	// Failure is the receipt's, or without one, the node's refusal of Raw.
	Failure *client.Error `json:"failure,omitempty"`
	// Lost says that a repeat could neither find a receipt nor share an input.
	Lost bool `json:"lost,omitempty"`

	name  string // of its files; empty without an ID
	holds *holds
}

// attempt is one signed transaction.
type attempt struct {
	Hash   client.Hash `json:"hash"`
	TxID   ledger.ID   `json:"txid"`
	Inputs []ledger.ID `json:"inputs"`
	Fee    uint64      `json:"fee"`
	Swept  *big.Int    `json:"swept,omitempty"`
}

type storedRequest struct {
	Intent   string           `json:"intent,omitempty"`
	Payments []Payment        `json:"payments,omitempty"`
	Sweep    *Sweep           `json:"sweep,omitempty"`
	Merge    *Asset           `json:"merge,omitempty"`
	Issue    []Issuance       `json:"issue,omitempty"`
	Retire   []Amount         `json:"retire,omitempty"`
	Calls    []contracts.Call `json:"calls,omitempty"`
	Gas      uint64           `json:"gas,omitempty"`
	JobGas   uint64           `json:"job_gas,omitempty"`
	MinTime  uint64           `json:"min_time,omitempty"`
	MaxTime  uint64           `json:"max_time,omitempty"`
}

func storeRequest(r Request) storedRequest {
	return storedRequest{r.Intent, r.Payments, r.Sweep, r.Merge, r.Issue, r.Retire, r.Calls, r.Gas, r.JobGas, r.MinTime, r.MaxTime}
}

func (e *entry) request() Request {
	r := e.Request
	return Request{
		ID: e.ID, Intent: r.Intent, Payments: r.Payments, Sweep: r.Sweep, Merge: r.Merge, Issue: r.Issue, Retire: r.Retire,
		Calls: r.Calls, Gas: r.Gas, JobGas: r.JobGas, MinTime: r.MinTime, MaxTime: r.MaxTime,
	}
}

// matches leaves out the gas limits, so that a repeat can correct them.
func (r storedRequest) matches(other Request) bool {
	if r.Intent != "" || other.Intent != "" {
		return r.Intent == other.Intent
	}
	sameCall := func(a, b contracts.Call) bool { return bytes.Equal(a.Encode(), b.Encode()) }
	return slices.Equal(r.Payments, other.Payments) && samePointee(r.Sweep, other.Sweep) && samePointee(r.Merge, other.Merge) &&
		slices.Equal(r.Issue, other.Issue) && slices.Equal(r.Retire, other.Retire) && slices.EqualFunc(r.Calls, other.Calls, sameCall) &&
		r.MinTime == other.MinTime && r.MaxTime == other.MaxTime
}

func samePointee[T comparable](a, b *T) bool { return a == b || a != nil && b != nil && *a == *b }

// entryName hides an id, and makes a safe file name of any.
func (s storage) entryName(id string) string {
	mac := hmac.New(sha256.New, s.key[:])
	mac.Write([]byte(id))
	return hex.EncodeToString(mac.Sum(nil)[:entryNameBytes])
}

const entryNameBytes = 20

func entryFile(name string) string { return filepath.Join(journalDir, name+".json") }

// readEntry returns an entry without attempts if there is no file. It never
// takes damage for absence, which would pay twice.
func (v *view) readEntry(name string) (*entry, error) {
	e, err := openSealed[entry](v.storage, entryFile(name))
	if err == nil && (v.storage.entryName(e.ID) != name || e.current() == nil) {
		err = fmt.Errorf("%s: %w: it is not this id's", filepath.Join(v.storage.dir, entryFile(name)), ErrDamaged)
	}
	if errors.Is(err, ErrDamaged) {
		return nil, fmt.Errorf("%w; restore it, or look in the key's history for the payment before you remove it", err)
	} else if err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	e.name, e.holds = name, v.holds
	return &e, nil
}

// lockEntry returns nil if another sender has the lock and wait is false.
func (s storage) lockEntry(ctx context.Context, name string, wait bool) (unlock func(), err error) {
	if err := privatefile.MkdirAll(filepath.Join(s.dir, journalDir)); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(s.dir, journalDir, name+lockSuffix))
	locked, err := lock.TryLock()
	if wait && !locked && err == nil {
		if locked, err = lock.TryLockContext(ctx, retryPause); err != nil {
			err = fmt.Errorf("waiting for another send of this id: %w", err)
		}
	}
	if !locked {
		return nil, err
	}
	return func() { _ = lock.Unlock() }, nil // at worst the lock lasts until the process ends
}

func (e *entry) save() error {
	if e.name == "" {
		return nil
	}
	return writeSealed(e.holds.storage, entryFile(e.name), e)
}

// secure comes before an entry that was read is broadcast: its writer may have
// died with the file in place and its name not yet on the disk.
func (e *entry) secure() error {
	return privatefile.SyncDir(filepath.Join(e.holds.storage.dir, journalDir))
}

// belongsTo is false if the entry is from another chain's journal, which knows
// nothing of what its id has paid on this one.
func (e *entry) belongsTo(v *view) bool { return e.name == "" || e.holds.storage.dir == v.storage.dir }

// current returns the attempt that Raw is, or nil.
func (e *entry) current() *attempt {
	hash := client.HashOf(e.Raw)
	if i := slices.IndexFunc(e.Attempts, func(a attempt) bool { return a.Hash == hash }); i >= 0 {
		return &e.Attempts[i]
	}
	return nil
}

// add records an attempt, which may be broadcast once this has returned.
func (e *entry) add(a attempt, raw []byte) error {
	next := *e
	next.Attempts, next.Raw = append(slices.Clip(e.Attempts), a), raw
	next.Receipt, next.Failure, next.Lost = nil, nil, false
	if e.name != "" {
		if err := e.holds.reserve(a.Inputs, e.name); err != nil {
			return err
		}
	}
	if err := next.save(); err != nil {
		return fmt.Errorf("writing the journal: %w", err)
	}
	*e = next
	return nil
}

// settle records the receipt of an attempt that was applied.
func (e *entry) settle(receipt *client.Receipt) {
	stored := *receipt
	stored.Tx, stored.Err = nil, nil
	e.Raw, e.Receipt, e.Lost = receipt.Tx, &stored, false
	e.Failure, _ = errors.AsType[*client.Error](receipt.Err)
	e.close(e.current().Inputs)
}

// close saves an outcome, and frees the inputs that were not spent. The spent
// ones stay reserved until a scan drops them.
func (e *entry) close(spent []ledger.ID) {
	if e.name == "" {
		return
	}
	_ = e.save() // a repeat would learn the outcome from the node again
	if e.Lost {
		return // the node may only lag; a send that needs the inputs asks again, and frees them
	}
	for _, a := range e.Attempts {
		for _, id := range a.Inputs {
			if !slices.Contains(spent, id) && e.holds.reserver(id) == e.name {
				e.holds.unreserve(id)
			}
		}
	}
}

// receipt is that of a settled entry.
func (e *entry) receipt() *client.Receipt {
	receipt := *e.Receipt
	receipt.Tx, receipt.Merges, receipt.Swept = e.Raw, e.Merges, e.current().Swept
	if e.Failure != nil {
		receipt.Err = e.Failure
	}
	return &receipt
}

// pins returns unspent outputs that include an input of every attempt, so that
// a transaction that spends them excludes all those. ok is false if there are
// none: then an attempt may have committed.
func (e *entry) pins(v *view) (pinned []Output, ok bool) {
	for _, a := range e.Attempts {
		unspent := v.among(a.Inputs)
		if len(unspent) == 0 {
			return nil, false
		}
		if len(without(unspent, idSet(pinned))) == len(unspent) {
			pinned = append(pinned, unspent[0])
		}
	}
	return pinned, true
}
