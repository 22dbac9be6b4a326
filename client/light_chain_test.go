package client

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cometbft/cometbft/crypto/ed25519"
	"github.com/cometbft/cometbft/crypto/tmhash"
	cmtjson "github.com/cometbft/cometbft/libs/json"
	cmtversion "github.com/cometbft/cometbft/proto/tendermint/version"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
	"github.com/cometbft/cometbft/types"
	"github.com/cometbft/cometbft/version"
)

const signedChainID = "signed"

func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// signers is a validator set with its keys. Each letter names a validator.
type signers struct {
	*types.ValidatorSet
	keys map[string]ed25519.PrivKey // by address
}

func newSigners(names string) signers {
	s := signers{keys: map[string]ed25519.PrivKey{}}
	var validators []*types.Validator
	for _, name := range names {
		key := ed25519.GenPrivKeyFromSecret([]byte{byte(name)})
		s.keys[string(key.PubKey().Address())] = key
		validators = append(validators, types.NewValidator(key.PubKey(), 10))
	}
	s.ValidatorSet = types.NewValidatorSet(validators)
	return s
}

// era is a run of blocks with one validator set.
type era struct {
	names  string
	blocks int
}

// signedChain is a history of headers, linked and signed as consensus would.
type signedChain struct {
	headers []*types.Header // by height, from 1
	signers []signers
	// lowest is where a pruned node's blocks begin.
	lowest int64
	calls  atomic.Int64
}

// newSignedChain spreads its blocks evenly over a span that ends now.
func newSignedChain(span time.Duration, eras ...era) *signedChain {
	empty := &signedChain{headers: []*types.Header{{Time: time.Now().Add(-span)}}, signers: make([]signers, 1)}
	return empty.fork(0, time.Now(), eras...)
}

// fork keeps the blocks up to a height, and adds others up to a time.
func (c *signedChain) fork(height int64, end time.Time, eras ...era) *signedChain {
	f := &signedChain{headers: c.headers[: height+1 : height+1], signers: c.signers[: height+1 : height+1]}
	for _, e := range eras {
		set := newSigners(e.names)
		for range e.blocks {
			f.signers = append(f.signers, set)
		}
	}
	last := int64(len(f.signers) - 1)
	step := end.Sub(f.headers[height].Time) / time.Duration(last-height)
	for h := height + 1; h <= last; h++ {
		before := f.headers[h-1]
		f.headers = append(f.headers, &types.Header{
			Version: cmtversion.Consensus{Block: version.BlockProtocol}, ChainID: signedChainID, Height: h,
			Time: before.Time.Add(step).UTC(), LastBlockID: blockID(before), ProposerAddress: f.signers[h].Validators[0].Address,
			ValidatorsHash: f.signers[h].Hash(), NextValidatorsHash: f.signers[min(h+1, last)].Hash(),
		})
	}
	return f
}

// upTo is the chain as a node saw it earlier.
func (c *signedChain) upTo(height int64) *signedChain {
	return &signedChain{headers: c.headers[:height+1], signers: c.signers[:height+1]}
}

func (c *signedChain) last() int64 { return int64(len(c.headers) - 1) }

func blockID(header *types.Header) types.BlockID {
	return types.BlockID{Hash: header.Hash(), PartSetHeader: types.PartSetHeader{Total: 1, Hash: tmhash.Sum(nil)}}
}

// commit has just enough signatures, and those that it lacks vary with the height.
func (c *signedChain) commit(height int64) *types.Commit {
	header, set := c.headers[height], c.signers[height]
	commit := &types.Commit{Height: height, BlockID: blockID(header), Signatures: make([]types.CommitSig, set.Size())}
	for i, validator := range set.Validators {
		if (i+int(height))%set.Size() > set.Size()*2/3 {
			commit.Signatures[i] = types.NewCommitSigAbsent()
			continue
		}
		commit.Signatures[i] = types.CommitSig{BlockIDFlag: types.BlockIDFlagCommit, ValidatorAddress: validator.Address, Timestamp: header.Time}
		commit.Signatures[i].Signature = sure(set.keys[string(validator.Address)].Sign(commit.VoteSignBytes(signedChainID, int32(i))))
	}
	return commit
}

func (c *signedChain) genesis() Trust {
	genesis := types.GenesisDoc{ChainID: signedChainID, GenesisTime: c.headers[0].Time}
	for _, validator := range c.signers[1].Validators {
		genesis.Validators = append(genesis.Validators, types.GenesisValidator{PubKey: validator.PubKey, Power: validator.VotingPower})
	}
	return Trust{Genesis: sure(cmtjson.Marshal(genesis))}
}

func (c *signedChain) block(height int64) Trust {
	return Trust{Height: height, Hash: Hash(c.headers[height].Hash()), ChainID: signedChainID}
}

// ServeHTTP answers the light client's calls, with CometBFT's refusals.
func (c *signedChain) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	c.calls.Add(1)
	var request rpctypes.RPCRequest
	var q struct {
		Height    int64 `json:"height,string"`
		MinHeight int64 `json:"minHeight,string"`
		MaxHeight int64 `json:"maxHeight,string"`
	}
	if json.NewDecoder(r.Body).Decode(&request) != nil || json.Unmarshal(request.Params, &q) != nil {
		return
	}
	var response rpctypes.RPCResponse
	switch {
	case request.Method == "blockchain":
		page := &coretypes.ResultBlockchainInfo{LastHeight: c.last()}
		for h := min(q.MaxHeight, c.last()); h >= max(q.MinHeight, c.lowest) && len(page.BlockMetas) < 20; h-- {
			page.BlockMetas = append(page.BlockMetas, &types.BlockMeta{Header: *c.headers[h]})
		}
		response = rpctypes.NewRPCSuccessResponse(request.ID, page)
	case q.Height > c.last():
		response = rpctypes.RPCInternalError(request.ID, fmt.Errorf("height %d must be less than or equal to the current blockchain height %d", q.Height, c.last()))
	case q.Height < max(c.lowest, 1):
		response = rpctypes.RPCInternalError(request.ID, fmt.Errorf("height %d is not available, lowest height is %d", q.Height, c.lowest))
	case request.Method == "commit":
		response = rpctypes.NewRPCSuccessResponse(request.ID, coretypes.NewResultCommit(c.headers[q.Height], c.commit(q.Height), true))
	case request.Method == "validators":
		set := c.signers[q.Height]
		response = rpctypes.NewRPCSuccessResponse(request.ID, &coretypes.ResultValidators{Validators: set.Validators, Count: set.Size(), Total: set.Size()})
	}
	_ = json.NewEncoder(w).Encode(response)
}

// reader is a verifying client of a signedChain, with the warnings that it gave.
type reader struct {
	*Client
	warnings []string
}

func (c *signedChain) reader(t *testing.T, trust Trust) *reader {
	server := httptest.NewServer(c)
	t.Cleanup(server.Close)
	r := &reader{}
	trust.Warn = func(message string) { r.warnings = append(r.warnings, message) }
	r.Client = sure(New(server.URL, WithTrust(trust)))
	return r
}
