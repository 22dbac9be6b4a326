package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

type outcome struct {
	status         int
	stdout, stderr string
}

// quintet runs a command line in this process.
func quintet(t *testing.T, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	status := run(t.Context(), process{stdin: strings.NewReader(""), stdout: &stdout, stderr: &stderr}, args)
	return outcome{status, stdout.String(), stderr.String()}
}

// quintetJSON runs a command that must succeed and decodes its --json output.
func quintetJSON[T any](t *testing.T, args ...string) T {
	t.Helper()
	out := quintet(t, append(args, "--json")...)
	var result T
	if err := json.Unmarshal([]byte(out.stdout), &result); out.status != 0 || err != nil {
		t.Fatalf("quintet %q: %+v (%v)", args, out, err)
	}
	return result
}

// quintetFails runs a command that must fail with a message holding want.
func quintetFails(t *testing.T, want string, args ...string) {
	t.Helper()
	if out := quintet(t, args...); out.status != 1 || !strings.Contains(out.stderr, want) {
		t.Errorf("quintet %q: %+v; want a failure naming %q", args, out, want)
	}
}

func tempFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestUnknownFlagPointsToHelp(t *testing.T) {
	quintetFails(t, "see 'quintet --help'", "--no-such-flag")
}
