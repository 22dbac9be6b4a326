package zkvm_test

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/zkvm"
)

// spendAs reveals the given predicates for the coins, and leaves the contracts.
func spendAs(coins []zkvm.Coin, predicates ...zkvm.Predicate) *zkvm.Builder {
	b := new(zkvm.Builder)
	for _, coin := range coins {
		b.Know(coin.Amount.Openings()).Know(coin.Lock.Opening()).Push(zkvm.String(coin.Output.Snapshot()))
	}
	for _, p := range predicates {
		b.Push(zkvm.Point(p))
	}
	return b.Append([]byte{byte(zkvm.OpInputs), byte(len(coins))})
}

func threeCoins(t *testing.T) (held []zkvm.Coin, keys []zkvm.SecretKey) {
	for quantity := range uint64(3) {
		coin, key := newCoin(t, coins(quantity+1))
		held, keys = append(held, coin), append(keys, key)
	}
	return held, keys
}

func TestValuesFollowTheirPredicates(t *testing.T) {
	held, keys := threeCoins(t)
	for _, order := range [][]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
		for claimed, want := range map[int]error{order[2]: nil, order[0]: zkvm.ErrInvalidProof} {
			b := spendAs(held, keys[order[0]].Predicate(), keys[order[1]].Predicate(), keys[order[2]].Predicate())
			b.Append(assemble(t, fmt.Sprintf("signtx qty scalar:%d const zkeq verify roll:2 signtx roll:2 signtx", claimed+1)).Code)
			_, err := judge(t, b.Cloak(3, coins(6)).Retire(), keys...)
			wantError(t, err, want)
		}
	}
}

func TestInputsNeedTheCommittedPredicates(t *testing.T) {
	held, keys := threeCoins(t)
	thief := zkvm.NewSecretKey()
	for name, second := range map[string]zkvm.SecretKey{"a stranger's key": thief, "one key twice": keys[0]} {
		t.Run(name, func(t *testing.T) {
			b := spendAs(held[:2], keys[0].Predicate(), second.Predicate()).Op(zkvm.OpSignTx).Roll(1).Op(zkvm.OpSignTx)
			_, err := judge(t, b.Cloak(2, coins(3)).Retire(), keys[0], thief)
			wantError(t, err, zkvm.ErrInvalidProof)
		})
	}
	_, err := judge(t, spendAs(held[:1], thief.Predicate()).Op(zkvm.OpSignTx).Retire(), thief)
	wantError(t, err, zkvm.ErrInvalidProof)
}

func TestCoinsMayShareAKey(t *testing.T) {
	first, key := newCoin(t, coins(1))
	second := zkvm.Coin{Lock: zkvm.NewLock(key.Predicate()), Amount: coins(2)}
	second.Output = newOutput(t, second.Lock, second.Amount.Value())
	_, err := judge(t, new(zkvm.Builder).Spend(first, second).Cloak(2, coins(3)).Retire(), key)
	wantError(t, err, nil)
}

// An unblinded lock is s·B for an s that anyone who knows the predicate can
// compute. That must not make it a key.
func TestALockIsNotAPredicate(t *testing.T) {
	lock := zkvm.Lock{Predicate: zkvm.NewSecretKey().Predicate()}
	coin := zkvm.Coin{Lock: lock, Amount: coins(1)}
	coin.Output = newOutput(t, lock, coin.Amount.Value())
	guess := zkvm.SecretKey(lock.Opening().Value)
	if zkvm.Point(guess.Predicate()) != coin.Output.Lock {
		t.Fatal("the lock is not s·B")
	}
	_, err := judge(t, spendAs([]zkvm.Coin{coin}, guess.Predicate()).Op(zkvm.OpSignTx).Retire(), guess)
	wantError(t, err, zkvm.ErrInvalidProof)
}

// TestInputsAreUnlinked swaps the owners of two outputs. All that a verifier
// sees, apart from the hiding commitments in the snapshots, stays the same.
func TestInputsAreUnlinked(t *testing.T) {
	held, keys := threeCoins(t)
	total := coins(3)
	view := func(first, second zkvm.SecretKey) (program []byte, trace [][]string) {
		pair := slices.Clone(held[:2])
		for i, key := range []zkvm.SecretKey{first, second} {
			pair[i].Lock = zkvm.NewLock(key.Predicate())
			pair[i].Output = newOutput(t, pair[i].Lock, pair[i].Amount.Value())
		}
		tx := build(t, new(zkvm.Builder).Spend(pair...).Cloak(2, total).Retire(), keys...)
		opts := testChain
		opts.Tracer = func(s zkvm.Step) {
			if s.Op == zkvm.OpInputs || trace != nil {
				trace = append(trace, s.Stack)
			}
		}
		if _, err := zkvm.Verify(tx.Bytes(), opts); err != nil {
			t.Fatal(err)
		}
		program = tx.Program
		for _, coin := range pair {
			program = bytes.Replace(program, coin.Output.Snapshot(), nil, 1)
		}
		return program, trace
	}
	program, trace := view(keys[0], keys[1])
	swappedProgram, swappedTrace := view(keys[1], keys[0])
	if !bytes.Equal(program, swappedProgram) || !reflect.DeepEqual(trace, swappedTrace) {
		t.Errorf("the views differ:\n%v\n%v", trace, swappedTrace)
	}
}

func TestUnlinkedValuesMustBeCloaked(t *testing.T) {
	held, keys := threeCoins(t)
	for _, exit := range []string{"retire", "point:commit(0) output:1", `scalar:1 string:"a" string:"b" point:key(1) export`} {
		_, err := judge(t, new(zkvm.Builder).Spend(held...).Append(assemble(t, exit).Code), keys...)
		wantError(t, err, zkvm.ErrNotCloaked)
	}
}

func TestSingleInputMovesWithoutOpenings(t *testing.T) {
	coin, key := newCoin(t, coins(5))
	result, err := judge(t, new(zkvm.Builder).Input(coin.Output, coin.Lock).Op(zkvm.OpSignTx).Output(1, coin.Output.Lock), key)
	if err != nil {
		t.Fatal(err)
	}
	if moved, _ := result.Outputs()[0].Value(); moved != coin.Amount.Value() {
		t.Errorf("moved %v", moved)
	}
}

func TestSnapshotsMustBeAlike(t *testing.T) {
	key := zkvm.NewSecretKey()
	a, b, c, d := coins(1), coins(2), coins(3), coins(4)
	memo, seven := zkvm.String("memo"), zkvm.NewScalar(7)
	for name, second := range map[string][]zkvm.Item{
		"alike":          {c.Value(), d.Value(), memo, seven},
		"another string": {c.Value(), d.Value(), zkvm.String("note"), seven},
		"another scalar": {c.Value(), d.Value(), memo, zkvm.NewScalar(8)},
		"another type":   {c.Value(), d.Value(), memo, memo},
		"another order":  {c.Value(), memo, d.Value(), seven},
		"fewer items":    {c.Value(), d.Value(), memo},
	} {
		t.Run(name, func(t *testing.T) {
			lock := zkvm.NewLock(key.Predicate())
			builder := spendAs([]zkvm.Coin{
				{Output: newOutput(t, lock, a.Value(), b.Value(), memo, seven), Lock: lock, Amount: a},
				{Output: newOutput(t, lock, second...), Lock: lock, Amount: c},
			}, lock.Predicate, lock.Predicate).Know(b.Openings()).Know(d.Openings())
			builder.Append(assemble(t, "signtx scalar:7 eq drop roll:2 signtx scalar:7 eq drop").Code)
			_, err := judge(t, builder.Cloak(4, coins(10)).Retire(), key)
			if name != "alike" {
				wantError(t, err, zkvm.ErrUnlikeInputs)
			} else if err != nil {
				t.Error(err)
			}
		})
	}
}

func TestAnOutputIsSpentOnce(t *testing.T) {
	coin, key := newCoin(t, coins(5))
	for _, b := range []*zkvm.Builder{new(zkvm.Builder).Spend(coin, coin), new(zkvm.Builder).Spend(coin).Spend(coin)} {
		_, err := judge(t, b.Cloak(2, coins(10)).Retire(), key)
		wantError(t, err, zkvm.ErrDuplicateInput)
	}
}

func TestBadOutputs(t *testing.T) {
	good := newOutput(t, zkvm.Lock{}, zkvm.NewScalar(1)).Snapshot()
	with := func(at int, b byte) []byte { return slices.Replace(slices.Clone(good), at, at+1, b) }
	for _, snapshot := range [][]byte{nil, good[:len(good)-1], append(slices.Clone(good), 0), with(0, 2), with(3, 0xff), with(4, 4), with(4, 2), with(36, 0xff)} {
		_, err := zkvm.ParseSnapshot(snapshot)
		wantError(t, err, zkvm.ErrBadSnapshot)
	}
	for want, item := range map[error]zkvm.Item{
		zkvm.ErrBadScalar: zkvm.Scalar{31: 0xff}, zkvm.ErrBadPoint: zkvm.Value{Flavor: zkvm.Point{1}},
		zkvm.ErrOutputTooLarge: make(zkvm.String, zkvm.MaxOutputBytes), zkvm.ErrNotPortable: nil,
	} {
		_, err := zkvm.NewOutput(zkvm.ID{}, zkvm.Point{}, item)
		wantError(t, err, want)
	}
}
