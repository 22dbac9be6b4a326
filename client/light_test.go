package client

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

const year = 365 * 24 * time.Hour

// turnover replaces all four validators, one at a time.
func turnover(blocks int) []era {
	var eras []era
	for _, names := range []string{"abcd", "abcde", "bcde", "bcdef", "cdef", "defg", "efgh"} {
		eras = append(eras, era{names, blocks})
	}
	return eras
}

func (r *reader) accepts(t *testing.T, chain *signedChain, height int64) {
	t.Helper()
	header, err := r.header(t.Context(), height)
	if err != nil || !bytes.Equal(header.Hash(), chain.headers[height].Hash()) {
		t.Fatalf("header %d: %v", height, err)
	}
}

func (r *reader) refuses(t *testing.T, height int64, cause string) {
	t.Helper()
	if _, err := r.header(t.Context(), height); !errors.Is(err, ErrUnverified) || !strings.Contains(err.Error(), cause) {
		t.Fatalf("header %d: got %v, want %q", height, err, cause)
	}
}

func TestLightClientReachesAnyBlockInFewCalls(t *testing.T) {
	t.Parallel()
	steady := newSignedChain(year, era{"abcd", 7000})
	young, old := newSignedChain(time.Hour, turnover(1000)...), newSignedChain(year, turnover(1000)...)
	for _, c := range []struct {
		name          string
		chain         *signedChain
		trust         Trust
		height, calls int64
		warns         bool
	}{
		{"the newest, from an old genesis", steady, steady.genesis(), 7000, 1, false},
		{"a year old, from the genesis", steady, steady.genesis(), 1, 1, false},
		{"a year old, from the newest", steady, steady.block(7000), 1, 3, false},
		{"forward through changes", young, young.genesis(), 7000, 30, false},
		{"forward from a block", young, young.block(5), 7000, 30, false},
		{"back through changes", young, young.block(7000), 1, 50, false},
		{"forward through expired sets", old, old.genesis(), 7000, 30, true},
		{"back through expired sets", old, old.block(7000), 1, 50, true},
		{"just below an expired block", old, old.block(1100), 900, 15, false},
	} {
		c.chain.calls.Store(0)
		r := c.chain.reader(t, c.trust)
		r.accepts(t, c.chain, c.height)
		if calls := c.chain.calls.Load(); calls > c.calls || (len(r.warnings) > 0) != c.warns {
			t.Errorf("%s: %d calls, warnings %q", c.name, calls, r.warnings)
		}
	}
	old.reader(t, old.block(1100)).refuses(t, 1101, "past the trust period")
	old.reader(t, old.block(1100)).refuses(t, 1, "past the trust period")
}

func TestLightClientFollowsRandomChanges(t *testing.T) {
	t.Parallel()
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 0))
		var eras []era
		for range 8 {
			first := random.IntN(6)
			eras = append(eras, era{"abcdefghij"[first : first+1+random.IntN(5)], 1 + random.IntN(12)})
		}
		chain := newSignedChain([]time.Duration{time.Hour, year}[seed%2], eras...)
		r := chain.reader(t, []Trust{chain.genesis(), chain.block(chain.last())}[seed/2%2])
		var reads sync.WaitGroup
		for range 10 {
			height := 1 + random.Int64N(chain.last())
			reads.Go(func() {
				if header, err := r.header(t.Context(), height); err != nil || !bytes.Equal(header.Hash(), chain.headers[height].Hash()) {
					t.Errorf("seed %d, header %d: %v", seed, height, err)
				}
			})
		}
		reads.Wait()
	}
}

// Each liar has the true chain up to a height, and after it blocks that its own
// validators really signed.
func TestLightClientRefusesForks(t *testing.T) {
	t.Parallel()
	chain, now := newSignedChain(time.Hour, turnover(10)...), time.Now()
	old := newSignedChain(year, turnover(10)...)
	for _, c := range []struct {
		name   string
		liar   *signedChain
		seen   *signedChain // its newest header was verified earlier
		height int64
		cause  string
	}{
		{"strangers", chain.fork(0, now, era{"wxyz", 70}), nil, 70, "not those of the trusted genesis"},
		{"strangers after true blocks", chain.fork(35, now, era{"wxyz", 35}), nil, 70, "not those that the verified block 35 names"},
		{"two of four", chain.fork(5, now, era{"ab", 65}), nil, 70, "not those that the verified block 5 names"},
		{"former validators, above", chain.fork(5, now.Add(time.Second), era{"abcd", 80}), chain, 85, "not those that the verified block 70 names"},
		{"former validators, below", chain.fork(5, now.Add(-time.Minute), era{"abcd", 80}), chain, 8, "does not precede"},
		{"former validators, as a rewind", chain.fork(5, now.Add(time.Second), era{"abcd", 3}), chain, 8, "no trusted validators signed it"},
		{"former validators, on a short chain", chain.fork(5, now.Add(-time.Minute), era{"abcd", 3}), chain, 8, "it is behind"},
		{"time that runs back", chain.fork(65, now.Add(-time.Minute), era{"efgh", 20}), chain, 85, "no newer than"},
		{"a block from the future", chain.fork(65, now.Add(time.Hour), era{"efgh", 5}), nil, 70, "check this clock"},
		{"expired validators, nearby", splice(old, old.fork(5, old.headers[8].Time.Add(time.Second), era{"abcd", 3}), 8), old, 8, "does not show the block before"},
	} {
		t.Run(c.name, func(t *testing.T) {
			trust := chain.genesis()
			trust.Dir = t.TempDir()
			if c.seen != nil {
				c.seen.reader(t, trust).accepts(t, c.seen, c.seen.last())
			}
			c.liar.reader(t, trust).refuses(t, c.height, c.cause)
			if c.seen != old {
				chain.reader(t, trust).accepts(t, chain, 70) // the lie left nothing behind
			}
		})
	}
}

// splice replaces one block of a chain with a fork's.
func splice(chain, fork *signedChain, height int64) *signedChain {
	spliced := &signedChain{signers: chain.signers}
	spliced.headers = append(spliced.headers, chain.headers...)
	spliced.headers[height] = fork.headers[height]
	return spliced
}

func TestLightClientResumes(t *testing.T) {
	t.Parallel()
	chain := newSignedChain(time.Hour, turnover(10)...)
	trust := chain.genesis()
	trust.Dir = t.TempDir()
	pruned := chain.upTo(70)
	pruned.lowest = 62
	pruned.reader(t, trust).refuses(t, 70, "keeps no blocks below 62")
	chain.reader(t, trust).accepts(t, chain, 65)
	chain.reader(t, trust).accepts(t, chain, 3) // an old block does not replace it
	pruned.calls.Store(0)
	pruned.reader(t, trust).accepts(t, chain, 70)
	if calls := pruned.calls.Load(); calls != 1 {
		t.Errorf("%d calls after resuming", calls)
	}

	// A pruned node will do if its blocks still show each change.
	pruned.lowest = 9
	pruned.reader(t, chain.genesis()).accepts(t, chain, 70)

	restored := chain.fork(63, time.Now().Add(time.Second), era{"efgh", 2})
	r := restored.reader(t, trust)
	if r.accepts(t, restored, 65); !strings.Contains(fmt.Sprint(r.warnings), "rewound") {
		t.Errorf("after a restore: %q", r.warnings)
	}

	path := sure(filepath.Glob(filepath.Join(trust.Dir, "*.json")))[0]
	saved := string(sure(os.ReadFile(path)))
	for content, cause := range map[string]string{
		"": "damaged", saved[:len(saved)/2]: "damaged",
		strings.Replace(saved, `"height": 65`, `"height": 66`, 1):             "another height",
		strings.Replace(saved, `"root": "genesis`, `"root": "other`, 1):       "another trust root",
		strings.Replace(saved, `"light_block": "`, `"light_block": "AAAA`, 1): "damaged",
		strings.Replace(saved, `"version": 1`, `"version": 2`, 1):             "upgrade",
	} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := New(r.URL(), WithTrust(trust)); err == nil || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), path) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestLightClientWarnsOfAnUnwritableDir(t *testing.T) {
	t.Parallel()
	chain := newSignedChain(time.Hour, era{"a", 3})
	trust := chain.genesis()
	trust.Dir = filepath.Join(t.TempDir(), "trust")
	r := chain.reader(t, trust)
	if err := os.WriteFile(trust.Dir, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if r.accepts(t, chain, 3); !strings.Contains(fmt.Sprint(r.warnings), "not saved") {
		t.Errorf("warnings: %q", r.warnings)
	}
}
