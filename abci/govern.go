package abci

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	abcitypes "github.com/cometbft/cometbft/abci/types"
	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"

	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/protocol"
)

// decidedBlock adds what CometBFT knows of the validators' conduct.
func decidedBlock(req *abcitypes.RequestFinalizeBlock) app.Block {
	block := app.Block{Height: req.Height, Time: unix(req.Time), Txs: req.Txs}
	for _, evidence := range req.Misbehavior {
		block.DoubleSigners = append(block.DoubleSigners, evidence.Validator.Address)
	}
	for _, vote := range req.DecidedLastCommit.Votes {
		if vote.BlockIdFlag == cmtproto.BlockIDFlagAbsent {
			block.Absent = append(block.Absent, vote.Validator.Address)
		}
	}
	return block
}

// consensusUpdate changes bytes, gas and version in the same block.
func consensusUpdate(next *app.Consensus) *cmtproto.ConsensusParams {
	if next == nil {
		return nil
	}
	return &cmtproto.ConsensusParams{
		Block:   &cmtproto.BlockParams{MaxBytes: int64(next.BlockBytes + protocol.HeaderRoom), MaxGas: int64(next.BlockGas)},
		Version: &cmtproto.VersionParams{App: next.Protocol},
	}
}

func validatorUpdates(updates []app.ValidatorUpdate) (converted []abcitypes.ValidatorUpdate) {
	for _, update := range updates {
		converted = append(converted, abcitypes.Ed25519ValidatorUpdate(update.Key[:], update.Power))
	}
	return converted
}

// checkFounders refuses a genesis on which a vote could halt CometBFT, such as
// one that removes a member who is no validator.
func checkFounders(req *abcitypes.RequestInitChain) error {
	genesis, err := api.ParseGenesis(req.AppStateBytes)
	if err != nil {
		return err
	}
	var founders gov.Genesis
	if json.Unmarshal(genesis.Contracts[gov.Name], &founders) != nil || len(founders.Members) == 0 {
		return nil // the contract reports parameters that are malformed
	}
	isMember := func(validator abcitypes.ValidatorUpdate) bool {
		return validator.Power == 1 && slices.ContainsFunc(founders.Members, func(member gov.Member) bool {
			return slices.Equal(member.ConsensusKey[:], validator.PubKey.GetEd25519())
		})
	}
	if len(req.Validators) != len(founders.Members) || slices.ContainsFunc(req.Validators, func(v abcitypes.ValidatorUpdate) bool { return !isMember(v) }) {
		return errors.New("the genesis's validators must be the members of its gov contract, each with power 1")
	}
	// CometBFT halts on a block size below the evidence's, and a vote can lower the first.
	if evidence := req.ConsensusParams.GetEvidence().GetMaxBytes(); evidence > protocol.MaxEvidenceBytes {
		return fmt.Errorf("the genesis's evidence.max_bytes is %d, and with governance the limit is %d", evidence, protocol.MaxEvidenceBytes)
	}
	return nil
}
