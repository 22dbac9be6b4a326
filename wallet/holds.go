package wallet

import (
	"encoding/hex"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/gofrs/flock"

	"github.com/quintet-chain/quintet/internal/privatefile"
	"github.com/quintet-chain/quintet/ledger"
)

// holds keeps concurrent sends off each other's outputs.
//
// An output is held while a transaction that spends it is in flight. Between
// processes a hold is a file lock, so it ends with its process and no crash can
// strand funds. An output is earmarked once a transaction that spends it has
// left as a file; it stays spendable, but is chosen last. An output is reserved
// while a transaction in the journal spends it, even after a crash: were another
// to take it, that id's outcome could no longer be told.
type holds struct {
	storage storage

	mu        sync.Mutex
	held      map[ledger.ID]*flock.Flock // the lock is nil for a wallet in memory
	earmarked map[ledger.ID][]promise    // only for a wallet in memory
}

const (
	lockSuffix    = ".lock"
	earmarkSuffix = ".earmark"
	reserveSuffix = ".reserved"
)

func newHolds(s storage) *holds {
	return &holds{storage: s, held: map[ledger.ID]*flock.Flock{}, earmarked: map[ledger.ID][]promise{}}
}

func (h *holds) path(id ledger.ID, suffix string) string {
	return filepath.Join(h.storage.dir, id.String()+suffix)
}

// take holds all the outputs, or none and returns those that others hold.
func (h *holds) take(outputs []Output) (busy []ledger.ID, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	var taken []Output
	for _, output := range outputs {
		var free bool
		if free, err = h.takeOne(output.ID); err != nil {
			break
		}
		if free {
			taken = append(taken, output)
		} else {
			busy = append(busy, output.ID)
		}
	}
	if len(taken) < len(outputs) {
		h.releaseLocked(taken)
	}
	return busy, err
}

func (h *holds) takeOne(id ledger.ID) (bool, error) {
	if _, held := h.held[id]; held {
		return false, nil
	}
	var lock *flock.Flock
	if h.storage.dir != "" {
		if err := privatefile.MkdirAll(h.storage.dir); err != nil {
			return false, err
		}
		lock = flock.New(h.path(id, lockSuffix))
		if free, err := lock.TryLock(); !free {
			return false, err
		}
	}
	h.held[id] = lock
	return true, nil
}

func (h *holds) release(outputs []Output) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.releaseLocked(outputs)
}

func (h *holds) releaseLocked(outputs []Output) {
	for _, output := range outputs {
		if lock := h.held[output.ID]; lock != nil {
			_ = lock.Unlock() // at worst the lock lasts until the process ends
		}
		delete(h.held, output.ID)
	}
}

// earmark records that the outputs were given for the promised payments.
func (h *holds) earmark(outputs []Output, promises []promise) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, output := range outputs {
		if h.storage.dir == "" {
			h.earmarked[output.ID] = promises
		} else if err := writeSealed(h.storage, output.ID.String()+earmarkSuffix, promises); err != nil {
			return err
		}
	}
	return nil
}

func (h *holds) promises(id ledger.ID) ([]promise, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.storage.dir == "" {
		return h.earmarked[id], nil
	}
	return readSealed[[]promise](h.storage, id.String()+earmarkSuffix)
}

func (h *holds) earmarks() map[ledger.ID]bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	marks := h.marked(earmarkSuffix)
	for id := range h.earmarked {
		marks[id] = true
	}
	return marks
}

// marked returns the outputs that have a file with the suffix.
func (h *holds) marked(suffix string) map[ledger.ID]bool {
	marks := map[ledger.ID]bool{}
	entries, _ := os.ReadDir(h.storage.dir) // without a directory there are none
	for _, entry := range entries {
		var id ledger.ID
		if name, ok := strings.CutSuffix(entry.Name(), suffix); ok && id.UnmarshalText([]byte(name)) == nil {
			marks[id] = true
		}
	}
	return marks
}

// reserve ties held outputs to an entry of the journal. It syncs nothing, as a
// lost reservation cannot make anything pay twice.
func (h *holds) reserve(ids []ledger.ID, entryName string) error {
	for _, id := range ids {
		if err := os.WriteFile(h.path(id, reserveSuffix), []byte(entryName), 0o600); err != nil {
			return err
		}
	}
	return nil
}

func (h *holds) unreserve(id ledger.ID) { _ = os.Remove(h.path(id, reserveSuffix)) } // most have no file

// reserver names the entry that has reserved an output, if any.
func (h *holds) reserver(id ledger.ID) string {
	name, _ := os.ReadFile(h.path(id, reserveSuffix))
	if _, err := hex.DecodeString(string(name)); err != nil || len(name) != 2*entryNameBytes {
		return ""
	}
	return string(name)
}

// reserved returns the outputs that entries other than own, which may be nil, have reserved.
func (h *holds) reserved(own *entry) map[ledger.ID]bool {
	marks := h.marked(reserveSuffix)
	if own == nil || own.name == "" {
		return marks
	}
	for _, a := range own.Attempts {
		for _, id := range a.Inputs {
			if h.reserver(id) == own.name {
				delete(marks, id)
			}
		}
	}
	return marks
}

// forget clears away a spent output. Removing its lock file any earlier would
// let two processes each lock a file of that name.
func (h *holds) forget(id ledger.ID) {
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(h.earmarked, id)
	if h.storage.dir != "" {
		_ = os.Remove(h.path(id, lockSuffix)) // most outputs have neither file
		_ = os.Remove(h.path(id, earmarkSuffix))
		h.unreserve(id)
	}
}
