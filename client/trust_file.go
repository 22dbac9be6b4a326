package client

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	"github.com/cometbft/cometbft/types"
	"github.com/gofrs/flock"

	"github.com/quintet-chain/quintet/internal/privatefile"
)

const (
	trustFileVersion = 1
	// saveInterval, in block time, spares a sync for every block of a long read.
	saveInterval = time.Minute
	lockTimeout  = 5 * time.Second
)

// trustFile keeps the newest header that was verified from one trust root.
type trustFile struct {
	path, root string
	// resumed is set if the client started from the file.
	resumed bool
	last    *types.LightBlock // read or written
}

type trustRecord struct {
	Version int    `json:"version"`
	Root    string `json:"root"`
	// Height and Hash are for a reader who wants a trusted block for elsewhere.
	Height int64 `json:"height"`
	Hash   Hash  `json:"hash"`
	// LightBlock is CometBFT's protobuf: the header, commit and validators.
	LightBlock []byte `json:"light_block"`
}

// resume starts from the header that an earlier client verified from a root. An
// unreadable file is an error, as the root alone is easier to deceive.
func (v *verifier) resume(root string) error {
	if v.trust.Dir == "" {
		return nil
	}
	name := sha256.Sum256([]byte(root))
	v.file = &trustFile{path: filepath.Join(v.trust.Dir, fmt.Sprintf("%x.json", name[:8])), root: root}
	block, err := v.file.read()
	if block == nil {
		return err
	}
	if v.trust.ChainID = cmp.Or(v.trust.ChainID, block.ChainID); v.trust.ChainID != block.ChainID {
		return fmt.Errorf("the trusted block is on the chain %q, not %q", block.ChainID, v.trust.ChainID)
	}
	v.file.resumed, v.file.last = true, block
	v.setTip(block)
	return nil
}

// save stores the tip if it has other validators than the stored one, is well
// after it, or is a rewind.
func (v *verifier) save() {
	if v.file == nil || v.tip == nil || v.tip.Commit == nil || v.tip == v.file.last {
		return
	}
	if last := v.file.last; last != nil && bytes.Equal(last.ValidatorsHash, v.tip.ValidatorsHash) &&
		v.tip.Height > last.Height && v.tip.Time.Sub(last.Time) < saveInterval {
		return
	}
	v.file.last = v.tip
	if err := v.file.write(v.tip); err != nil {
		v.warnf("the verified header was not saved, so the next run starts from an older one: %v", err)
	}
}

// read returns nil if there is no file.
func (f *trustFile) read() (*types.LightBlock, error) {
	data, err := os.ReadFile(f.path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, fmt.Errorf("the last verified header: %w", err)
	}
	var record trustRecord
	err = json.Unmarshal(data, &record)
	if record.Version > trustFileVersion {
		return nil, fmt.Errorf("%s has format %d, and this release reads up to %d; upgrade it", f.path, record.Version, trustFileVersion)
	}
	var block *types.LightBlock
	if err == nil {
		block, err = record.open(f.root)
	}
	if err != nil {
		return nil, fmt.Errorf("%s, the last verified header, is damaged (%w); restore it, or delete it to start again from the genesis or trusted block", f.path, err)
	}
	return block, nil
}

func (r trustRecord) open(root string) (_ *types.LightBlock, err error) {
	defer func() {
		if cause := recover(); cause != nil { // CometBFT panics on some malformed keys and powers
			err = fmt.Errorf("%v", cause)
		}
	}()
	if r.Version != trustFileVersion || r.Root != root {
		return nil, errors.New("it has no version, or another trust root")
	}
	var encoded cmtproto.LightBlock
	if err := encoded.Unmarshal(r.LightBlock); err != nil {
		return nil, err
	}
	block, err := types.LightBlockFromProto(&encoded)
	if err != nil {
		return nil, err
	}
	if block.Height != r.Height || !bytes.Equal(block.Hash(), r.Hash[:]) {
		return nil, errors.New("the header has another height or hash than stated")
	}
	return block, checkCommit(block)
}

// write keeps the newer of a block and what another process has stored. Newer
// is by time, as a rewind lowers the height.
func (f *trustFile) write(block *types.LightBlock) error {
	dir := filepath.Dir(f.path)
	if err := privatefile.MkdirAll(dir); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), lockTimeout)
	defer cancel()
	lock := flock.New(filepath.Join(dir, "lock"))
	if _, err := lock.TryLockContext(ctx, firstPause); err != nil {
		return fmt.Errorf("locking %s: %w", lock.Path(), err)
	}
	defer func() { _ = lock.Unlock() }() // ends with the process at the latest
	if stored, err := f.read(); err != nil || stored != nil && !block.Time.After(stored.Time) {
		return err
	}
	encoded, err := block.ToProto()
	if err != nil {
		return err
	}
	record := trustRecord{Version: trustFileVersion, Root: f.root, Height: block.Height, Hash: Hash(block.Hash())}
	if record.LightBlock, err = encoded.Marshal(); err != nil {
		return err
	}
	data, err := json.MarshalIndent(record, "", "  ")
	if err != nil {
		return err
	}
	return privatefile.Replace(f.path, append(data, '\n'))
}
