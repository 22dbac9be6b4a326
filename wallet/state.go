package wallet

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/privatefile"
	"github.com/quintet-chain/quintet/ledger"
)

// state is how far a wallet has scanned one chain, and what it found. The chain
// and the phrase can always rebuild it. A published state is never changed.
type state struct {
	chainID string
	height  int64
	block   client.Hash // at that height; zero if the node could not tell
	cursor  uint64      // the last sequence number scanned
	outputs []Output
	peak    peak
}

// peak is what a wallet knew before it met a node at a lower height, and is zero
// once a node has reached that height again. Either the chain was rewound, or the
// node lags, and then shows outputs as unspent that are not.
type peak struct {
	Height  int64       `json:"height"`
	Unspent []ledger.ID `json:"unspent"`
	Left    time.Time   `json:"left"`
}

// doubtful returns the outputs that may be spent in blocks that the node lacks.
func (s state) doubtful() map[ledger.ID]bool {
	if s.peak.Height == 0 {
		return nil
	}
	ids := idSet(s.outputs)
	for _, id := range s.peak.Unspent {
		delete(ids, id)
	}
	return ids
}

// restart returns the state from which to scan anew.
func (s state) restart() state {
	if s.height > s.peak.Height {
		s.peak = peak{s.height, slices.Collect(maps.Keys(idSet(s.outputs))), time.Now()}
	}
	return state{chainID: s.chainID, peak: s.peak}
}

// storage is a wallet's directory for one chain. Its files are encrypted under
// a key from the phrase, so they tell nothing that an encrypted key file hides.
type storage struct {
	dir string // empty for a wallet in memory
	key [32]byte
}

func newStorage(root string, key *Key, chainID string) storage {
	if root == "" {
		return storage{}
	}
	var s storage
	var name [12]byte
	t := key.derive("storage", chainID)
	t.ChallengeBytes("directory", name[:])
	t.ChallengeBytes("key", s.key[:])
	s.dir = filepath.Join(root, fmt.Sprintf("%x", name))
	return s
}

type sealedFile struct {
	Version int    `json:"version"`
	Sealed  []byte `json:"sealed"`
}

func writeSealed[T any](s storage, name string, content T) error {
	data, err := seal(s, content)
	if err != nil {
		return err
	}
	return privatefile.Replace(filepath.Join(s.dir, name), data)
}

func seal[T any](s storage, content T) ([]byte, error) {
	plain, err := json.Marshal(content)
	return encodeJSON(sealedFile{fileVersion, encrypt(s.key, plain)}), err
}

// openSealed fails with [os.ErrNotExist], [ErrDamaged] or [ErrVersion].
func openSealed[T any](s storage, name string) (content T, err error) {
	path := filepath.Join(s.dir, name)
	data, err := os.ReadFile(path)
	if err != nil {
		return content, err
	}
	file, err := decodeVersioned[sealedFile](data)
	if err != nil {
		return content, fmt.Errorf("%s: %w", path, err)
	}
	plain, err := decrypt(s.key, file.Sealed)
	if err != nil {
		return content, fmt.Errorf("%s: %w: %w", path, ErrDamaged, err)
	}
	return content, json.Unmarshal(plain, &content)
}

// readSealed returns the zero value for a file that is missing or damaged.
func readSealed[T any](s storage, name string) (T, error) {
	content, err := openSealed[T](s, name)
	if errors.Is(err, os.ErrNotExist) || errors.Is(err, ErrDamaged) {
		err = nil
	}
	return content, err
}

const stateFile = "state.json"

type storedState struct {
	Height  int64          `json:"height"`
	Block   client.Hash    `json:"block,omitzero"` // without it, outputs may lack Seq
	Cursor  uint64         `json:"cursor"`
	Outputs []storedOutput `json:"outputs"`
	Peak    peak           `json:"peak,omitzero"`
	// These stand apart, where a release that cannot spend them does not look.
	Payouts    []storedOutput `json:"payouts,omitempty"`
	Referenced []storedOutput `json:"referenced,omitempty"`
}

type storedOutput struct {
	ID       ledger.ID `json:"id"`
	Asset    Asset     `json:"asset"`
	Amount   uint64    `json:"amount"`
	Seq      uint64    `json:"seq"`
	Snapshot []byte    `json:"snapshot"`
	Shared   []byte    `json:"shared"`
	Index    uint64    `json:"index,omitempty"`
	Memo     []byte    `json:"memo,omitempty"`
}

func (s storage) load(chainID string) (state, error) {
	if s.dir == "" {
		return state{chainID: chainID}, nil
	}
	stored, err := readSealed[storedState](s, stateFile)
	all := slices.Concat(stored.Outputs, stored.Referenced, stored.Payouts)
	loaded := state{chainID, stored.Height, stored.Block, stored.Cursor, make([]Output, len(all)), stored.Peak}
	for i, o := range all {
		loaded.outputs[i] = Output{ID: o.ID, Asset: o.Asset, Amount: o.Amount, seq: o.Seq, snapshot: o.Snapshot, memo: o.Memo, payout: i >= len(all)-len(stored.Payouts), index: o.Index}
		copy(loaded.outputs[i].shared[:], o.Shared)
	}
	slices.SortStableFunc(loaded.outputs, func(a, b Output) int { return cmp.Compare(a.seq, b.seq) })
	return loaded, err
}

// save needs no lock: whichever process writes last leaves a state that was
// true at its block, and the next scan goes on from there.
func (s storage) save(current state) error {
	if s.dir == "" {
		return nil
	}
	stored := storedState{Height: current.height, Block: current.block, Cursor: current.cursor, Peak: current.peak}
	for _, o := range current.outputs {
		list := &stored.Outputs
		if o.payout {
			list = &stored.Payouts
		} else if o.memo != nil {
			list = &stored.Referenced
		}
		*list = append(*list, storedOutput{o.ID, o.Asset, o.Amount, o.seq, o.snapshot, o.shared[:], o.index, o.memo})
	}
	return writeSealed(s, stateFile, stored)
}
