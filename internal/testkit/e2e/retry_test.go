package e2e

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
)

// A relay kills the sender at its first request to the node, then at its second,
// and so on to its wait for the block. Two processes then race to finish each id.
func TestASenderKilledAtEveryStepPaysOnce(t *testing.T) {
	u := newUser(t)
	_, info := u.startTestnet("--validators", "1")
	u.run("key", "new", "shop")
	var paid uint64
	killAt := func(fatal func(step int64, request []byte) bool, forwarded bool) {
		paid++
		send := []string{"send", "alice", "shop", "1", "--id", fmt.Sprint("order-", paid)}
		var steps atomic.Int64
		victim := make(chan *os.Process, 1)
		relay := testnettest.Relay(t, info.RPC[0], func(request []byte, forward func([]byte) []byte) []byte {
			if !fatal(steps.Add(1), request) {
				return forward(request)
			}
			if forwarded {
				forward(request)
			}
			_ = (<-victim).Kill()
			panic(http.ErrAbortHandler)
		})
		sender := u.spawn(append(send, "--node", relay)...)
		victim <- sender.Process
		if <-sender.exited; sender.ProcessState.Exited() {
			t.Fatalf("order %d was not killed: %s", paid, sender.said())
		}
		var racers sync.WaitGroup
		var receipts [2]string
		var failures [2]error
		for i := range receipts {
			racers.Go(func() { receipts[i], failures[i] = u.try(send...) })
		}
		if racers.Wait(); failures != [2]error{} || receipts[0] != receipts[1] {
			t.Fatalf("order %d: %q, %v", paid, receipts, failures)
		}
	}
	broadcasts := func(request []byte) bool { return bytes.Contains(request, []byte("broadcast_tx")) }
	var reached atomic.Bool
	for next := int64(1); !reached.Load(); next++ {
		killAt(func(step int64, request []byte) bool {
			reached.Store(broadcasts(request))
			return step == next || reached.Load()
		}, false)
	}
	killAt(func(_ int64, request []byte) bool { return broadcasts(request) }, true)
	killAt(func(_ int64, request []byte) bool { return bytes.Contains(request, []byte(`"method":"tx"`)) }, true)
	if got := u.coins("shop"); got != paid {
		t.Errorf("%d ids paid %d", paid, got)
	}
}
