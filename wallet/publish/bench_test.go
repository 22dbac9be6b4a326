package publish_test

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

// BenchmarkCensus publishes UCI Adult on four validators with each of two
// binaries, while another key pays once a second. 'make bench-publish' runs it.
func BenchmarkCensus(b *testing.B) {
	census := os.Getenv("QUINTET_CENSUS")
	for _, build := range []struct{ name, binary string }{{"release", os.Getenv("QUINTET_RELEASE")}, {"current", os.Getenv("QUINTET_CURRENT")}} {
		b.Run(build.name, func(b *testing.B) {
			if census == "" || build.binary == "" {
				b.Skip("run 'make bench-publish CENSUS=adult.csv'")
			}
			n := startNetwork(b, build.binary)
			ctx, stopPaying := context.WithCancel(b.Context())
			defer stopPaying()
			payments := make(chan []time.Duration, 1)
			go func() { payments <- n.keepPaying(ctx) }()

			b.ResetTimer()
			owner := n.command("dataset", "publish", census, "--name", "adult", "--from", "alice", "--k", "10", "--json",
				"--columns", "age,education_num,hours_per_week,capital_gain,sex,income")
			output, err := owner.Output()
			b.StopTimer()
			stopPaying()
			waits := <-payments
			var result struct {
				Transactions float64
				Fee          float64 `json:"fee,string"`
			}
			if err != nil || json.Unmarshal(output, &result) != nil || len(waits) == 0 {
				b.Fatalf("%v, and %d payments: %s", err, len(waits), output)
			}
			slices.Sort(waits)
			n.stop()
			for unit, value := range map[string]float64{
				"txs": result.Transactions, "coin": result.Fee,
				"owner-cpu-s": cpuSeconds(owner), "nodes-cpu-s": cpuSeconds(n.testnet),
				"payments": float64(len(waits)), "median-payment-s": waits[len(waits)/2].Seconds(), "slowest-payment-s": waits[len(waits)-1].Seconds(),
			} {
				b.ReportMetric(value, unit)
			}
		})
	}
}

func cpuSeconds(ended *exec.Cmd) float64 {
	return (ended.ProcessState.UserTime() + ended.ProcessState.SystemTime()).Seconds()
}

type network struct {
	b            *testing.B
	binary, home string
	testnet      *exec.Cmd
}

func (n *network) command(args ...string) *exec.Cmd {
	return exec.Command(n.binary, append(args, "--home", n.home)...)
}

func startNetwork(b *testing.B, binary string) *network {
	n := &network{b: b, binary: binary, home: b.TempDir()}
	n.testnet = n.command("testnet", "--base-port", "0")
	if err := n.testnet.Start(); err != nil {
		b.Fatal(err)
	}
	b.Cleanup(n.stop)
	for began := time.Now(); time.Since(began) < time.Minute; time.Sleep(100 * time.Millisecond) {
		if _, err := os.Stat(filepath.Join(n.home, "testnet.json")); err == nil {
			return n
		}
	}
	b.Fatal("the testnet did not start")
	return nil
}

func (n *network) stop() {
	if n.testnet.Process.Signal(os.Interrupt) == nil {
		_ = n.testnet.Wait() // it was interrupted
	}
}

// keepPaying returns how long each payment took.
func (n *network) keepPaying(ctx context.Context) (waits []time.Duration) {
	for {
		began := time.Now()
		if output, err := n.command("send", "bob", "carol", "1").CombinedOutput(); err != nil {
			n.b.Errorf("a payment failed: %s", output)
		}
		waits = append(waits, time.Since(began))
		select {
		case <-ctx.Done():
			return waits
		case <-time.After(time.Second):
		}
	}
}
