package bench

import (
	"crypto/sha256"
	"errors"
	"math/rand/v2"
	"os"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/store"
	"github.com/quintet-chain/quintet/ledger"
)

const (
	// stateKeys is the size of the state: a third outputs, a third contract
	// values, and the rest nonces and imports.
	stateKeys = 150_000
	// blockWrites is how many changes share a commit. The more there are, the
	// more of the tree they share; a full block has ten times as many.
	blockWrites = 2000

	// A payment's output and its note, and a small contract value.
	outputBytes, noteBytes, valueBytes = 100, 120, 100
)

// state is a real store in a temporary directory, filled on first use.
type state struct {
	keys, writes int

	dir    string
	store  *store.Store
	height int64
	random *rand.ChaCha8
	// The outputs and values from the numbers below these on still exist.
	spent, deleted int
}

func numberedID(n int) ledger.ID { return sha256.Sum256([]byte(store.Number(uint64(n)))) }

func numberedKey(n int) string { id := numberedID(n); return string(id[:]) }

// noise returns bytes that the database cannot compress.
func (s *state) noise(n int) []byte {
	data := make([]byte, n)
	_, _ = s.random.Read(data) // it never fails
	return data
}

func (s *state) freshID() ledger.ID { return ledger.ID(s.noise(len(ledger.ID{}))) }

func (s *state) expiry() uint64 { return s.random.Uint64() >> 1 }

// liveKey picks a value that exists.
func (s *state) liveKey() string {
	return numberedKey(s.deleted + int(s.random.Uint64()%uint64(s.keys/3-s.deleted)))
}

func (s *state) open() (err error) {
	if s.store != nil {
		return nil
	}
	*s = state{keys: s.keys, writes: s.writes, random: rand.NewChaCha8([32]byte{})}
	if s.dir, err = os.MkdirTemp("", "quintet-gas-"); err != nil {
		return err
	}
	if s.store, err = store.Open(s.dir, store.Options{}); err != nil {
		return err
	}
	return s.block(func(batch *store.Batch) error {
		var effects ledger.Effects
		for n := range s.keys / 3 {
			effects.Outputs = append(effects.Outputs, ledger.Output{ID: numberedID(n), Data: s.noise(outputBytes), Note: s.noise(noteBytes)})
			batch.Set(string(contracts.StorageKey(scriptName, numberedKey(n))), s.noise(valueBytes))
		}
		effects.Apply(batch)
		for range s.keys / 6 {
			effects = ledger.Effects{MaxTime: s.expiry(), Nonces: []ledger.ID{s.freshID()}, Imports: []ledger.ID{s.freshID()}}
			effects.Apply(batch)
		}
		return nil
	})
}

func (s *state) close() (err error) {
	if s.store != nil {
		err = s.store.Close()
	}
	if s.dir != "" {
		err = errors.Join(err, os.RemoveAll(s.dir))
	}
	s.store, s.dir = nil, ""
	return err
}

// block runs work, then stages and commits what it changed, if anything.
func (s *state) block(work func(*store.Batch) error) error {
	view, err := s.store.View()
	if err != nil {
		return err
	}
	defer view.Close()
	batch := view.Begin()
	start := batch.Savepoint()
	if err := errors.Join(work(batch), view.Err()); err != nil || batch.Savepoint() == start {
		return err
	}
	s.height++
	staged, err := s.store.Stage(batch, s.height, 0)
	if err != nil {
		return err
	}
	return staged.Commit()
}

const scriptName = "script"

// script is a contract whose every call runs one function.
type script func(ctx *contracts.Context, args []byte) ([]byte, error)

func (script) Name() string { return scriptName }

func (f script) Call(ctx *contracts.Context, _ string, args []byte) ([]byte, error) {
	return f(ctx, args)
}

func (script) Query(*contracts.Context, string, []byte) ([]byte, error) {
	return nil, contracts.ErrUnknownMethod
}

// calls returns a workload that commits a block of so many calls of f.
func (s *state) calls(n int, args []byte, f script) (Workload, error) {
	host, err := contracts.NewHost(f)
	calls := make([]contracts.Call, n)
	for i := range calls {
		calls[i] = contracts.Call{Contract: scriptName, Method: "run", Args: args}
	}
	return func(meter *gas.Meter) error {
		return s.block(func(batch *store.Batch) error {
			env := contracts.Env{Protocol: protocol.Latest(), TxID: s.freshID(), Meter: meter, State: batch, Outbox: new(contracts.Outbox)}
			_, _, err := host.Execute(env, calls)
			env.Outbox.Deliver(batch)
			return err
		})
	}, errors.Join(err, s.open())
}
