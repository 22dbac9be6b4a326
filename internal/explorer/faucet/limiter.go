package faucet

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/quintet-chain/quintet/wallet"
)

// GrantsPerMinute bounds the faucet's payments, of which an address gets one.
const GrantsPerMinute = 30

// RateError is the faucet's refusal to pay again so soon.
type RateError struct {
	rule string
	// Seconds is how long to wait.
	Seconds int
}

func (e *RateError) Error() string {
	return fmt.Sprintf("the faucet pays %s; try again in %d s", e.rule, e.Seconds)
}

// limiter remembers the last minute's payments.
type limiter struct {
	mu    sync.Mutex
	until map[wallet.Address]time.Time // when each payment stops counting
}

func (l *limiter) take(to wallet.Address, now time.Time) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	refuse := func(rule string, until time.Time) error {
		return &RateError{rule, int((until.Sub(now) + time.Second - 1) / time.Second)}
	}
	maps.DeleteFunc(l.until, func(_ wallet.Address, until time.Time) bool { return !until.After(now) })
	if until, ok := l.until[to]; ok {
		return refuse("an address once a minute", until)
	}
	if len(l.until) >= GrantsPerMinute {
		first := slices.MinFunc(slices.Collect(maps.Values(l.until)), time.Time.Compare)
		return refuse(fmt.Sprintf("%d addresses a minute", GrantsPerMinute), first)
	}
	if l.until == nil {
		l.until = map[wallet.Address]time.Time{}
	}
	l.until[to] = now.Add(time.Minute)
	return nil
}

func (l *limiter) giveBack(to wallet.Address) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.until, to)
}
