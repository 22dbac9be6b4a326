package wallet_test

import (
	"bytes"
	"errors"
	"reflect"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
	"github.com/quintet-chain/quintet/zkvm/cosign"
)

// rewrite returns a proved copy of an open draft, as a counterparty changed it.
func rewrite(t *testing.T, draft *cosign.Draft, change func(b *zkvm.Builder, program []byte)) *cosign.Draft {
	t.Helper()
	var copied zkvm.Builder
	wantError(t, draft.Extend(func(b *zkvm.Builder) {
		copied.MinTime, copied.MaxTime = b.MinTime, b.MaxTime
		change(copied.Know(b.Openings()...), must(b.Program()))
	}), nil)
	rewritten := must(cosign.New(draft.ChainID(), &copied))
	wantError(t, rewritten.Prove(), nil)
	return rewritten
}

func TestOnlyDraftedCallsAreSigned(t *testing.T) {
	t.Parallel()
	alice, mallory := newUser(t, 100), newUser(t)
	identity := zkvm.Predicate(alice.Key().Identity())
	own := contracts.Call{Caller: alice.Key().Identity(), Contract: "vault", Method: "run", Args: []byte("agreed")}
	forged := own
	forged.Args = []byte("forged")
	request := pay(mallory, wallet.Coin, 1)
	request.Calls = []contracts.Call{own}
	draft := must(alice.Join(t.Context(), nil, request))
	entry := must(new(zkvm.Builder).Data(own.Encode()).Program())
	alone := func(call contracts.Call) func(*zkvm.Builder, []byte) {
		return func(b *zkvm.Builder, _ []byte) { b.Nonce(identity).Data(call.Encode()) }
	}

	for _, c := range []struct {
		name   string
		change func(*zkvm.Builder, []byte)
		want   error
	}{
		{"untouched", func(b *zkvm.Builder, p []byte) { b.Append(p) }, nil},
		{"added", func(b *zkvm.Builder, p []byte) { b.Append(p).Data(forged.Encode()) }, wallet.ErrUndraftedCall},
		{"repeated", func(b *zkvm.Builder, p []byte) { b.Append(p).Append(entry) }, wallet.ErrUndraftedCall},
		{"replaced", func(b *zkvm.Builder, p []byte) { b.Append(bytes.Replace(p, own.Args, forged.Args, 1)) }, wallet.ErrDraftAltered},
		{"removed", func(b *zkvm.Builder, p []byte) { b.Append(bytes.Replace(p, entry, nil, 1)) }, wallet.ErrDraftAltered},
		{"forged, with no input", alone(forged), wallet.ErrUndraftedCall},
	} {
		if _, err := alice.reopen().Review(t.Context(), rewrite(t, draft, c.change)); !errors.Is(err, c.want) {
			t.Errorf("a call %s: got %v, want %v", c.name, err, c.want)
		}
	}

	replay := rewrite(t, draft, alone(own))
	wantError(t, draft.Prove(), nil)
	must(alice.Review(t.Context(), must(alice.sign(draft, approveAll))))
	_, err := alice.sign(replay, approveAll)
	wantError(t, err, wallet.ErrUndraftedCall)
	wantError(t, alice.signElsewhere(replay, func(r *wallet.Review) error {
		if !reflect.DeepEqual(r.UndraftedCalls, request.Calls) {
			t.Errorf("alice is shown %+v", r)
		}
		return nil
	}), nil)
}

func TestACallIsSignedAsOftenAsItWasDrafted(t *testing.T) {
	t.Parallel()
	alice := newUser(t)
	var drafts []*cosign.Draft
	for range 2 {
		drafts = append(drafts, must(alice.Join(t.Context(), nil, wallet.Request{Calls: []contracts.Call{createVault(alice)}})))
	}
	for i, want := range []error{nil, nil, wallet.ErrUndraftedCall} {
		_, err := alice.sign(rewrite(t, drafts[i%2], func(b *zkvm.Builder, p []byte) {
			b.Append(p).Nonce(zkvm.Predicate(alice.Key().Identity())).MaxTime += uint64(i)
		}), approveAll)
		wantError(t, err, want)
	}
}

func TestWidenedTimeBoundsAreNotSigned(t *testing.T) {
	t.Parallel()
	alice := newUser(t, 100)
	request := pay(newUser(t), wallet.Coin, 1)
	request.MinTime, request.MaxTime = 1000, 1<<40
	draft := must(alice.Join(t.Context(), nil, request))
	for _, c := range []struct {
		from, until uint64
		want        error
	}{
		{1000, 1 << 40, nil},
		{1001, 1<<40 - 1, nil},
		{999, 1 << 40, wallet.ErrDraftAltered},
		{1000, 1<<40 + 1, wallet.ErrDraftAltered},
	} {
		changed := rewrite(t, draft, func(b *zkvm.Builder, p []byte) { b.Append(p).MinTime, b.MaxTime = c.from, c.until })
		if _, err := alice.reopen().Review(t.Context(), changed); !errors.Is(err, c.want) {
			t.Errorf("from %d until %d: got %v, want %v", c.from, c.until, err, c.want)
		}
	}
}
