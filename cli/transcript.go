package cli

import (
	"context"
	"os"
	"os/signal"
	"slices"
	"sync"
	"syscall"

	"github.com/quintet-chain/quintet/client"
)

// transcript is what one command line has said and sent so far. A nil one, as
// in a command tree that is only inspected, records nothing.
type transcript struct {
	mu       sync.Mutex
	warnings []string
	printed  bool        // stdout has the command's JSON object
	sent     client.Hash // of the last transaction
}

// record starts the transcript, and returns the context that feeds it.
func (c *cli) record(ctx context.Context) context.Context {
	c.transcript = new(transcript)
	return client.OnSent(ctx, c.transcript.addSent)
}

// surviveBrokenPipe turns a write to a closed pipe into an error. By default it
// kills the process silently, which suits only a command that has paid nothing.
var surviveBrokenPipe = sync.OnceFunc(func() { signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) })

func (t *transcript) addSent(hash client.Hash) {
	surviveBrokenPipe()
	t.mu.Lock()
	defer t.mu.Unlock()
	t.sent = hash
}

// addWarning reports whether the warning is new.
func (t *transcript) addWarning(text string) bool {
	if t == nil {
		return true
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if slices.Contains(t.warnings, text) {
		return false
	}
	t.warnings = append(t.warnings, text)
	return true
}

// addResult notes that the JSON object is on its way, and returns its warnings.
func (t *transcript) addResult() (warnings []string) {
	if t == nil {
		return nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.printed = true
	return slices.Clone(t.warnings)
}

func (t *transcript) progress() (sent client.Hash, printed bool) {
	if t == nil {
		return client.Hash{}, false
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.sent, t.printed
}
