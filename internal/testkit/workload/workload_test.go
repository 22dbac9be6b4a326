package workload_test

import (
	"context"
	"encoding/json"
	"errors"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/internal/testkit/workload"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestTheCheckNoticesEveryDifference(t *testing.T) {
	network := testnettest.Start(t, 1)
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	node, err := client.New(network.RPC[0])
	must(t, err)
	load, err := workload.Open(network.Home, workload.Record{Seed: 1})
	must(t, err)
	must(t, load.Everything(ctx, node))
	saved, err := json.Marshal(load.Record)
	must(t, err)
	reopen := func(change func(*workload.Record)) *workload.Load {
		var record workload.Record
		must(t, json.Unmarshal(saved, &record))
		change(&record)
		load, err := workload.Open(network.Home, record)
		must(t, err)
		return load
	}

	for name, change := range map[string]func(*workload.Record){
		"a transaction": func(r *workload.Record) { r.Txs[len(r.Txs)-1].Hash[0]++ },
		"its gas":       func(r *workload.Record) { r.Txs[len(r.Txs)-1].GasUsed++ },
		"coin":          func(r *workload.Record) { r.Coin++ },
		"assets":        func(r *workload.Record) { clear(r.Assets) },
		"the total":     func(r *workload.Record) { r.Booked++ },
		"the slot":      func(r *workload.Record) { r.Bulk++ },
		"the contract":  func(r *workload.Record) { r.Tally++ },
		"the pool":      func(r *workload.Record) { r.Funds.Pool++; r.Coin++ },
		"the jar":       func(r *workload.Record) { r.Funds.Jar++ },
		"an answer":     func(r *workload.Record) { r.Jobs[0].Answer++ },
	} {
		last := load.Record.Txs[len(load.Record.Txs)-1].Height
		if err := reopen(change).CheckSince(ctx, node, last); !errors.Is(err, workload.ErrMismatch) {
			t.Errorf("with a change to %s: %v", name, err)
		}
	}
	load = reopen(func(*workload.Record) {})
	must(t, errors.Join(load.Step(ctx, node), load.Settle(ctx, node), load.Check(ctx, node)))
}
