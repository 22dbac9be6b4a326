package node

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/app/api"
)

func renameChain(doc *types.GenesisDoc, _ *api.Genesis) { doc.ChainID = "another" }
func raiseFees(_ *types.GenesisDoc, state *api.Genesis) { state.Params.GasPerCoin = 7 }
func raiseVotes(doc *types.GenesisDoc, _ *api.Genesis)  { doc.Validators[0].Power = 2 }
func delayGenesis(doc *types.GenesisDoc, _ *api.Genesis) {
	doc.GenesisTime = doc.GenesisTime.Add(time.Second)
}

func TestAGenesisEditedAfterTheFirstBlockIsRefused(t *testing.T) {
	t.Parallel()
	h := newValidators(t, 1)[0].start()
	h.reach(1)
	(&testHome{t: t, dir: h.dir}).refusesToStart("is in use")
	h.stop()
	original := h.genesis()
	for change, edit := range map[string]genesisEdit{
		`chain_id was "apptest" and is "another"`:            renameChain,
		"app_state.params.gas_per_coin was":                  raiseFees,
		`validators[0].power was "1" and is "2"`:             raiseVotes,
		"genesis_time was":                                   delayGenesis,
		"app_state.params.contracts had":                     func(_ *types.GenesisDoc, state *api.Genesis) { state.Params.Contracts = state.Params.Contracts[:1] },
		`consensus_params.evidence.max_age_num_blocks was "`: func(doc *types.GenesisDoc, _ *api.Genesis) { doc.ConsensusParams.Evidence.MaxAgeNumBlocks++ },
	} {
		h.setGenesis(original)
		h.editGenesis(edit)
		h.refusesToStart(GenesisFile(h.dir), change, storedGenesisFile(h.dir))
	}
	stored, err := os.ReadFile(storedGenesisFile(h.dir))
	must(t, err)

	var tree any
	decoder := json.NewDecoder(bytes.NewReader(original))
	decoder.UseNumber()
	must(t, decoder.Decode(&tree))
	sorted, err := json.MarshalIndent(tree, "", "\t")
	must(t, err)
	timeless := regexp.MustCompile(`"genesis_time": "[^"]*",`).ReplaceAll(original, nil)
	for _, same := range [][]byte{stored, sorted, timeless} {
		h.setGenesis(same)
		h.start().reach(h.height() + 1)
		h.stop()
	}
}

func (h *testHome) signerFile() string {
	return filepath.Join(stateDir(h.dir), "priv_validator_state.json")
}

// voteAlone runs a validator that lacks a quorum until it has signed something.
func (h *testHome) voteAlone() {
	h.start().await("it has voted", func() bool {
		signed, err := readSigned(h.signerFile())
		must(h.t, err)
		return signed.Step == prevoteStep
	})
	h.stop()
}

func TestAGenesisEditedBeforeTheFirstBlockTakesEffect(t *testing.T) {
	t.Parallel()
	for name, edits := range map[string][]genesisEdit{
		"params":     {raiseFees},
		"chain_id":   {renameChain},
		"validators": {raiseVotes, renameChain},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			homes := newValidators(t, 2)
			early, late := homes[0], homes[1]
			early.voteAlone()
			for _, edit := range edits {
				early.editGenesis(edit)
				late.editGenesis(edit)
			}
			// Each block needs both, and the late one knows only the new genesis.
			early.start()
			late.start().reach(2)
			if !strings.Contains(early.logged(), "the genesis was edited") {
				t.Error("the log does not mention the edit")
			}
		})
	}
}

func TestAnEditedGenesisNeverLetsAValidatorVoteTwice(t *testing.T) {
	t.Parallel()
	h := newValidators(t, 2)[0]
	h.voteAlone()
	original := h.genesis()
	vote, err := readSigned(h.signerFile())
	must(t, err)

	h.editGenesis(raiseVotes)
	h.refusesToStart("validators[0].power", "change chain_id too")

	h.editGenesis(renameChain)
	h.voteAlone()
	h.setGenesis(original)
	h.start().stop()
	if again, err := readSigned(h.signerFile()); err != nil || !bytes.Equal(again.Signature, vote.Signature) {
		t.Errorf("back on the first chain, its last vote is %v, want %v: %v", again, vote, err)
	}

	vote.Step++ // a precommit
	must(t, writeSigned(h.signerFile(), vote))
	h.editGenesis(raiseFees)
	h.refusesToStart("gas_per_coin", "change chain_id too")
}
