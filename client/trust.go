package client

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/cometbft/cometbft/types"
)

// Trust is what a verifying client takes on faith: a genesis file, or else a
// block's height and hash. Either must come from elsewhere than the node. From
// there the client follows changes of validators; docs/light-client.md says who
// could deceive it.
type Trust struct {
	// Genesis is the content of genesis.json. Trust in it never expires, so more
	// than two thirds of a former validator set can deceive a client that has
	// verified no header since they left.
	Genesis []byte
	// Height and Hash name a block, and win over Genesis. The block, or a header
	// verified from it, must be younger than Period to verify a later one.
	Height int64
	Hash   Hash
	// ChainID is optional: the genesis and the block's hash both fix it.
	ChainID string
	// Period is how long validators stay trusted after the last verified header
	// that names them; zero means 14 days. Past it they still vouch for the blocks
	// of their own time, with a warning.
	Period time.Duration
	// MaxAge is how old the state may be that a node offers as its latest; zero
	// means one minute.
	MaxAge time.Duration
	// Dir, if set, keeps the newest verified header, for the next client to start
	// from. Processes, chains and trust roots can share one directory.
	Dir string
	// Warn, if set, hears once of each thing that weakens a result and does not
	// fail it: expired validators were believed, the chain was rewound, or Dir
	// cannot be written. It must not call the client.
	Warn func(message string)
}

// WithTrust makes a client check storage reads, unspent outputs, transactions
// and blocks as a light client, and fail with [ErrUnverified] on a lie. A header
// covers a result's code, gas and [api.Receipt], but not its log or events. A
// read waits for the next block, whose header holds the app hash.
func WithTrust(trust Trust) Option {
	trust.Period = cmp.Or(trust.Period, 14*24*time.Hour)
	trust.MaxAge = cmp.Or(trust.MaxAge, time.Minute)
	return func(c *Client) error {
		v := newVerifier(c, trust)
		c.verifier = v
		switch {
		case trust.Height > 0 && trust.Hash != Hash{}:
			return v.resume("block " + trust.Hash.String())
		case trust.Height != 0 || trust.Hash != Hash{}:
			return errors.New("a trusted block needs both a height above 0 and a hash")
		case trust.Genesis == nil:
			return errors.New("verifying needs a genesis file, or a trusted block's height and hash")
		}
		genesis, err := genesisBlock(trust.Genesis)
		if err != nil {
			return err
		}
		v.trust.ChainID = cmp.Or(trust.ChainID, genesis.ChainID)
		v.setTip(genesis)
		return v.resume(fmt.Sprintf("genesis %s %X", v.trust.ChainID, genesis.ValidatorsHash))
	}
}

// Verifying returns another client of the same node and transport, made with [WithTrust].
func (c *Client) Verifying(trust Trust) (*Client, error) {
	return New(c.endpoint, WithTransport(c.http.Transport), WithTrust(trust))
}

// Verifies reports whether the client was made with [WithTrust].
func (c *Client) Verifies() bool { return c.verifier != nil }

// genesisBlock presents a genesis as the block before the first, with no commit.
func genesisBlock(file []byte) (_ *types.LightBlock, err error) {
	defer func() {
		if cause := recover(); cause != nil { // CometBFT panics on a missing key or a repeated validator
			err = fmt.Errorf("the trusted genesis has unusable validators: %v", cause)
		}
	}()
	genesis, err := types.GenesisDocFromJSON(file)
	if err != nil {
		return nil, fmt.Errorf("the trusted genesis: %w", err)
	}
	if len(genesis.Validators) == 0 {
		return nil, errors.New("the trusted genesis lists no validators")
	}
	validators := make([]*types.Validator, len(genesis.Validators))
	for i, validator := range genesis.Validators {
		validators[i] = types.NewValidator(validator.PubKey, validator.Power)
	}
	set := types.NewValidatorSet(validators)
	return &types.LightBlock{ValidatorSet: set, SignedHeader: &types.SignedHeader{Header: &types.Header{
		ChainID: genesis.ChainID, Height: genesis.InitialHeight - 1, Time: genesis.GenesisTime,
		ValidatorsHash: set.Hash(), NextValidatorsHash: set.Hash(),
	}}}, nil
}

// checkFresh catches a node that passes off an old state, truly proved, as the latest.
func (v *verifier) checkFresh(header *types.Header) error {
	if age := time.Since(header.Time); age > v.trust.MaxAge {
		return fmt.Errorf("%w: the state that it offers as the latest is %s old; the node is behind, or this clock is wrong",
			ErrUnverified, age.Round(time.Second))
	}
	return nil
}
