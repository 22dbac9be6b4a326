package publish_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/wallet/publish"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

const large = 256 << 10 // bytes of a request that must hold a chunk

// link leads to a dev chain, and watches the chunks on their way.
type link struct {
	*devchain.Chain
	// onChunk may delay or fail the nth broadcast of one.
	onChunk func(n int) error

	mu                 sync.Mutex
	sent, simulated    int
	flying, mostFlying int // bytes
}

func (l *link) note(change func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change()
	l.mostFlying = max(l.mostFlying, l.flying)
}

func (l *link) RoundTrip(request *http.Request) (*http.Response, error) {
	body := must(io.ReadAll(request.Body))
	if len(body) > large && bytes.Contains(body[:100], []byte("broadcast_tx")) {
		n, size := 0, len(body)/4*3
		l.note(func() { l.sent++; n, l.flying = l.sent, l.flying+size })
		defer l.note(func() { l.flying -= size })
		if err := l.onChunk(n); err != nil {
			return nil, err
		}
	} else if len(body) > large {
		l.note(func() { l.simulated++ })
	}
	answer := httptest.NewRecorder()
	l.ServeHTTP(answer, httptest.NewRequestWithContext(request.Context(), http.MethodPost, "/", bytes.NewReader(body)))
	return answer.Result(), nil
}

func start(t *testing.T, adjust func(*api.Params)) (*link, *wallet.Wallet) {
	l := &link{onChunk: func(int) error { return nil }}
	l.Chain = must(devchain.Start(devchain.Config{Genesis: func(g *api.Genesis) error { adjust(&g.Params); return nil }}))
	t.Cleanup(func() {
		if err := l.Close(); err != nil {
			t.Error(err)
		}
	})
	return l, wallet.New(devchain.Key("alice"), must(client.New("http://devchain", client.WithTransport(l))))
}

func prepare(t *testing.T, w *wallet.Wallet, bits int) *publish.Upload {
	table := filtervm.NewTable(filtervm.Schema{{Name: "n", Kind: filtervm.Unsigned, Width: bits}}, []uint64{1, 0, 1})
	return must(publish.Prepare(t.Context(), w, table, publish.Options{Name: "numbers"}))
}

func within2Percent(estimate, charged uint64) bool {
	return estimate >= charged*98/100 && estimate <= charged*102/100
}

func TestChunksGoSideBySideAndResume(t *testing.T) {
	l, alice := start(t, func(*api.Params) {})
	first := prepare(t, alice, 3)
	// The fourth chunk is lost only after a later one is on its way, which leaves a gap.
	overtaken := make(chan struct{})
	l.onChunk = func(n int) error {
		switch n {
		case 5:
			close(overtaken)
		case 4:
			select {
			case <-overtaken:
			case <-time.After(time.Minute):
				t.Error("no chunk overtook the fourth")
			}
			return errors.New("unplugged")
		}
		return nil
	}
	var stored int64
	if _, err := first.Run(t.Context(), func(done, _ int64) { stored = done }); !errors.Is(err, client.ErrUnreachable) {
		t.Fatalf("the interrupted upload: %v", err)
	}
	second := prepare(t, alice, 3)
	if second.Remaining != first.Bytes-stored {
		t.Errorf("%d of %d bytes remain, after a progress of %d", second.Remaining, first.Bytes, stored)
	}
	result := must(second.Run(t.Context(), nil))
	if !within2Percent(second.Gas, result.GasUsed) || !within2Percent(second.Fee, result.Fee) {
		t.Errorf("estimated %d gas and %d coin, charged %d and %d", second.Gas, second.Fee, result.GasUsed, result.Fee)
	}
	if d := must(l.Client().Dataset(t.Context(), "numbers")); d.Status != dataset.Ready {
		t.Errorf("the dataset is %v", d.Status)
	}
	if l.mostFlying > api.DefaultParams().BlockBytes/8*5 {
		t.Errorf("%d bytes were in flight", l.mostFlying)
	}
}

func TestChunksLeaveRoomInSmallBlocks(t *testing.T) {
	for name, adjust := range map[string]func(*api.Params){
		"few bytes":  func(p *api.Params) { p.BlockBytes = p.MaxTxBytes },
		"little gas": func(p *api.Params) { p.BlockGas = 55_000_000 },
	} {
		l, alice := start(t, adjust)
		spread(t, alice, 1_000_000, 3)
		ctx, stop := context.WithCancel(t.Context())
		l.onChunk = func(int) error {
			time.Sleep(100 * time.Millisecond) // for another to join it
			stop()
			return ctx.Err()
		}
		if _, err := prepare(t, alice, 1).Run(ctx, nil); !errors.Is(err, context.Canceled) || l.sent != 1 {
			t.Errorf("%s: %d chunks were in flight: %v", name, l.sent, err)
		}
	}
}

// spread gives a wallet more outputs.
func spread(t *testing.T, w *wallet.Wallet, amount uint64, outputs int) {
	must(w.Send(t.Context(), wallet.Request{Payments: slices.Repeat([]wallet.Payment{{To: w.Key().Address(), Amount: amount}}, outputs)}))
}

func TestAChunkWhoseGasIsNotSimulatedHasTheFeeCap(t *testing.T) {
	l, alice := start(t, func(p *api.Params) { p.BlockBytes = p.MaxTxBytes })
	upload, landed := prepare(t, alice, 1), 0
	l.simulated = 0
	_, err := upload.Run(t.Context(), func(_, _ int64) {
		if landed++; landed == 2 {
			if l.simulated != 1 {
				t.Errorf("two chunks of one size took %d simulations", l.simulated)
			}
			alice.SetMaxFee(100)
		}
	})
	if !errors.Is(err, wallet.ErrFeeAboveCap) || l.sent != 2 {
		t.Errorf("%d chunks were sent: %v", l.sent, err)
	}
}

func TestAChunkThatNeedsMoreGasThanTheLastIsSimulated(t *testing.T) {
	l, rich := start(t, func(p *api.Params) { p.BlockBytes = p.MaxTxBytes })
	owner := wallet.New(devchain.Key("owner"), rich.Client())
	pay := func(amount uint64, outputs int) {
		must(rich.Send(t.Context(), wallet.Request{Payments: slices.Repeat([]wallet.Payment{{To: owner.Key().Address(), Amount: amount}}, outputs)}))
	}
	pay(100_000, 1)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	landed := 0
	_, err := prepare(t, owner, 1).Run(ctx, func(_, _ int64) {
		if landed++; landed == 2 {
			stop()
			return
		}
		// The next fee takes some forty inputs.
		must(owner.Send(ctx, wallet.Request{Sweep: &wallet.Sweep{To: rich.Key().Address()}}))
		for range 3 {
			pay(9, 38)
		}
	})
	if !errors.Is(err, context.Canceled) || landed != 2 || l.sent != 3 {
		t.Errorf("%d chunks were stored in %d attempts: %v", landed, l.sent, err)
	}
}
