package node

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/governance"
	"github.com/quintet-chain/quintet/internal/privatefile"
)

const (
	// UpgradeFileName is the file, beside the genesis, that takes a chain from
	// protocol 1 to protocol 2.
	UpgradeFileName = "upgrade.json"

	upgradeVersion = 1
	// minUpgradeHeight leaves block 1 alone: CometBFT replays that one under the
	// version that the application reports after it.
	minUpgradeHeight = 3
)

// Upgrade is the content of the upgrade file.
type Upgrade struct {
	Version int    `json:"version"`
	ChainID string `json:"chain_id"`
	Height  int64  `json:"height"` // of the first block under protocol 2
	// Operators are in the order of the genesis's validators.
	Operators []contracts.Key `json:"operators"`
}

// UpgradeFile returns the path of a home's upgrade file.
func UpgradeFile(home string) string { return filepath.Join(home, "config", UpgradeFileName) }

// ScheduleUpgrade writes the upgrade file, which counts from the node's next start.
func ScheduleUpgrade(home string, height int64, operators []contracts.Key) (*app.FirstUpgrade, error) {
	doc, genesis, err := readGenesis(home)
	if err != nil {
		return nil, err
	}
	file, err := json.MarshalIndent(Upgrade{upgradeVersion, doc.ChainID, height, operators}, "", "  ")
	if err != nil {
		return nil, err
	}
	upgrade, err := parseUpgrade(file, doc, genesis)
	if err != nil {
		return nil, err
	}
	return upgrade, privatefile.Replace(UpgradeFile(home), append(file, '\n'))
}

// ReadUpgrade returns nil if the home has no upgrade file.
func ReadUpgrade(home string) (*app.FirstUpgrade, error) {
	file, err := os.ReadFile(UpgradeFile(home))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	doc, genesis, err := readGenesis(home)
	if err != nil {
		return nil, err
	}
	upgrade, err := parseUpgrade(file, doc, genesis)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", UpgradeFile(home), err)
	}
	return upgrade, nil
}

func parseUpgrade(file []byte, doc *types.GenesisDoc, genesis *api.Genesis) (*app.FirstUpgrade, error) {
	var u Upgrade
	switch err := decodeStrictly(file, &u); {
	case u.Version > upgradeVersion:
		return nil, fmt.Errorf("it has format version %d and this release reads version %d; upgrade quintet", u.Version, upgradeVersion)
	case err != nil:
		return nil, err
	case u.ChainID != doc.ChainID:
		return nil, fmt.Errorf("it is for the chain %.80q, and the genesis is that of %q", u.ChainID, doc.ChainID)
	case genesis.Version != 1:
		return nil, fmt.Errorf("the chain began at protocol %d, so its members upgrade it by vote; see 'quintet gov propose'", genesis.Version)
	case u.Height < minUpgradeHeight:
		return nil, fmt.Errorf("the height is %d, and the earliest is %d", u.Height, minUpgradeHeight)
	case len(u.Operators) != len(doc.Validators):
		return nil, fmt.Errorf("the genesis has %d validators, and each needs one operator; %d are given", len(doc.Validators), len(u.Operators))
	}
	var datasets dataset.Params
	if given := genesis.Contracts[dataset.Name]; given != nil {
		if err := json.Unmarshal(given, &datasets); err != nil {
			return nil, fmt.Errorf("the genesis's custodians: %w", err)
		}
	}
	upgrade := &app.FirstUpgrade{Height: u.Height}
	for i, validator := range doc.Validators {
		member, err := newMember(validator.Name, u.Operators[i], validator.PubKey)
		if err != nil {
			return nil, err
		}
		if i < len(datasets.Custodians) {
			member.Custodian = &datasets.Custodians[i]
		}
		upgrade.Members = append(upgrade.Members, member)
	}
	return upgrade, governance.CheckMembers(upgrade.Members)
}

// Progress returns the last block that a stopped node has executed, and the
// protocol version of the next.
func Progress(home string, extra ...contracts.Contract) (height int64, version uint64, err error) {
	_, genesis, err := readGenesis(home)
	if err != nil {
		return 0, 0, err
	}
	machine, err := app.Open(stateDir(home), app.Options{Contracts: extra})
	if err != nil {
		return 0, 0, err
	}
	version = uint64(genesis.Version)
	if height, _, err = machine.Head(); err == nil && height > 0 {
		version, err = machine.Protocol()
	}
	return height, version, errors.Join(err, machine.Close())
}

// explainVersion recognises CometBFT's complaint about a block that the validators
// have committed under another protocol version than this node expects.
func explainVersion(home, complaint string) error {
	if !strings.Contains(complaint, "wrong Block.Header.Version") {
		return nil
	}
	return fmt.Errorf("the validators changed the protocol at another height than this node (%s). Put their %s in %s and sync again; see docs/governance.md",
		complaint, UpgradeFileName, filepath.Dir(UpgradeFile(home)))
}
