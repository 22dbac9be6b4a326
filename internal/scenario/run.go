package scenario

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/gastool/snapshot"
)

const ballastBytes = 64 << 20

// Shell runs a sandbox's [Sandbox.Args], and returns the JSON object that it
// prints, whether or not it fails.
type Shell func(ctx context.Context, sandbox *Sandbox) []byte

// Runner runs scripts, on all cores.
type Runner struct {
	Shell     Shell
	Contracts []contracts.Contract
	// Only, if set, picks tests by their names.
	Only *regexp.Regexp
	// Timeout bounds each set-up and each test, unless it is zero.
	Timeout  time.Duration
	Coverage *Coverage // may be nil
	// Progress, if set, is called as each test ends, one call at a time.
	Progress func(done, total int)

	cores       chan struct{}
	mu          sync.Mutex
	done, total int
}

// Result is what a test or a set-up gave.
type Result struct {
	Name     string
	Err      error // mostly a [*source.Error]
	Warnings []string
	Measures []snapshot.Measure
	Took     time.Duration
}

// Outcome is what a script gave. If its set-up fails, each test has that error.
// A script without tests counts as one, named after its file.
type Outcome struct {
	Setup Result
	Tests []Result
}

// Run returns the outcome of each script. An error is not the fault of any.
func (r *Runner) Run(ctx context.Context, scripts []*Script) (outcomes []Outcome, err error) {
	scratch, err := os.MkdirTemp("", "quintet-test-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, ctx.Err(), os.RemoveAll(scratch)) }()
	// With so small a heap, the collector would otherwise run at every step.
	defer runtime.KeepAlive(make([]byte, ballastBytes))
	r.cores, outcomes = make(chan struct{}, runtime.GOMAXPROCS(0)), make([]Outcome, len(scripts))
	chosen := make([][]test, len(scripts))
	for i, script := range scripts {
		chosen[i] = r.choose(script)
		r.total += len(chosen[i])
	}
	inParallel(len(scripts), func(i int) {
		if len(chosen[i]) > 0 {
			outcomes[i] = r.runScript(ctx, scripts[i], chosen[i], scratch)
		}
	})
	return outcomes, nil
}

// inParallel keeps few more jobs under way than there are cores.
func inParallel(jobs int, work func(int)) {
	room := make(chan struct{}, 2*runtime.GOMAXPROCS(0))
	var all sync.WaitGroup
	for i := range jobs {
		room <- struct{}{}
		all.Go(func() {
			work(i)
			<-room
		})
	}
	all.Wait()
}

func (r *Runner) choose(script *Script) []test {
	tests := slices.Clone(script.tests)
	if len(tests) == 0 {
		tests = []test{{name: filepath.Base(script.path)}}
	}
	return slices.DeleteFunc(tests, func(t test) bool { return r.Only != nil && !r.Only.MatchString(t.name) })
}

func (r *Runner) runScript(ctx context.Context, script *Script, tests []test, scratch string) Outcome {
	var origin *Sandbox
	outcome := Outcome{Tests: make([]Result, len(tests))}
	outcome.Setup = r.onCore(ctx, func(ctx context.Context, result *Result) (err error) {
		if origin, err = r.newSandbox(script, scratch); err != nil {
			return err
		}
		return cmp.Or(r.runSteps(ctx, origin, test{steps: script.setup}, result), origin.freeze())
	})
	inParallel(len(tests), func(i int) {
		result := Result{Err: outcome.Setup.Err}
		if len(tests[i].steps) == 0 {
			result.Took = outcome.Setup.Took
		} else if result.Err == nil {
			result = r.onCore(ctx, func(ctx context.Context, result *Result) error {
				sandbox, err := origin.fork()
				if err != nil {
					return err
				}
				return cmp.Or(r.runSteps(ctx, sandbox, tests[i], result), sandbox.closeChain(), os.RemoveAll(sandbox.root))
			})
		}
		result.Name = tests[i].name
		outcome.Tests[i] = result
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.done++; r.Progress != nil {
			r.Progress(r.done, r.total)
		}
	})
	return outcome
}

func (r *Runner) onCore(ctx context.Context, work func(context.Context, *Result) error) (result Result) {
	r.cores <- struct{}{}
	defer func() { <-r.cores }()
	if result.Err = ctx.Err(); result.Err != nil {
		return result
	}
	if r.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, r.Timeout, fmt.Errorf("the test has run for %s, its limit; see --timeout", r.Timeout))
		defer cancel()
	}
	start := time.Now()
	result.Err = work(ctx, &result)
	result.Took = time.Since(start)
	return result
}
