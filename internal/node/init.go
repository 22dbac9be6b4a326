package node

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	cmtconfig "github.com/cometbft/cometbft/config"
	"github.com/cometbft/cometbft/crypto/ed25519"
	cmtjson "github.com/cometbft/cometbft/libs/json"
	"github.com/cometbft/cometbft/p2p"
	"github.com/cometbft/cometbft/privval"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/governance"
	"github.com/quintet-chain/quintet/internal/privatefile"
	"github.com/quintet-chain/quintet/internal/protocol"
)

// MaxValidators bounds a generated network.
const MaxValidators = 32

// Member is one validator of a new network.
type Member struct {
	Home    string
	Config  Config // Peers is filled in
	Address string // the host:port at which the others reach its P2P port
	// KeysFrom, if set, is a home on another chain whose keys the validator keeps.
	KeysFrom string
}

// InitNetwork writes a home for each validator of a new chain. Each holds the
// same genesis, and no secrets but its own.
func InitNetwork(chainID string, state api.Genesis, members []Member) error {
	if len(members) == 0 || len(members) > MaxValidators {
		return fmt.Errorf("a network has 1 to %d validators, not %d", MaxValidators, len(members))
	}
	doc := &types.GenesisDoc{ChainID: chainID, GenesisTime: time.Now().UTC(), ConsensusParams: consensusParams(state)}
	if err := doc.ValidateAndComplete(); err != nil {
		return err
	}
	for _, member := range members {
		if err := errors.Join(checkVacant(member.Home), member.Config.check()); err != nil {
			return err
		}
	}
	peers := make([]string, len(members))
	founders := make([]gov.Member, len(members))
	for i, member := range members {
		id, err := createKeys(member.Home)
		if err == nil && member.KeysFrom != "" {
			id, err = copyKeys(member.KeysFrom, member.Home)
		}
		if err != nil {
			return err
		}
		peers[i] = id + "@" + member.Address
		if founders[i], err = readMember(member.Home, member.Config); err != nil {
			return err
		}
		key := ed25519.PubKey(founders[i].ConsensusKey[:])
		doc.Validators = append(doc.Validators, types.GenesisValidator{Address: key.Address(), PubKey: key, Power: 1, Name: member.Config.Moniker})
	}
	genesis, err := encodeGenesis(doc, state, founders)
	if err != nil {
		return err
	}
	for i, member := range members {
		member.Config.Peers = append(append([]string{}, peers[:i]...), peers[i+1:]...)
		if err := writeHome(member.Home, genesis, member.Config); err != nil {
			return err
		}
	}
	return nil
}

// Host adds contracts to those that a new chain hosts.
func Host(genesis *api.Genesis, extra []contracts.Contract) {
	for _, contract := range extra {
		genesis.Params.Contracts = append(genesis.Params.Contracts, contract.Name())
	}
}

func consensusParams(state api.Genesis) *types.ConsensusParams {
	params := types.DefaultConsensusParams()
	params.Block = types.BlockParams{MaxBytes: int64(state.Params.BlockBytes + protocol.HeaderRoom), MaxGas: int64(state.Params.BlockGas)}
	params.Evidence.MaxBytes = protocol.MaxEvidenceBytes
	params.Version.App = uint64(state.Version)
	return params
}

// encodeGenesis makes the first validators the custodians, and all of them the
// members if they have operators.
func encodeGenesis(doc *types.GenesisDoc, state api.Genesis, founders []gov.Member) (encoded []byte, err error) {
	var custodians []dataset.Custodian
	for _, founder := range founders[:min(len(founders), dataset.MaxCustodians)] {
		custodians = append(custodians, *founder.Custodian)
	}
	given := state.Contracts
	state.Contracts = map[string]json.RawMessage{}
	if state.Contracts[dataset.Name], err = json.Marshal(dataset.DefaultParams(custodians)); err != nil {
		return nil, err
	}
	maps.Copy(state.Contracts, given)
	if founders[0].Operator != (contracts.Key{}) && slices.Contains(state.Params.Contracts, gov.Name) {
		if state.Contracts[gov.Name], err = withFounders(given[gov.Name], founders); err != nil {
			return nil, err
		}
	}
	if doc.AppState, err = json.Marshal(state); err != nil {
		return nil, err
	}
	if _, err := api.ParseGenesis(doc.AppState); err != nil {
		return nil, err
	}
	return cmtjson.MarshalIndent(doc, "", "  ")
}

func withFounders(given json.RawMessage, founders []gov.Member) (json.RawMessage, error) {
	var genesis gov.Genesis
	if given != nil {
		if err := json.Unmarshal(given, &genesis); err != nil {
			return nil, fmt.Errorf("the genesis of the contract %s: %w", gov.Name, err)
		}
	}
	genesis.Members = founders
	if err := governance.CheckMembers(founders); err != nil {
		return nil, err
	}
	return json.Marshal(genesis)
}

// InitFollower writes the home of a node that follows an existing chain. The
// upgrade is the text of the chain's upgrade file, or nil if it has none.
func InitFollower(home string, genesis, upgrade []byte, config Config) error {
	doc, state, err := parseGenesis(genesis)
	if err != nil {
		return err
	}
	if upgrade != nil {
		if _, err := parseUpgrade(upgrade, doc, state); err != nil {
			return fmt.Errorf("the %s beside the genesis: %w", UpgradeFileName, err)
		}
	}
	if err := errors.Join(checkVacant(home), config.check()); err != nil {
		return err
	}
	if _, err := createKeys(home); err != nil {
		return err
	}
	if upgrade != nil {
		if err := privatefile.Replace(UpgradeFile(home), upgrade); err != nil {
			return err
		}
	}
	return writeHome(home, genesis, config)
}

// writeHome writes the config last, as it marks a home that is complete.
func writeHome(home string, genesis []byte, config Config) error {
	if err := privatefile.Replace(GenesisFile(home), genesis); err != nil {
		return err
	}
	return config.Write(home)
}

func checkVacant(home string) error {
	for _, path := range []string{configFile(home), stateDir(home) + "/app.db"} {
		if _, err := os.Stat(path); err == nil {
			return fmt.Errorf("%s already holds a node; start it, or choose another home", home)
		}
	}
	return nil
}

func stateDir(home string) string { return filepath.Join(home, "data") }

func createKeys(home string) (nodeID string, err error) {
	paths := cmtconfig.DefaultConfig().SetRoot(home)
	signer := privval.GenFilePV(paths.PrivValidatorKeyFile(), paths.PrivValidatorStateFile())
	nodeKey := &p2p.NodeKey{PrivKey: ed25519.GenPrivKey()}
	key, keyErr := cmtjson.MarshalIndent(signer.Key, "", "  ")
	state, stateErr := cmtjson.Marshal(signer.LastSignState)
	if err := errors.Join(keyErr, stateErr); err != nil {
		return "", err
	}
	if err := errors.Join(privatefile.Replace(paths.PrivValidatorKeyFile(), key), privatefile.Replace(paths.PrivValidatorStateFile(), state)); err != nil {
		return "", err
	}
	return string(nodeKey.ID()), errors.Join(nodeKey.SaveAs(paths.NodeKeyFile()), createCustodianKey(home))
}

// copyKeys leaves out the record of what was signed, which is of the other chain.
func copyKeys(from, to string) (nodeID string, err error) {
	paths := func(home string) []string {
		config := cmtconfig.DefaultConfig().SetRoot(home)
		return []string{config.NodeKeyFile(), config.PrivValidatorKeyFile(), CustodianKeyFile(home)}
	}
	for i, path := range paths(from) {
		key, err := os.ReadFile(path)
		if err == nil {
			err = privatefile.Replace(paths(to)[i], key)
		}
		if err != nil && !errors.Is(err, os.ErrNotExist) {
			return "", err
		}
	}
	key, err := p2p.LoadNodeKey(paths(to)[0])
	if err != nil {
		return "", err
	}
	return string(key.ID()), nil
}

func parseGenesis(data []byte) (_ *types.GenesisDoc, _ *api.Genesis, err error) {
	defer func() {
		if cause := recover(); cause != nil { // CometBFT panics on a key that is missing or cut short
			err = fmt.Errorf("the genesis is malformed: each validator needs a whole pub_key (%v)", cause)
		}
	}()
	doc, err := types.GenesisDocFromJSON(data)
	if err != nil {
		return nil, nil, fmt.Errorf("the genesis is malformed: %w", err)
	}
	state, err := api.ParseGenesis(doc.AppState)
	return doc, state, err
}

func readGenesis(home string) (*types.GenesisDoc, *api.Genesis, error) {
	data, err := os.ReadFile(GenesisFile(home))
	if err != nil {
		return nil, nil, err
	}
	doc, state, err := parseGenesis(data)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", GenesisFile(home), err)
	}
	return doc, state, nil
}

// NewChainID returns an id that no other chain has, so that no transaction and
// no wallet's memory of one chain carries over to the next.
func NewChainID() string { return "quintet-" + strings.ToLower(rand.Text()[:8]) }
