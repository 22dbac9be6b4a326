package client

import (
	"bytes"
	"testing"
	"time"

	"github.com/cometbft/cometbft/types"
)

// No change to a stored light block gives other validators to trust.
func FuzzTrustRecord(f *testing.F) {
	// Each process of a fuzz run must make the same block.
	start := time.Unix(1_800_000_000, 0)
	empty := &signedChain{headers: []*types.Header{{Time: start}}, signers: make([]signers, 1)}
	chain := empty.fork(0, start.Add(time.Minute), era{"ab", 2})
	block := types.LightBlock{SignedHeader: &types.SignedHeader{Header: chain.headers[2], Commit: chain.commit(2)}, ValidatorSet: chain.signers[2].ValidatorSet}
	stored := trustRecord{Version: trustFileVersion, Height: block.Height, Hash: Hash(block.Hash()), LightBlock: sure(sure(block.ToProto()).Marshal())}
	sure(stored.open(""))
	f.Add(stored.LightBlock)
	f.Fuzz(func(t *testing.T, encoded []byte) {
		record := stored
		record.LightBlock = encoded
		if got, err := record.open(""); err == nil && !bytes.Equal(got.ValidatorSet.Hash(), block.ValidatorsHash) {
			t.Errorf("got %v", got)
		}
	})
}
