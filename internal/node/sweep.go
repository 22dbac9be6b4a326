package node

import (
	"context"
	"errors"
	"sort"
	"strconv"

	cmtdb "github.com/cometbft/cometbft-db"
	"github.com/cometbft/cometbft/evidence"
	stateproto "github.com/cometbft/cometbft/proto/tendermint/state"
	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	cmtstate "github.com/cometbft/cometbft/state"
	cmtstore "github.com/cometbft/cometbft/store"
)

// sweepHistory deletes what CometBFT's pruning leaves behind. That spares a
// block's header, commit and validators while evidence may cite them, and never
// comes back; it also keeps every validator set and parameter set once in force.
func sweepHistory(ctx context.Context, blocks *cmtstore.BlockStore, blockDB, stateDB cmtdb.DB) error {
	state, err := cmtstate.NewStore(stateDB, cmtstate.StoreOptions{}).Load()
	if err != nil {
		return err
	}
	// Replaying the first block takes the validators and commit of the one before.
	pruned := blocks.Base() - 1
	expired := int64(sort.Search(int(pruned), func(height int) bool {
		meta := blocks.LoadBlockMeta(int64(height))
		return meta != nil && !evidence.IsEvidenceExpired(
			state.LastBlockHeight, state.LastBlockTime, meta.Header.Height, meta.Header.Time, state.ConsensusParams.Evidence)
	}))
	for _, records := range []series{
		{blockDB, "H:", expired, nil},
		{blockDB, "C:", expired, nil},
		{blockDB, "EC:", expired, nil},
		{blockDB, "SC:", pruned, nil},
		{stateDB, "validatorsKey:", expired, holdsValidators},
		{stateDB, "consensusParamsKey:", pruned, holdsParams},
		{stateDB, "abciResponsesKey:", pruned, nil},
	} {
		if err := records.sweep(ctx); err != nil {
			return err
		}
	}
	return nil
}

// series is CometBFT's records of one kind, whose keys end in a decimal height.
type series struct {
	db     cmtdb.DB
	prefix string
	first  int64 // the lowest height that must stay readable
	// holds is set where most records only refer to an earlier one. It reports
	// whether a record has the value itself, and when that last changed.
	holds func(record []byte) (whole bool, changed int64, err error)
}

func holdsValidators(record []byte) (bool, int64, error) {
	var info stateproto.ValidatorsInfo
	err := info.Unmarshal(record)
	return info.ValidatorSet != nil, info.LastHeightChanged, err
}

func holdsParams(record []byte) (bool, int64, error) {
	var info stateproto.ConsensusParamsInfo
	err := info.Unmarshal(record)
	return !info.ConsensusParams.Equal(&cmtproto.ConsensusParams{}), info.LastHeightChanged, err
}

func (s series) sweep(ctx context.Context) error {
	newest, changed := int64(-1), int64(-1) // what the records from first on refer to
	if s.holds != nil {
		err := s.scan(ctx, func(height int64, _, record []byte) error {
			if height > s.first || height < newest {
				return nil
			}
			whole, since, err := s.holds(record)
			if whole {
				newest, changed = height, since
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return s.scan(ctx, func(height int64, key, _ []byte) error {
		if height >= s.first || height == newest || height == changed {
			return nil
		}
		return s.db.Delete(key)
	})
}

func (s series) scan(ctx context.Context, visit func(height int64, key, record []byte) error) error {
	entries, err := s.db.Iterator([]byte(s.prefix+"0"), []byte(s.prefix+":")) // ':' follows '9'
	if err != nil {
		return err
	}
	for ; entries.Valid() && err == nil; entries.Next() {
		key := entries.Key()
		if height, malformed := strconv.ParseInt(string(key[len(s.prefix):]), 10, 64); malformed == nil {
			err = errors.Join(visit(height, key, entries.Value()), ctx.Err())
		}
	}
	return errors.Join(err, entries.Error(), entries.Close())
}
