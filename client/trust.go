package client

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/cometbft/cometbft/light"
	"github.com/cometbft/cometbft/types"
)

// Trust is what a verifying client takes on faith: a genesis file, or else a
// block's height and hash. Either must come from elsewhere than the node.
type Trust struct {
	// Genesis is the content of genesis.json. Its validators must still sign.
	Genesis []byte
	// Height and Hash name a block younger than Period. They win over Genesis.
	Height int64
	Hash   Hash
	// ChainID is optional: the genesis and the block's hash both fix it.
	ChainID string
	// Period is how long a header stays trusted; zero means 14 days.
	Period time.Duration
	// MaxAge is how old the state may be that a node offers as its latest; zero
	// means one minute.
	MaxAge time.Duration
}

// verifier holds the light client, which is made on first use.
type verifier struct {
	trust             Trust
	genesisValidators []byte // the hash of the set

	mu    sync.Mutex
	node  *guardedProvider
	light *light.Client
}

// WithTrust makes a client check storage reads, unspent outputs, transactions
// and blocks with CometBFT's light client, and fail with [ErrUnverified] on a
// lie. A header covers a result's code, gas and [api.Receipt], but not its log
// or events. A read waits for the next block, whose header holds the app hash.
func WithTrust(trust Trust) Option {
	return func(c *Client) error {
		v := &verifier{trust: trust}
		v.trust.Period = cmp.Or(trust.Period, 14*24*time.Hour)
		v.trust.MaxAge = cmp.Or(trust.MaxAge, time.Minute)
		c.verifier = v
		switch {
		case trust.Height > 0 && trust.Hash != Hash{}:
			return nil
		case trust.Height != 0 || trust.Hash != Hash{}:
			return errors.New("a trusted block needs both a height above 0 and a hash")
		case trust.Genesis == nil:
			return errors.New("verifying needs a genesis file, or a trusted block's height and hash")
		}
		return v.readGenesis()
	}
}

// Verifies reports whether the client was made with [WithTrust].
func (c *Client) Verifies() bool { return c.verifier != nil }

func (v *verifier) readGenesis() (err error) {
	defer func() {
		if cause := recover(); cause != nil { // CometBFT panics on a missing key or a repeated validator
			err = fmt.Errorf("the trusted genesis has unusable validators: %v", cause)
		}
	}()
	genesis, err := types.GenesisDocFromJSON(v.trust.Genesis)
	if err != nil {
		return fmt.Errorf("the trusted genesis: %w", err)
	}
	if len(genesis.Validators) == 0 {
		return errors.New("the trusted genesis lists no validators")
	}
	validators := make([]*types.Validator, len(genesis.Validators))
	for i, validator := range genesis.Validators {
		validators[i] = types.NewValidator(validator.PubKey, validator.Power)
	}
	v.trust.ChainID = cmp.Or(v.trust.ChainID, genesis.ChainID)
	v.genesisValidators = types.NewValidatorSet(validators).Hash()
	return nil
}

// root picks the light client's first block. The light client then checks that
// the block's validators signed it.
func (v *verifier) root(block *types.LightBlock) (light.TrustOptions, error) {
	if v.genesisValidators == nil {
		return light.TrustOptions{Period: v.trust.Period, Height: v.trust.Height, Hash: v.trust.Hash[:]}, nil
	}
	if !bytes.Equal(block.ValidatorsHash, v.genesisValidators) {
		return light.TrustOptions{}, errors.New("its validators are not those of the trusted genesis")
	}
	return light.TrustOptions{Period: v.trust.Period, Height: block.Height, Hash: block.Hash()}, nil
}

// checkFresh catches a node that passes off an old state, truly proved, as the latest.
func (v *verifier) checkFresh(header *types.Header) error {
	if age := time.Since(header.Time); age > v.trust.MaxAge {
		return fmt.Errorf("%w: the state that it offers as the latest is %s old; the node is behind, or this clock is wrong",
			ErrUnverified, age.Round(time.Second))
	}
	return nil
}
