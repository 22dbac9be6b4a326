package wallet_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/wallet"
)

func sweep(to user, asset wallet.Asset) wallet.Request {
	return wallet.Request{Sweep: &wallet.Sweep{To: to.address, Asset: asset}}
}

func totalFee(r *client.Receipt) uint64 {
	_, fee := r.Total()
	return fee
}

func shortageOf(t *testing.T, err error) (needed, available uint64) {
	t.Helper()
	shortage, ok := errors.AsType[*wallet.ShortageError](err)
	if !ok {
		t.Fatalf("got %v, want a shortage", err)
	}
	return shortage.Needed.Uint64(), shortage.Available.Uint64()
}

func TestMergesAreEstimatedAndPaidOnlyForASendThatSucceeds(t *testing.T) {
	t.Parallel()
	const count, each = wallet.MaxInputs + 12, 100
	ctx, alice, bob := t.Context(), newUser(t, slices.Repeat([]uint64{each}, count)...), newUser(t)
	all := must(alice.Estimate(ctx, sweep(bob, wallet.Coin)))
	most := all.Swept.Uint64()
	if len(all.Merges) != 1 || most+totalFee(all) != count*each {
		t.Fatalf("a sweep pays %d, and %d for %d merges", most, totalFee(all), len(all.Merges))
	}
	if merge := must(alice.Estimate(ctx, wallet.Request{Merge: new(wallet.Coin)})); totalFee(merge) != totalFee(all) {
		t.Errorf("merging all costs %d, and sweeping %d", totalFee(merge), totalFee(all))
	}

	_, err := alice.Send(ctx, pay(bob, wallet.Coin, most+1))
	if needed, available := shortageOf(t, err); needed != count*each+1 || available != count*each {
		t.Errorf("one coin too many: %v", err)
	}
	failing, limited := pay(bob, wallet.Coin, 55*each), pay(bob, wallet.Coin, 55*each)
	failing.Calls, limited.Gas = []contracts.Call{{Contract: "none", Method: "x"}}, 1
	_, err = alice.Send(ctx, failing)
	wantError(t, err, contracts.ErrUnknownContract)
	_, err = alice.Send(ctx, limited)
	wantError(t, err, wallet.ErrRequest)
	alice.wantBalance(wallet.Coin, count*each)

	sent := alice.sendAsEstimated(pay(bob, wallet.Coin, most))
	if len(sent.Merges) != 1 || sent.Merges[0].Height == 0 || totalFee(sent) != totalFee(all) {
		t.Errorf("paid %d with %d merges, want %d", totalFee(sent), len(sent.Merges), totalFee(all))
	}
	alice.wantBalance(wallet.Coin, 0)
	bob.wantBalance(wallet.Coin, most)
}

func TestDustIsNotBurntOnAHopelessSend(t *testing.T) {
	t.Parallel()
	const count = 76
	alice, bob := newUser(t, slices.Repeat([]uint64{1}, count)...), newUser(t)
	for _, request := range []wallet.Request{pay(bob, wallet.Coin, 60), sweep(bob, wallet.Coin)} {
		_, err := alice.Send(t.Context(), request)
		if needed, available := shortageOf(t, err); needed <= count+1 && request.Sweep == nil || available != count {
			t.Error(err)
		}
	}
	alice.wantBalance(wallet.Coin, count)
}

func TestARefusalNamesTheTrueAmounts(t *testing.T) {
	t.Parallel()
	ctx, alice, bob := t.Context(), newUser(t, 300, 200), newUser(t)
	fee := must(alice.Estimate(ctx, sweep(bob, wallet.Coin))).Fee
	for _, amount := range []uint64{501 - fee, 499, 500, 1 << 40} {
		for name, try := range map[string]func(wallet.Request) error{
			"Send":     func(r wallet.Request) error { _, err := alice.Send(ctx, r); return err },
			"Build":    func(r wallet.Request) error { _, err := alice.Build(ctx, r); return err },
			"Estimate": func(r wallet.Request) error { _, err := alice.Estimate(ctx, r); return err },
		} {
			if needed, available := shortageOf(t, try(pay(bob, wallet.Coin, amount))); needed != amount+fee || available != 500 {
				t.Errorf("%s of %d needs %d and has %d, at a fee of %d", name, amount, needed, available, fee)
			}
		}
	}
	// Working out the fee shows the node none of the key's outputs.
	own := must(alice.Client().Outputs(ctx, 0)).Outputs
	node := must(client.New(testnettest.Relay(t, alice.Client().URL(), func(request []byte, forward func([]byte) []byte) []byte {
		for _, output := range own {
			if bytes.Contains(request, hex.AppendEncode(nil, output.Data)) {
				t.Errorf("the node saw %s", output.ID)
			}
		}
		return forward(request)
	})))
	_, err := wallet.New(alice.Key(), node).Send(ctx, pay(bob, wallet.Coin, 1000))
	wantError(t, err, wallet.ErrInsufficientFunds)

	// An output that a transaction in the mempool spends is still part of the balance.
	must(alice.Client().Submit(ctx, must(alice.Build(ctx, pay(alice, wallet.Coin, 1)))))
	_, err = alice.Send(ctx, pay(bob, wallet.Coin, 600))
	if _, available := shortageOf(t, err); available < 500-2*fee {
		t.Error(err)
	}
}

func TestASweepEmptiesAKey(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, 1000, 30, 1), newUser(t)
	gold := alice.Key().Asset("gold")
	_, err := alice.Send(t.Context(), sweep(bob, gold))
	wantError(t, err, wallet.ErrInsufficientFunds)
	_, err = alice.Send(t.Context(), sweep(user{}, gold))
	wantError(t, err, wallet.ErrAddress)

	fees := alice.send(wallet.Request{Issue: []wallet.Issuance{{Name: "gold", Amount: 9}}}).Fee
	ofGold := alice.sendAsEstimated(sweep(bob, gold))
	must(alice.Build(t.Context(), pay(bob, wallet.Coin, 1))) // an earmarked output goes too
	ofCoin := alice.sendAsEstimated(sweep(bob, wallet.Coin))
	if fees += ofGold.Fee + ofCoin.Fee; ofGold.Swept.Uint64() != 9 || ofCoin.Swept.Uint64() != 1031-fees {
		t.Errorf("swept %d gold and %d coin, after %d in fees", ofGold.Swept, ofCoin.Swept, fees)
	}
	bob.wantBalance(gold, 9)
	bob.wantBalance(wallet.Coin, 1031-fees)
	if left := must(alice.Outputs(t.Context())); len(left) != 0 {
		t.Errorf("left: %+v", left)
	}
}
