package load

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/testnet"
)

const (
	testLanes    = 4
	testPayments = 10
)

var patient = Options{Concurrency: 3, Patience: 2 * time.Minute}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got %v, want an error with %q", err, text)
	}
}

// saved is a load that was interrupted, saved, read back and finished.
var saved = sync.OnceValues(func() ([]byte, error) {
	l, err := New(testLanes)
	if err != nil {
		return nil, err
	}
	ctx, interrupt := context.WithCancel(context.Background())
	defer interrupt()
	if err := l.Prove(ctx, testPayments, func(int, int) { interrupt() }); !errors.Is(err, context.Canceled) || len(l.Payments) != testLanes {
		return nil, errors.Join(errors.New("an interruption should keep one round"), err)
	}
	data, err := l.encode()
	if err != nil {
		return nil, err
	}
	if l, err = decode(data); err != nil {
		return nil, err
	}
	if err := l.Prove(context.Background(), testPayments, func(int, int) {}); err != nil {
		return nil, err
	}
	return l.encode()
})

func savedLoad(t testing.TB) (*Load, []byte) {
	t.Helper()
	data, err := saved()
	must(t, err)
	l, err := decode(slices.Clone(data))
	must(t, err)
	return l, data
}

func start(t *testing.T, l *Load, validators, utxos int) (testnettest.Network, []*client.Client) {
	t.Helper()
	home := t.TempDir()
	must(t, l.Init(home, validators, utxos))
	network := testnettest.StartConfig(t, testnet.Config{Home: home})
	var nodes []*client.Client
	for _, url := range network.RPC {
		node, err := client.New(url)
		must(t, err)
		nodes = append(nodes, node)
	}
	return network, nodes
}

func TestSavedLoadRunsOnEachNewTestnet(t *testing.T) {
	for name, c := range map[string]struct{ validators, utxos, rate int }{
		"one validator, at a rate":   {1, 2 * testLanes, 20},
		"two validators, and filler": {2, 100, 0},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l, _ := savedLoad(t)
			network, nodes := start(t, l, c.validators, c.utxos)
			options := patient
			options.Rate = c.rate
			r, err := l.Run(t.Context(), nodes, options)
			must(t, err)
			if r.Submitted != testPayments || r.Committed != testPayments || r.Lost != 0 || r.Nodes != c.validators {
				t.Fatalf("report %+v", r)
			}
			if r.TxPerSecond <= 0 || r.Latency.P50 <= 0 || c.rate > 0 && r.Seconds < float64(testPayments-1)/float64(c.rate) {
				t.Errorf("report %+v", r)
			}
			for i, payment := range l.Payments {
				receipt, err := nodes[0].Wait(t.Context(), client.HashOf(payment.Raw))
				must(t, err)
				if receipt.GasUsed != receipt.GasWanted {
					t.Errorf("payment %d uses %d gas and asks for %d", i, receipt.GasUsed, receipt.GasWanted)
				}
			}
			page, err := nodes[0].Outputs(t.Context(), 0)
			must(t, err)
			if len(page.Outputs) != c.utxos {
				t.Errorf("the ledger holds %d outputs, want %d", len(page.Outputs), c.utxos)
			}
			_, err = l.Run(t.Context(), nodes, options)
			wantError(t, err, "already seen the load")
			wantError(t, l.Init(network.Home, 1, 0), "already holds a testnet")
			l.ChainID = "another"
			_, err = l.Run(t.Context(), nodes, options)
			wantError(t, err, `for the chain "another"`)
		})
	}
}

func TestRefusalEndsTheRun(t *testing.T) {
	t.Parallel()
	l, _ := savedLoad(t)
	_, nodes := start(t, l, 1, 0)
	raw := l.Payments[2].Raw
	raw[len(raw)-32] ^= 1
	r, err := l.Run(t.Context(), nodes, Options{Concurrency: 1, Patience: patient.Patience})
	wantError(t, err, "payment 3: ")
	if r.Submitted != 2 || r.Committed != 2 {
		t.Errorf("report %+v", r)
	}
}

func TestPostNeedsNoFallback(t *testing.T) {
	t.Parallel()
	l, _ := savedLoad(t)
	network, _ := start(t, l, 1, 0)
	if !post(t.Context(), network.RPC[0], l.Payments[0].Raw) {
		t.Error("a valid payment was not admitted")
	}
	if post(t.Context(), network.RPC[0], l.Payments[1].Raw[1:]) {
		t.Error("a damaged payment counts as admitted")
	}
}

func TestHaltedChainLosesPayments(t *testing.T) {
	t.Parallel()
	l, _ := savedLoad(t)
	network, nodes := start(t, l, 2, 0)
	must(t, network.StopNode(1))
	r, err := l.Run(t.Context(), nodes[:1], Options{Concurrency: 3, Patience: 300 * time.Millisecond})
	wantError(t, err, "3 payments are waiting")
	if r != nil && (r.Committed != 0 || r.Lost != r.Submitted || r.TxPerSecond != 0) {
		t.Errorf("report %+v", r)
	}
}

func TestOpenRefuses(t *testing.T) {
	_, data := savedLoad(t)
	changed := func(at int) []byte {
		data := slices.Clone(data)
		data[at]++
		return data
	}
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"empty":     {nil, "not a load"},
		"text":      {[]byte("a file of another kind"), "not a load"},
		"newer":     {changed(len(fileMagic)), "format version 2"},
		"altered":   {changed(len(data) - 100), "damaged"},
		"cut short": {data[:len(data)/2], "damaged"},
		"too long":  {append(slices.Clone(data), 0), "damaged"},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "bad.load")
			must(t, os.WriteFile(path, c.data, 0o600))
			_, err := Open(path)
			wantError(t, err, path+": ")
			wantError(t, err, c.want)
		})
	}
}

func TestLimits(t *testing.T) {
	l, _ := savedLoad(t)
	_, err := New(MaxLanes + 1)
	wantError(t, err, "lanes")
	wantError(t, l.Prove(t.Context(), MaxPayments+1, nil), "payments")
	wantError(t, l.Init(t.TempDir(), 0, 0), "validators")
	wantError(t, l.Init(t.TempDir(), 1, 2*testLanes-1), "outputs")
	wantError(t, l.Init(t.TempDir(), 1, MaxUTXOs+1), "outputs")
	wantError(t, Options{Rate: -1, Concurrency: 1, Patience: 1}.Check(), "rate")
	wantError(t, Options{Patience: 1}.Check(), "concurrency")
	wantError(t, Options{Concurrency: 1}.Check(), "timeout")
}

func TestPercentiles(t *testing.T) {
	var latencies []time.Duration
	for ms := 200; ms > 0; ms-- {
		latencies = append(latencies, time.Duration(ms)*time.Millisecond)
	}
	if got, want := percentiles(latencies), (Latency{100, 180, 198, 200}); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
	if got, want := percentiles(latencies[:1]), (Latency{1, 1, 1, 1}); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func FuzzDecode(f *testing.F) {
	_, data := savedLoad(f)
	f.Add(data)
	f.Add([]byte(fileMagic))
	f.Fuzz(func(t *testing.T, data []byte) {
		if l, err := decode(data); err == nil && l.Lanes() == 0 {
			t.Fatal("a load without lanes was accepted")
		}
	})
}
