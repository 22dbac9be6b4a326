package node

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"time"

	cmtconfig "github.com/cometbft/cometbft/config"
	"github.com/cometbft/cometbft/crypto/ed25519"
	cmtjson "github.com/cometbft/cometbft/libs/json"
	"github.com/cometbft/cometbft/p2p"
	"github.com/cometbft/cometbft/privval"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/abci"
	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/privatefile"
)

// MaxValidators bounds a generated network.
const MaxValidators = 32

// Member is one validator of a new network.
type Member struct {
	Home    string
	Config  Config // Peers is filled in
	Address string // the host:port at which the others reach its P2P port
}

// InitNetwork writes a home for each validator of a new chain. Each holds the
// same genesis, and no secrets but its own.
func InitNetwork(chainID string, state api.Genesis, members []Member) error {
	if len(members) == 0 || len(members) > MaxValidators {
		return fmt.Errorf("a network has 1 to %d validators, not %d", MaxValidators, len(members))
	}
	doc := &types.GenesisDoc{ChainID: chainID, GenesisTime: time.Now().UTC(), ConsensusParams: consensusParams(state.Params)}
	if err := doc.ValidateAndComplete(); err != nil {
		return err
	}
	for _, member := range members {
		if err := errors.Join(checkVacant(member.Home), member.Config.check()); err != nil {
			return err
		}
	}
	peers := make([]string, len(members))
	var custodians []json.RawMessage
	for i, member := range members {
		validator, id, err := createKeys(member.Home)
		if err != nil {
			return err
		}
		peers[i] = id + "@" + member.Address
		doc.Validators = append(doc.Validators, types.GenesisValidator{Address: validator.Address, PubKey: validator.PubKey, Power: 1, Name: member.Config.Moniker})
		public, err := createCustodianKey(member.Home)
		if err != nil {
			return err
		}
		custodians = append(custodians, public)
	}
	genesis, err := encodeGenesis(doc, state, custodians)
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

// headerRoom is a block's space for its header, commit and evidence, and for
// the framing of its transactions.
const headerRoom = 2 << 20

func consensusParams(p api.Params) *types.ConsensusParams {
	params := types.DefaultConsensusParams()
	params.Block = types.BlockParams{MaxBytes: int64(p.BlockBytes + headerRoom), MaxGas: int64(p.BlockGas)}
	params.Evidence.MaxBytes = headerRoom / 2
	params.Version.App = abci.AppVersion
	return params
}

func encodeGenesis(doc *types.GenesisDoc, state api.Genesis, custodians []json.RawMessage) (encoded []byte, err error) {
	contract, parameters, err := datasetGenesis(custodians)
	if err != nil {
		return nil, err
	}
	given := state.Contracts
	state.Contracts = map[string]json.RawMessage{contract: parameters}
	maps.Copy(state.Contracts, given)
	if doc.AppState, err = json.Marshal(state); err != nil {
		return nil, err
	}
	if _, err := api.ParseGenesis(doc.AppState); err != nil {
		return nil, err
	}
	return cmtjson.MarshalIndent(doc, "", "  ")
}

// InitFollower writes the home of a node that follows an existing chain.
func InitFollower(home string, genesis []byte, config Config) error {
	if _, _, err := parseGenesis(genesis); err != nil {
		return err
	}
	if err := errors.Join(checkVacant(home), config.check()); err != nil {
		return err
	}
	if _, _, err := createKeys(home); err != nil {
		return err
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

func createKeys(home string) (validator privval.FilePVKey, nodeID string, err error) {
	paths := cmtconfig.DefaultConfig().SetRoot(home)
	signer := privval.GenFilePV(paths.PrivValidatorKeyFile(), paths.PrivValidatorStateFile())
	nodeKey := &p2p.NodeKey{PrivKey: ed25519.GenPrivKey()}
	key, keyErr := cmtjson.MarshalIndent(signer.Key, "", "  ")
	state, stateErr := cmtjson.Marshal(signer.LastSignState)
	if err := errors.Join(keyErr, stateErr); err != nil {
		return validator, "", err
	}
	if err := errors.Join(privatefile.Replace(paths.PrivValidatorKeyFile(), key), privatefile.Replace(paths.PrivValidatorStateFile(), state)); err != nil {
		return validator, "", err
	}
	return signer.Key, string(nodeKey.ID()), nodeKey.SaveAs(paths.NodeKeyFile())
}

func parseGenesis(data []byte) (*types.GenesisDoc, *api.Genesis, error) {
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

// Identity is what others need to know of a node.
type Identity struct {
	ChainID string `json:"chain_id"`
	NodeID  string `json:"node_id"`
	Peer    string `json:"peer"` // for another node's list of peers
	RPC     string `json:"rpc"`
	Genesis string `json:"genesis"` // the file's path
}

// ReadIdentity describes the node in a home.
func ReadIdentity(home string) (Identity, error) {
	config, err := ReadConfig(home)
	if err != nil {
		return Identity{}, err
	}
	doc, _, err := readGenesis(home)
	if err != nil {
		return Identity{}, err
	}
	key, err := p2p.LoadNodeKey(cmtconfig.DefaultConfig().SetRoot(home).NodeKeyFile())
	if err != nil {
		return Identity{}, err
	}
	id := string(key.ID())
	return Identity{ChainID: doc.ChainID, NodeID: id, Peer: id + "@" + config.P2P, RPC: config.RPCURL(), Genesis: GenesisFile(home)}, nil
}

// NewChainID returns an id that no other chain has, so that no transaction and
// no wallet's memory of one chain carries over to the next.
func NewChainID() string { return "quintet-" + strings.ToLower(rand.Text()[:8]) }
