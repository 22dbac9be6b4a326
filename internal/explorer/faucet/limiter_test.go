package faucet

import (
	"errors"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/wallet"
)

func TestTheFaucetsRate(t *testing.T) {
	var l limiter
	start := time.Unix(1_800_000_000, 0)
	expect := func(to wallet.Address, after time.Duration, wait int) {
		t.Helper()
		got := 0
		if refusal, ok := errors.AsType[*RateError](l.take(to, start.Add(after))); ok {
			got = refusal.Seconds
		}
		if got != wait {
			t.Fatalf("after %v the wait is %d s, want %d", after, got, wait)
		}
	}
	first, late := wallet.NewKey().Address(), wallet.NewKey().Address()
	expect(first, 0, 0)
	expect(first, 1500*time.Millisecond, 59)
	l.giveBack(first)
	expect(first, 2*time.Second, 0)
	for range GrantsPerMinute - 1 {
		expect(wallet.NewKey().Address(), 10*time.Second, 0)
	}
	expect(late, 20*time.Second, 42)
	expect(late, 62*time.Second, 0) // the first has lapsed, and the refusal did not count
	expect(first, 63*time.Second, 7)
	expect(first, 70*time.Second, 0)
}
