// Package vm runs Rholang bytecode against a tuple space.
//
// A deploy is a FIFO queue of threads. A thread runs its block to completion
// and never waits; the continuations that it wakes join the queue.
package vm

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/compile"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/rspace"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Config is what a deploy runs with.
type Config struct {
	Space    rspace.Space
	Workers  int // more than one only if the space allows it
	Deployer []byte
	Proposer []byte
	Height   int64
	Time     int64
	Services map[string]Service
	Purses   Purses // may be nil
	Tests    *Tests // nil unless the deploy is a test
	Trace    func(Step)
	// Unanswered, if set, is told of the deploy's sends that a contract passed over.
	Unanswered func(name, message *term.Term)
}

// Service is a system channel that the host adds. Its messages have Arity
// values, perhaps Optional more, and then a name for the reply.
type Service struct {
	Arity, Optional int
	Call            func(b *budget.Budget, args []*term.Term) []*term.Term
}

// Step is the state of a thread after an instruction.
type Step struct {
	Thread  uint64
	Block   *bytecode.Block
	Offset  int
	Stack   []*term.Term
	GasUsed uint64
	Author  uint64 // the deploy whose source has the block
}

// Outcome is what a deploy showed, whether or not it succeeded.
type Outcome struct {
	Deploy         uint64
	Stdout, Stderr []string
	Returned       []rspace.Message // left on the deployId
	Events         uint64
	Waiting        Waiting
}

// Fault is a failure at an instruction.
type Fault struct {
	bytecode.Instruction
	Offset int
	Author uint64 // the deploy whose source has the line
	Err    error
}

func (f *Fault) Error() string { return fmt.Sprintf("%s at offset %d: %v", f.Op, f.Offset, f.Err) }

// Unwrap returns the cause.
func (f *Fault) Unwrap() error { return f.Err }

// deploy is what its workers share.
type deploy struct {
	Config
	Outcome
	names, threads atomic.Int64
	system         sync.Mutex // guards the output, the registry and the services
	outputBytes    int
	blockReplies   []*term.Term // the names that `rho:block:data` has replied on
}

// Run runs a program until nothing more can happen, and commits. If it fails,
// the space is as it was.
func Run(b *budget.Budget, program *bytecode.Block, config Config) (Outcome, error) {
	d := &deploy{Config: config}
	w := d.newWorker(b)
	err := fail.Catch(func() {
		b.Charge(budget.Deploy, 0)
		d.Deploy = d.Space.Begin(w.caller)
		id, deployer := term.Fresh(term.DeployID, d.Deploy, 0), term.OfText(b, term.DeployerID, string(d.Deployer))
		inputs := []*term.Term{term.NewPurse(d.Deploy, 0), id, deployer}
		if d.Purses != nil {
			d.Purses.Begin(d.Deploy)
		}
		w.start(rspace.Continuation{Block: program, Author: d.Deploy}, inputs[len(inputs)-program.Params:])
		if d.Workers > 1 {
			fail.If(d.runInParallel(w))
		} else {
			fail.If(w.attempt(w.drain))
		}
		returned := d.Space.Messages(w.caller, id)
		w.accountForOutput(returned)
		w.refuseStrandedFunds(id)
		w.refuseLongBlockData()
		d.Waiting = w.countWaiting(id)
		if d.Unanswered != nil {
			rspace.Unanswered(d.Space, d.Deploy, d.Unanswered)
		}
		d.Space.Commit(w.caller)
		d.Returned = returned
	})
	if d.Events += w.events; err != nil {
		d.Space.Rollback()
	}
	return d.Outcome, err
}

// Read evaluates a closed name and returns the messages on it. A rho:id URI
// gives what the registry holds under it.
func Read(b *budget.Budget, name *term.Term, space rspace.Space) (messages []rspace.Message, err error) {
	defer space.Rollback()
	w := (&deploy{Config: Config{Space: space}}).newWorker(b)
	err = fail.Catch(func() {
		space.Begin(w.caller)
		channel := w.openBundle(w.evaluate(compile.Expression(b, name, 1)), term.CanReceive)
		if isRegistryURI(channel) {
			channel = w.registryChannel(channel)
		}
		found := space.Messages(w.caller, channel)
		w.accountForOutput(found)
		messages = found
	})
	return messages, err
}
