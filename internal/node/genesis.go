package node

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	cmtdb "github.com/cometbft/cometbft-db"
	cmtconfig "github.com/cometbft/cometbft/config"
	cmtjson "github.com/cometbft/cometbft/libs/json"
	"github.com/cometbft/cometbft/privval"
	cmtstate "github.com/cometbft/cometbft/state"
	cmtstore "github.com/cometbft/cometbft/store"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/internal/privatefile"
	"github.com/quintet-chain/quintet/internal/store"
)

// storedGenesisKey is where CometBFT copies the genesis at a node's first start.
// It never looks at the file again.
const storedGenesisKey = "genesisDoc"

// prevoteStep is a prevote's number in priv_validator_state.json.
const prevoteStep = 2

// reconcileGenesis makes sure that the node runs the genesis in its file. Before
// the first block an edited one replaces the stored one; after it, it is refused.
func reconcileGenesis(home string, doc *types.GenesisDoc, logger *slog.Logger) error {
	d := databases{config: cmtconfig.DefaultConfig().SetRoot(home), open: map[string]cmtdb.DB{}}
	defer d.close()
	stateDB, err := d.named(stateName)
	if errors.Is(err, syscall.EAGAIN) {
		return fmt.Errorf("the database in %s is in use; stop the node that has it open", stateDir(home))
	} else if err != nil {
		return err
	}
	encoded, err := stateDB.Get([]byte(storedGenesisKey))
	if err != nil {
		return err
	}
	stored, edit := doc, ""
	if encoded != nil {
		var identical bool
		stored = new(types.GenesisDoc)
		if err := cmtjson.Unmarshal(encoded, stored); err != nil {
			return fmt.Errorf("the genesis in %s is damaged: %w; see docs/operations.md on recovery", stateDir(home), err)
		}
		if err := keepDefaultTime(home, doc, stored); err != nil {
			return err
		}
		if edit, identical, err = compareGenesis(stored, doc); identical || err != nil {
			return err
		}
	}
	height, err := d.lastHeight()
	switch {
	case err != nil || height > 0 && edit == "":
		return err
	case height > 0:
		return refuseGenesis(home, stored, edit, fmt.Sprintf("the node is at block %d of chain %s", height, stored.ChainID),
			"to start another chain, use a new home")
	}
	if err := carryVotes(d.config, stored, doc, edit); err != nil {
		return err
	}
	if encoded == nil {
		return d.discard(stateName) // a first start keeps a ledger that 'load init' has filled
	}
	// The stored genesis goes last, so that after a crash all this is done again.
	if err := errors.Join(os.RemoveAll(filepath.Join(stateDir(home), "app.db")), os.RemoveAll(storedGenesisFile(home))); err != nil {
		return err
	}
	if edit != "" {
		logger.Warn("the genesis was edited before the first block, and replaces the stored one", "change", edit)
	}
	return d.discard(stateName)
}

// keepDefaultTime covers a file without a genesis_time, which reads as the present.
func keepDefaultTime(home string, doc, stored *types.GenesisDoc) error {
	data, err := os.ReadFile(GenesisFile(home))
	if err != nil {
		return err
	}
	var given types.GenesisDoc
	if err = cmtjson.Unmarshal(data, &given); given.GenesisTime.IsZero() {
		doc.GenesisTime = stored.GenesisTime
	}
	return err
}

// lastHeight is the highest block that any of the node's databases has seen.
func (d *databases) lastHeight() (int64, error) {
	blockDB, err := d.named(blocksName)
	if err != nil {
		return 0, err
	}
	state, err := cmtstate.NewStore(d.open[stateName], cmtstate.StoreOptions{}).Load()
	if height := max(state.LastBlockHeight, cmtstore.LoadBlockStoreState(blockDB).Height); height > 0 || err != nil {
		return height, err
	}
	if _, err := os.Stat(filepath.Join(d.config.DBDir(), "app.db")); errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	}
	db, err := store.Open(d.config.DBDir(), store.Options{})
	if err != nil {
		return 0, err
	}
	view, err := db.View()
	if err != nil {
		return 0, errors.Join(err, db.Close())
	}
	height := view.Head.Height
	view.Close()
	return height, db.Close()
}

func storedGenesisFile(home string) string {
	return filepath.Join(stateDir(home), "genesis.stored.json")
}

// refuseGenesis writes the stored genesis out, as the edit may have hit the only copy.
func refuseGenesis(home string, stored *types.GenesisDoc, edit, why, otherwise string) error {
	text, err := cmtjson.MarshalIndent(stored, "", "  ")
	if err == nil {
		err = privatefile.Replace(storedGenesisFile(home), text)
	}
	return errors.Join(fmt.Errorf("%s was edited (%s), but %s; copy %s over it, or, %s",
		GenesisFile(home), edit, why, storedGenesisFile(home), otherwise), err)
}

// carryVotes deals with what a validator signed while it waited for block 1.
//
// Under the same chain id its votes stand, and the WAL lets it send them again.
// Under another they mean nothing and would keep it from voting, so the signer's
// state is set aside, in case the old id comes back.
func carryVotes(config *cmtconfig.Config, stored, doc *types.GenesisDoc, edit string) error {
	path := config.PrivValidatorStateFile()
	if err := checkJSON[privval.FilePVLastSignState](path); err != nil {
		return err // a lost file must not pass for an empty one
	}
	signed, err := readSigned(path)
	if err != nil {
		return err
	}
	if stored.ChainID == doc.ChainID {
		// Only a quorum gets a validator past its first prevote, and that may have locked a block.
		sawQuorum := signed.Round > 0 || signed.Step > prevoteStep
		if edit != "" && signed.Height == 1 && (sawQuorum || !bytes.Equal(stored.ValidatorHash(), doc.ValidatorHash())) {
			return refuseGenesis(config.RootDir, stored, edit, "this validator has voted on block 1 of the old one, and may not vote again",
				"to keep the edit, change chain_id too")
		}
		return nil
	}
	aside := func(chainID string) string { return path + "." + url.QueryEscape(chainID) }
	earlier, err := readSigned(aside(stored.ChainID))
	if err != nil {
		return err
	}
	if slices.Compare(progress(signed), progress(earlier)) > 0 {
		if err := writeSigned(aside(stored.ChainID), signed); err != nil {
			return err
		}
	}
	if signed, err = readSigned(aside(doc.ChainID)); err != nil {
		return err
	}
	return errors.Join(os.RemoveAll(filepath.Dir(config.Consensus.WalFile())), writeSigned(path, signed))
}

func progress(s privval.FilePVLastSignState) []int64 {
	return []int64{s.Height, int64(s.Round), int64(s.Step)}
}

// readSigned takes a missing file for a signer that has signed nothing.
func readSigned(path string) (signed privval.FilePVLastSignState, err error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return signed, nil
	} else if err != nil {
		return signed, err
	}
	if err := cmtjson.Unmarshal(data, &signed); err != nil {
		return signed, fmt.Errorf("%s is damaged: %w", path, err)
	}
	return signed, nil
}

func writeSigned(path string, signed privval.FilePVLastSignState) error {
	data, err := cmtjson.Marshal(signed)
	if err != nil {
		return err
	}
	return privatefile.Replace(path, data)
}
