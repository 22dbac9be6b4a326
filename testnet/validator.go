package testnet

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	rpchttp "github.com/cometbft/cometbft/rpc/client/http"

	"github.com/quintet-chain/quintet/internal/node"
)

const (
	// stopPatience is how long a child may take to stop before it is killed.
	stopPatience = 20 * time.Second
	// startPatience allows for a long replay on a busy machine.
	startPatience = 3 * time.Minute
)

// validator is one running node, in this process or a child.
type validator struct {
	pid    int
	ask    func() // to stop cleanly
	kill   func()
	asked  atomic.Bool
	exited chan struct{}
	cause  error // set before exited is closed
}

func (n *Network) logFile(index int) string { return filepath.Join(n.NodeHome(index), "node.log") }

func (n *Network) launch(index int) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.nodes[index].running() {
		return fmt.Errorf("validator %d is already running", index)
	}
	log, err := os.OpenFile(n.logFile(index), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	v := &validator{exited: make(chan struct{})}
	start := n.startChild
	if n.config.Command == nil {
		start = n.startInProcess
	}
	wait, err := start(v, index, log)
	if err != nil {
		return errors.Join(fmt.Errorf("validator %d: %w", index, err), log.Close())
	}
	n.nodes[index] = v
	go func() {
		v.cause = errors.Join(wait(), log.Close())
		close(v.exited)
		if !v.asked.Load() && n.config.OnExit != nil {
			n.config.OnExit(index, v.cause)
		}
	}()
	return nil
}

func (n *Network) startInProcess(v *validator, index int, log io.Writer) (wait func() error, err error) {
	running, err := node.Start(n.NodeHome(index), log, n.config.Contracts...)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	v.pid, v.ask, v.kill = os.Getpid(), cancel, cancel
	return func() error {
		select {
		case <-ctx.Done():
		case <-running.Failed():
		}
		return running.Stop()
	}, nil
}

// startChild ties the child to a pipe. Closing it asks for a clean stop, and the
// system closes it if this process dies, so no validator is left behind.
func (n *Network) startChild(v *validator, index int, log io.Writer) (wait func() error, err error) {
	child := exec.Command(n.config.Command[0], n.config.Command[1:]...)
	child.Args = append(child.Args, "node", "start", "--home", n.NodeHome(index), "--until-stdin-closes")
	child.Stdout, child.Stderr = log, log
	leash, err := child.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := child.Start(); err != nil {
		return nil, err
	}
	// Either fails only if the child is already gone.
	v.pid, v.ask, v.kill = child.Process.Pid, func() { _ = leash.Close() }, func() { _ = child.Process.Kill() }
	return func() error {
		if err := child.Wait(); err != nil {
			return fmt.Errorf("%w%s; see %s", err, lastComplaint(n.logFile(index)), n.logFile(index))
		}
		return nil
	}, nil
}

// lastComplaint returns the error with which the command ended its log, if any.
func lastComplaint(logFile string) string {
	log, _ := os.ReadFile(logFile) // without a log there is nothing to add
	last := strings.TrimSpace(string(log))
	last = last[strings.LastIndexByte(last, '\n')+1:]
	if complaint, ok := strings.CutPrefix(last, "quintet"); ok {
		return complaint
	}
	return ""
}

func (v *validator) running() bool {
	if v == nil {
		return false
	}
	select {
	case <-v.exited:
		return false
	default:
		return true
	}
}

func (v *validator) stop(abruptly bool) error {
	if !v.running() {
		return nil
	}
	v.asked.Store(true)
	if abruptly {
		v.kill()
		<-v.exited
		return nil
	}
	v.ask()
	overdue := time.AfterFunc(stopPatience, v.kill)
	defer overdue.Stop()
	<-v.exited
	return v.cause
}

// awaitBlock waits until a validator has committed a block whose time is after
// since. The first blocks of a resumed chain carry the time at which it stopped,
// and a wallet that read that clock would build expired transactions.
func (n *Network) awaitBlock(ctx context.Context, index int, since time.Time) error {
	ctx, cancel := context.WithTimeoutCause(ctx, startPatience,
		fmt.Errorf("validator %d made no block in %v; see %s", index, startPatience, n.logFile(index)))
	defer cancel()
	rpc, err := rpchttp.New(n.RPC[index], "/websocket")
	if err != nil {
		return err
	}
	n.mu.Lock()
	v := n.nodes[index]
	n.mu.Unlock()
	for {
		if status, err := rpc.Status(ctx); err == nil && !status.SyncInfo.CatchingUp && status.SyncInfo.LatestBlockTime.After(since) {
			// A block is stored before it is executed.
			if info, err := rpc.ABCIInfo(ctx); err == nil && info.Response.LastBlockHeight >= status.SyncInfo.LatestBlockHeight {
				return nil
			}
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-v.exited:
			return errors.Join(fmt.Errorf("validator %d stopped while starting", index), v.cause)
		case <-time.After(25 * time.Millisecond):
		}
	}
}
