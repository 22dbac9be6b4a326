package e2e

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	abcitypes "github.com/cometbft/cometbft/abci/types"
	rpchttp "github.com/cometbft/cometbft/rpc/client/http"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/node"
)

// Ports lie above those of testnets and below those of outgoing calls, so that
// nothing takes one while its node is down.
var (
	firstPort  = 27_000 + rand.IntN(5_000)
	portsTaken atomic.Int32
)

func freeAddress() string {
	for {
		address := fmt.Sprint("127.0.0.1:", firstPort+int(portsTaken.Add(1)))
		if node.CheckFree(address) == nil {
			return address
		}
	}
}

// machine is a node's home, and the process that runs there, if any.
type machine struct {
	*daemon
	home   string
	config node.Config
	client *client.Client
	prefix []string // a command to run the node under
}

// newMachine stops the node when the test ends, and shows its log after a failure.
func newMachine(t testing.TB, home string) *machine {
	m := &machine{home: home}
	m.configure(t, func(*node.Config) {})
	t.Cleanup(func() {
		m.kill()
		if log := m.log(); t.Failed() {
			t.Logf("the log of %s ends:\n%s", home, log[max(0, len(log)-3000):])
		}
	})
	return m
}

func (m *machine) log() string {
	text, _ := os.ReadFile(filepath.Join(m.home, "node.log"))
	return string(text)
}

// configure edits node.json, for the next start.
func (m *machine) configure(t testing.TB, change func(*node.Config)) {
	t.Helper()
	var err error
	m.config, err = node.ReadConfig(m.home)
	must(t, err)
	change(&m.config)
	must(t, m.config.Write(m.home))
	m.client, err = client.New(m.config.RPCURL())
	must(t, err)
}

// start does not wait for the node. Its leash keeps it from outliving the tests.
func (m *machine) start(t testing.TB, env ...string) {
	t.Helper()
	log, err := os.OpenFile(filepath.Join(m.home, "node.log"), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	must(t, err)
	defer log.Close()
	argv := slices.Concat(m.prefix, []string{binary, "node", "start", "--home", m.home, "--until-stdin-closes"})
	d := &daemon{Cmd: exec.Command(argv[0], argv[1:]...), output: log.Name(), exited: make(chan struct{})}
	d.Env, d.Stdout, d.Stderr = append(os.Environ(), env...), log, log
	_, err = d.StdinPipe()
	must(t, errors.Join(err, d.Start()))
	go func() {
		d.err = d.Wait()
		close(d.exited)
	}()
	m.daemon = d
}

// kill is kill -9.
func (m *machine) kill() {
	if m.daemon != nil {
		_ = m.Process.Kill() // fails only if it is already gone
		<-m.exited
	}
}

// crashAt starts the node and waits until it exits at its nth crash point.
func (m *machine) crashAt(t testing.TB, point int) {
	t.Helper()
	m.start(t, fmt.Sprint("FAIL_TEST_INDEX=", point))
	m.awaitCrash(t, point)
}

func (m *machine) awaitCrash(t testing.TB, point int) {
	t.Helper()
	eventually(t, "the node crashes", m.hasExited)
	if !strings.Contains(m.lastLines(5), fmt.Sprintf("fail-test %d ", point)) {
		t.Fatalf("it did not stop at crash point %d, but with %v", point, m.err)
	}
}

func (m *machine) lastLines(count int) string {
	lines := strings.Split(strings.TrimSpace(m.log()), "\n")
	return strings.Join(lines[max(0, len(lines)-count):], "\n")
}

// height waits until the node answers, and fails if it has stopped.
func (m *machine) height(t testing.TB) (height int64) {
	t.Helper()
	eventually(t, m.home+" answers", func() bool {
		if m.hasExited() {
			t.Fatalf("%s stopped: %v", m.home, m.err)
		}
		status, err := m.client.Status(t.Context())
		if err == nil {
			height = status.Height
		}
		return err == nil
	})
	return height
}

func (m *machine) reach(t testing.TB, height int64) {
	t.Helper()
	eventually(t, fmt.Sprint(m.home, " has block ", height), func() bool { return m.height(t) >= height })
}

func (m *machine) rpc(t testing.TB) *rpchttp.HTTP {
	t.Helper()
	rpc, err := rpchttp.New(m.config.RPCURL(), "/websocket")
	must(t, err)
	return rpc
}

// outcome returns what this node itself made of a block: the app hash, and each
// transaction's code, receipt and gas.
func outcome(t testing.TB, rpc *rpchttp.HTTP, height int64) []byte {
	t.Helper()
	results, err := rpc.BlockResults(t.Context(), &height)
	must(t, err)
	all := fmt.Appendf(nil, "%X", results.AppHash)
	for _, result := range results.TxsResults {
		all = fmt.Appendf(all, "\n%v", abcitypes.DeterministicExecTxResult(result))
	}
	return all
}

// metric returns the value of one of the node's own metrics.
func (m *machine) metric(t testing.TB, name string) float64 {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+m.config.Metrics+"/metrics", nil)
	must(t, err)
	response, err := http.DefaultClient.Do(request)
	must(t, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	must(t, err)
	_, rest, _ := strings.Cut(string(page), "\nquintet_"+name+" ")
	text, _, _ := strings.Cut(rest, "\n")
	value, err := strconv.ParseFloat(text, 64)
	must(t, err)
	return value
}
