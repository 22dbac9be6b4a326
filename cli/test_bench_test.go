package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/internal/testkit/apptest"
	"github.com/quintet-chain/quintet/internal/testkit/cputime"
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

// A call has the smallest proof of any step, and so the most overhead.
func BenchmarkTestStep(b *testing.B) {
	setupWall, setupCPU := timeScript(b, benchStep)
	wall, cpu := timeScript(b, strings.Repeat(benchStep, b.N+1))
	purse, options := apptest.NewPurse(b, 1), zkvm.Options{ChainID: apptest.ChainID}
	start, used := time.Now(), cputime.Used()
	for range b.N {
		tx, err := zkvm.ParseTx(purse.Build(purse.Pay(0, apptest.Fee(1_000_000, 0)).Data(purse.Call("vault", "call", "v e 4"))))
		if err != nil {
			b.Fatal(err)
		}
		if _, checks, err := zkvm.Run(tx, options); err != nil || zkvm.VerifyBatch([]*zkvm.Checks{checks})[0] != nil {
			b.Fatal("the transaction is invalid", err)
		}
	}
	proofWall, proofCPU := time.Since(start), cputime.Used()-used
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
