package devchain

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/cometbft/cometbft/crypto"
	"github.com/cometbft/cometbft/crypto/ed25519"
	cmtjson "github.com/cometbft/cometbft/libs/json"
	"github.com/cometbft/cometbft/types"
	"github.com/cosmos/go-bip39"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/custody/worker"
	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/internal/solo"
	"github.com/quintet-chain/quintet/wallet"
)

// Config describes a chain. Its zero value is a good one.
type Config struct {
	// ChainID is "devchain" if empty.
	ChainID string
	// Time is where the clock starts; at the start of 2026, in UTC, if zero.
	Time time.Time
	// Funded get 1,000,000,000 coin each, and the last one votes as the chain's only
	// member. If empty, they are the [Key] of alice, bob, carol and operator0.
	Funded []wallet.Address
	// Contracts are hosted beside the built-in ones.
	Contracts []contracts.Contract
	// Genesis, if set, may change the genesis.
	Genesis func(*api.Genesis) error
}

var keys sync.Map // name → *wallet.Key

// Key returns the key of a name, which is the same everywhere. So it is no
// secret: never give it anything of value.
func Key(name string) *wallet.Key {
	if key, known := keys.Load(name); known {
		return key.(*wallet.Key)
	}
	entropy := sha256.Sum256([]byte("Quintet.devchain.key " + name))
	phrase, phraseErr := bip39.NewMnemonic(entropy[:])
	key, err := wallet.KeyFromPhrase(phrase)
	if err := errors.Join(phraseErr, err); err != nil {
		panic(err) // any 32 bytes make a phrase
	}
	keys.Store(name, key)
	return key
}

// identity is what a chain shares with its snapshots.
type identity struct {
	chainID   string
	start     time.Time
	validator crypto.PubKey // it signs nothing
	// validators is the hash of the set that holds it.
	validators []byte
	custodian  worker.Key
	// document is the genesis as a node serves it.
	document []byte
}

func (c Config) genesis() (*identity, api.Genesis, error) {
	id := &identity{chainID: cmp.Or(c.ChainID, solo.DevChainID), validator: ed25519.GenPrivKey().PubKey(), custodian: worker.NewKey()}
	id.validators = types.NewValidatorSet([]*types.Validator{types.NewValidator(id.validator, 1)}).Hash()
	if id.start = c.Time.UTC().Truncate(time.Second); c.Time.IsZero() {
		id.start = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	genesis := api.Genesis{Version: api.GenesisVersion, Params: api.DefaultParams()}
	if id.start.Unix() < 0 || id.start.Year() > maxYear {
		return nil, genesis, fmt.Errorf("the clock must start in a year from 1970 to %d, not %d", maxYear, id.start.Year())
	}
	funded := c.Funded
	if len(funded) == 0 {
		for _, name := range faucet.DevKeys {
			funded = append(funded, Key(name).Address())
		}
	}
	for _, address := range funded {
		if err := faucet.FundAddress(&genesis, address); err != nil {
			return nil, genesis, err
		}
	}
	for _, contract := range c.Contracts {
		genesis.Params.Contracts = append(genesis.Params.Contracts, contract.Name())
	}
	err := id.seat(&genesis, funded[len(funded)-1])
	if err == nil && c.Genesis != nil {
		err = c.Genesis(&genesis)
	}
	state, stateErr := json.Marshal(genesis)
	document, documentErr := cmtjson.Marshal(types.GenesisDoc{GenesisTime: id.start, ChainID: id.chainID, InitialHeight: 1, AppState: state})
	id.document = document
	return id, genesis, errors.Join(err, stateErr, documentErr)
}

// seat makes the chain's one member its custodian too.
func (id *identity) seat(genesis *api.Genesis, operator wallet.Address) error {
	custodian, err := id.custodian.Public()
	member := gov.Member{Name: moniker, Operator: operator.Identity(), ConsensusKey: contracts.Key(id.validator.Bytes()), Custodian: &custodian}
	council, councilErr := json.Marshal(gov.Genesis{Members: []gov.Member{member}})
	committee, committeeErr := json.Marshal(dataset.DefaultParams([]dataset.Custodian{custodian}))
	genesis.Contracts = map[string]json.RawMessage{gov.Name: council, dataset.Name: committee}
	return errors.Join(err, councilErr, committeeErr)
}
