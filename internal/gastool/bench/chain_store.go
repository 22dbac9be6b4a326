package bench

import (
	"errors"
	"fmt"
	"math"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/store"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

// repeatsOf keeps a block of large values to the bytes that a block can hold.
func (s *state) repeatsOf(bytes int) int { return max(1, min(s.writes, s.writes*2048/(bytes+1))) }

// ledgerCases commit blocks of transactions that each have one effect, at a
// random place in the tree.
func (s *state) ledgerCases() []Case {
	add := func(op string, size int, next func() ledger.Effects) Case {
		return Case{Op: gas.Named(op), Size: size, Prepare: func() (Workload, error) {
			return func(meter *gas.Meter) error {
				return s.block(func(batch *store.Batch) error {
					if op == "ledger.nonce" { // which pays for its removal too
						ledger.ExpireNonces(batch, math.MaxUint64)
					}
					for range s.repeatsOf(size) {
						effects := next()
						if err := errors.Join(effects.Charge(meter), effects.Check(batch, 0, math.MaxUint64)); err != nil {
							return err
						}
						effects.Apply(batch)
					}
					return nil
				})
			}, s.open()
		}}
	}
	output := func(size int) Case {
		return add("ledger.output", size, func() ledger.Effects {
			return ledger.Effects{Outputs: []ledger.Output{{ID: s.freshID(), Data: s.noise(size)}}}
		})
	}
	return []Case{
		add("ledger.input", 0, func() ledger.Effects {
			s.spent++
			return ledger.Effects{Inputs: []ledger.ID{numberedID(s.spent - 1)}}
		}),
		output(outputBytes + noteBytes), output(zkvm.MaxOutputBytes),
		add("ledger.import", 0, func() ledger.Effects { return ledger.Effects{Imports: []ledger.ID{s.freshID()}} }),
		add("ledger.nonce", 0, func() ledger.Effects {
			return ledger.Effects{MaxTime: s.expiry(), Nonces: []ledger.ID{s.freshID()}}
		}),
	}
}

// storageCases commit blocks in which a contract repeats one kind of access.
func (s *state) storageCases() (cases []Case) {
	repeat := func(size int, step func(*contracts.Context) error) (Workload, error) {
		return s.calls(1, nil, func(ctx *contracts.Context, _ []byte) (_ []byte, err error) {
			for i := 0; i < s.repeatsOf(size) && err == nil; i++ {
				err = step(ctx)
			}
			return nil, err
		})
	}
	add := func(op string, size int, access func(*contracts.Context) error) {
		cases = append(cases, Case{Op: gas.Named(op), Size: size, Prepare: func() (Workload, error) { return repeat(size, access) }})
	}
	get := func(ctx *contracts.Context, key string) error { _, err := ctx.Get(key); return err }
	add("store.read", 0, func(ctx *contracts.Context) error { return get(ctx, s.liveKey()) })
	add("store.read", 0, func(ctx *contracts.Context) error { return get(ctx, string(s.noise(contracts.MaxKeyBytes))) })
	for _, entries := range []int{1, 50} {
		add("store.scan", entries*valueBytes, func(ctx *contracts.Context) error {
			left := entries
			return ctx.Scan("", s.liveKey(), func(string, []byte) (bool, error) { left--; return left > 0, nil })
		})
	}
	add("store.delete", 0, func(ctx *contracts.Context) error {
		s.deleted++
		return ctx.Delete(numberedKey(s.deleted - 1))
	})
	set := func(size int) func(*contracts.Context) error {
		return func(ctx *contracts.Context) error { return ctx.Set(string(s.noise(32)), s.noise(size)) }
	}
	putBlob := func(size int) func(*contracts.Context) error {
		return func(ctx *contracts.Context) error {
			_, err := ctx.PutBlob(string(s.noise(32)), s.noise(size))
			return err
		}
	}
	add("store.write", 1, set(1))
	add("store.blob_write", 1, putBlob(1))
	// Loads go round the values of several blocks: the small ones outgrow the
	// memtable, and the large ones the block cache too.
	load := func(size, blocks int) Case {
		turn := 0
		next := func() string { turn++; return fmt.Sprint("large/", size, "/", turn%(blocks*s.repeatsOf(size))) }
		return Case{Op: gas.Named("store.load"), Size: size, Prepare: func() (Workload, error) {
			fill, err := repeat(size, func(ctx *contracts.Context) error { return ctx.Set(next(), s.noise(size)) })
			for i := 0; i < blocks && err == nil; i++ {
				err = fill(gas.NewMeter(gas.Unlimited))
			}
			if err != nil {
				return nil, err
			}
			return repeat(size, func(ctx *contracts.Context) error { return get(ctx, next()) })
		}}
	}
	for _, size := range []int{2 << 10, 16 << 10, 1 << 20} {
		add("store.write", size, set(size))
	}
	add("store.blob_write", 1<<20, putBlob(1<<20))
	add("store.keep", 1<<20, set(1<<20))
	add("store.blob_keep", 1<<20, putBlob(1<<20))
	return append(cases, load(2<<10, 4), load(1<<20, 24))
}
