package e2e

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// binary is the quintet command under test: QUINTET_BINARY, or else a new build.
var binary = os.Getenv("QUINTET_BINARY")

// patience bounds every wait. It is long, as tests share their cores.
const patience = 3 * time.Minute

func TestMain(m *testing.M) {
	if binary != "" {
		m.Run()
		return
	}
	dir, err := os.MkdirTemp("", "quintet-e2e")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	binary = filepath.Join(dir, "quintet")
	if out, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", binary, "../../../cmd/quintet").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("building quintet: %v\n%s", err, out))
	}
	m.Run()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// eventually polls until done reports true.
func eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// user runs commands in one home.
type user struct {
	t    testing.TB
	home string
	// binary, if set, stands in for the one under test.
	binary string
}

func newUser(t testing.TB) user { return user{t: t, home: t.TempDir()} }

func (u user) command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, cmp.Or(u.binary, binary), args...)
	cmd.Env = append(os.Environ(), "QUINTET_HOME="+u.home, "QUINTET_NODE=")
	return cmd
}

// try returns a command's output; its error holds what it wrote to stderr.
func (u user) try(args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(u.t.Context(), patience)
	defer cancel()
	var stderr strings.Builder
	cmd := u.command(ctx, args...)
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("quintet %s: %w: %s", strings.Join(args, " "), err, stderr.String())
	}
	return string(stdout), err
}

func (u user) run(args ...string) string {
	u.t.Helper()
	out, err := u.try(args...)
	must(u.t, err)
	return out
}

// fails expects exit status 1 and a plain message that holds want.
func (u user) fails(want string, args ...string) {
	u.t.Helper()
	_, err := u.try(args...)
	_, message, _ := strings.Cut(fmt.Sprint(err), "exit status 1: ")
	if !strings.Contains(message, want) || strings.Contains(message, "goroutine") {
		u.t.Errorf("got %v; want exit status 1 and %q", err, want)
	}
}

func runJSON[T any](u user, args ...string) (result T) {
	u.t.Helper()
	must(u.t, json.Unmarshal([]byte(u.run(append(args, "--json")...)), &result))
	return result
}

// daemon is a command that runs until it is interrupted.
type daemon struct {
	*exec.Cmd
	output string // a file
	exited chan struct{}
	err    error
}

// spawn starts a command, which is interrupted when the test ends.
func (u user) spawn(args ...string) *daemon {
	u.t.Helper()
	return u.watch(u.command(u.t.Context(), args...))
}

func (u user) watch(cmd *exec.Cmd) *daemon {
	u.t.Helper()
	output, err := os.CreateTemp(u.t.TempDir(), "output")
	must(u.t, err)
	defer output.Close()
	d := &daemon{Cmd: cmd, output: output.Name(), exited: make(chan struct{})}
	d.Stdout, d.Stderr, d.WaitDelay = output, output, time.Minute
	d.Cancel = func() error { return d.Process.Signal(os.Interrupt) }
	must(u.t, d.Start())
	go func() {
		d.err = d.Wait()
		close(d.exited)
	}()
	u.t.Cleanup(func() { <-d.exited })
	return d
}

func (d *daemon) said() string {
	text, _ := os.ReadFile(d.output)
	return string(text)
}

func (d *daemon) hasExited() bool {
	select {
	case <-d.exited:
		return true
	default:
		return false
	}
}

// interrupt is Ctrl-C; the command must then exit with status 0.
func (d *daemon) interrupt(t testing.TB) {
	t.Helper()
	must(t, d.Process.Signal(os.Interrupt))
	if eventually(t, "it has stopped", d.hasExited); d.err != nil {
		t.Fatalf("%v: %s", d.err, d.said())
	}
}
