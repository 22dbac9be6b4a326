package cli

import (
	"encoding/json"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/wallet"
)

// failureOf runs a command that must fail with exactly one error object.
func failureOf(t *testing.T, args ...string) remarksJSON {
	t.Helper()
	out := quintet(t, args...)
	var got remarksJSON
	if err := json.Unmarshal([]byte(out.stdout), &got); err != nil || out.status != 1 || got.Error.Code == 0 || !strings.Contains(out.stderr, got.Error.Message) {
		t.Errorf("quintet %q: %+v (%v)", args, out, err)
	}
	return got
}

func TestEveryFailureIsOneJSONObject(t *testing.T) {
	t.Parallel()
	home := testHome(t)
	for line, want := range map[string]string{
		"--json nonsense":                                "Usage",
		"nonsense --json":                                "Usage",
		"asset nonsense --json":                          "Usage",
		"send --nonsense --json=true":                    "Usage",
		"send alice bob -5 --json":                       "Usage",
		"send alice bob 1.5 --json":                      "Usage",
		"send alice --json":                              "Usage",
		"asset issue gold 1 --json":                      "Usage",
		"gas estimate send alice --json":                 "Usage",
		"gas estimate send alice bob 99999999999 --json": "InsufficientFunds",
		"send alice bob 99999999999 --json":              "InsufficientFunds",
		"send alice nobody 1 --json":                     "NoKey",
		"send alice bob 1 --gas 1 --json":                "GasLimitTooLow",
		"send alice bob 1 --max-fee 1 --json":            "FeeAboveCap",
		"balance bob --json --home absent":               "Unreachable",
		"tx submit absent.tx --json":                     "Failed",
		"tx show " + strings.Repeat("0", 64) + " --json": "TxNotFound",
	} {
		if got := failureOf(t, append([]string{"--home", home}, strings.Fields(line)...)...); got.Error.Name != want || got.Hash != (client.Hash{}) {
			t.Errorf("%s: %+v, want %s and no hash", line, got, want)
		}
	}
	for _, line := range []string{"nonsense", "nonsense --json=false", "send -- --json"} {
		if out := quintet(t, strings.Fields(line)...); out.status != 1 || out.stdout != "" {
			t.Errorf("%s: %+v", line, out)
		}
	}
	// With its own gas limit, a call that must fail reaches a block.
	create := []string{"--home", home, "--json", "vault", "create", "twice-" + strings.ToLower(quintetJSON[keyJSON](t, "--home", home, "key", "show", "bob").Address[10:20]), "--from", "bob", "--gas", "50000000"}
	quintetJSON[sentJSON](t, create...)
	failed := failureOf(t, create...)
	if shown := quintetJSON[txOutcome](t, "--home", home, "tx", "show", failed.Hash.String()); failed.Error.Name != "Exists" || shown.Code != failed.Error.Code {
		t.Errorf("failed with %+v, and the chain has %+v", failed, shown)
	}
}

func TestAFailureAfterTheResultPrintsNoSecondObject(t *testing.T) {
	var stdout, stderr strings.Builder
	c := &cli{process: process{stdout: &stdout, stderr: &stderr}, json: true}
	c.record(t.Context())
	c.warnf("%d <twice>", 1)
	c.warnf("1 <twice>")
	if err := c.print(map[string]int{"a": 1}, nil); err != nil {
		t.Fatal(err)
	}
	c.printFailure(os.ErrClosed)
	if stdout.String() != `{"a":1,"warnings":["1 <twice>"]}`+"\n" || stderr.String() != "warning: 1 <twice>\nquintet: file already closed\n" {
		t.Errorf("stdout %q, stderr %q", &stdout, &stderr)
	}
	if got := joinObjects("{}\n", `{"b":2}`); got != `{"b":2}` {
		t.Errorf("an empty result became %s", got)
	}
}

func TestAPaymentThatCannotBePrintedGivesItsHash(t *testing.T) {
	t.Parallel()
	home := testHome(t)
	wantCommitted := func(message string) {
		t.Helper()
		hashes := regexp.MustCompile(`[0-9A-F]{64}`).FindAllString(message, -1)
		if len(hashes) != 1 || !strings.Contains(message, "do not send it again") || quintetJSON[sentJSON](t, "--home", home, "tx", "show", hashes[0]).Height == 0 {
			t.Errorf("it said %q", message)
		}
	}
	for _, flags := range [][]string{nil, {"--json"}} {
		reader, writer, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		reader.Close()
		var stderr strings.Builder
		send := quintetProcess(t, slices.Concat([]string{"--home", home, "send", "alice", "bob", "1"}, flags)...)
		send.Stdout, send.Stderr = writer, &stderr
		if err := send.Run(); send.ProcessState.ExitCode() != 1 {
			t.Errorf("into a closed pipe: %v", err)
		}
		writer.Close()
		wantCommitted(stderr.String())
	}
	c := &cli{home: home}
	err := c.submit(t.Context(), &submitFlags{from: "alice"}, wallet.Request{}, func(*client.Receipt) (report, error) { return report{}, client.ErrBadAnswer })
	if got := describeFailure(err); got.Name != "Unreported" {
		t.Errorf("got %+v", got)
	}
	wantCommitted(err.Error())
}
