package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/internal/testkit/cputime"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

const (
	benchSetup = "vault create v --from alice\nvault expose v e p.vil --args scalar --from alice\n"
	benchStep  = "vault call v e 4 --from bob\n"
)

// timeScript returns the wall-clock and processor time of a script's tests.
func timeScript(b *testing.B, steps string) (wall, cpu time.Duration) {
	path := filepath.Join(b.TempDir(), "a.txtar")
	if err := os.WriteFile(path, []byte(benchSetup+steps+"-- p.vil --\nADD 0\n"), 0o600); err != nil {
		b.Fatal(err)
	}
	start, used := time.Now(), cputime.Used()
	if run(b.Context(), process{stdout: io.Discard, stderr: os.Stderr}, []string{"test", path}) != 0 {
		b.Fatal("the script failed")
	}
	return time.Since(start), cputime.Used() - used
}

// timeProofs proves and verifies the transaction of benchStep. A wallet asks for
// the chain's status first, so the time of asking alone is taken off.
func timeProofs(b *testing.B) (wall, cpu time.Duration) {
	check := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	chain, err := devchain.Start(devchain.Config{ChainID: "bench"})
	check(err)
	defer func() { check(chain.Close()) }()
	bob := chain.Wallet("bob")
	request := wallet.Request{Calls: []contracts.Call{vault.Call("v", "e", vil.ScalarValue(vil.NewAmount(4)))}, Gas: 1_000_000}
	repeat := func(work func()) (wall, cpu time.Duration) {
		work()
		start, used := time.Now(), cputime.Used()
		for range b.N {
			work()
		}
		return time.Since(start), cputime.Used() - used
	}
	wall, cpu = repeat(func() {
		raw, err := bob.Build(b.Context(), request)
		check(err)
		tx, err := zkvm.ParseTx(raw)
		check(err)
		_, checks, err := zkvm.Run(tx, zkvm.Options{ChainID: "bench"})
		check(err)
		check(zkvm.VerifyBatch([]*zkvm.Checks{checks})[0])
	})
	askingWall, askingCPU := repeat(func() {
		_, err := bob.Outputs(b.Context())
		check(err)
	})
	return wall - askingWall, cpu - askingCPU
}

// A call has the smallest proof of any step, and so the most overhead.
func BenchmarkTestStep(b *testing.B) {
	setupWall, setupCPU := timeScript(b, benchStep)
	wall, cpu := timeScript(b, strings.Repeat(benchStep, b.N+1))
	proofWall, proofCPU := timeProofs(b)
	b.ReportMetric(float64(wall-setupWall)/float64(b.N), "ns/op")
	b.ReportMetric(float64(cpu-setupCPU)/1e6/float64(b.N), "cpu-ms/op")
	b.ReportMetric(float64(proofCPU)/1e6/float64(b.N), "proof-cpu-ms/op")
	b.ReportMetric(float64(cpu-setupCPU)/float64(proofCPU), "cpu/proof")
	b.ReportMetric(float64(wall-setupWall)/float64(proofWall), "wall/proof")
}

func BenchmarkTestsOnAllCores(b *testing.B) {
	var tests strings.Builder
	for i := range b.N {
		fmt.Fprintf(&tests, "test %d\n%s", i, strings.Repeat(benchStep, 3))
	}
	wall, cpu := timeScript(b, tests.String())
	b.ReportMetric(float64(cpu)/1e6/float64(b.N), "cpu-ms/op")
	b.ReportMetric(float64(cpu)/float64(wall), "busy-cores")
}
