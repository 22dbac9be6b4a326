package rholang

import (
	"errors"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/probe"
	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/library"
	"github.com/quintet-chain/quintet/rholang/internal/term"
	"github.com/quintet-chain/quintet/rholang/internal/vm"
)

// Options is what a deploy runs with. The zero value runs it in an empty space,
// with no limit on gas.
type Options struct {
	Meter  *gas.Meter
	Space  *Space
	Tracer Tracer

	// Deployer is the key that the program's deployerId stands for. The caller
	// of [Run] vouches that its holder signed the program.
	Deployer []byte
	Block    Block
	// Services adds system channels, by URI. It cannot replace a built-in one.
	Services map[string]Service
	// Purses is the host's side of purses, if its services keep funds in them.
	Purses  Purses
	Edition Edition
	// Testing adds the `rho:test:` channels, and fills [Result.Tests]. They can
	// forge any deployerId, so it must never be set on a chain.
	Testing bool
	// Probe is for this module's own test runner.
	Probe *probe.Run
}

// Block is what `rho:block:data` and `rho:block:time` report.
type Block struct {
	Height    int64
	UnixMilli int64
	Proposer  []byte
}

// Service is a system channel that the host answers. A message to it has Arity
// values, and then the name to which the values that Call returns are sent. An
// error fails the deploy. Call pays for its own work, and must not use the space.
//
// Any stored code can reach a service, in any deploy. So one that acts for
// somebody takes their deployerId as an argument; see [Value.Deployer].
type Service struct {
	Arity int
	Call  func(args []Value) ([]Value, error)
	// Optional is how many more values may come before the name: all, or none.
	Optional int
}

// Result is what a deploy showed.
type Result struct {
	// Deploy is the deploy's number in its space, from 1.
	Deploy uint64
	// Stdout and Stderr have one line for each value printed.
	Stdout, Stderr []string
	// Returned has the messages left on the deploy's deployId.
	Returned []Message
	// Events counts communications: receives that fired.
	Events  uint64
	Waiting Waiting
	// Tests is nil unless the program ran with [Options.Testing] and is a suite.
	Tests *Tests
}

// Waiting is what a deploy left unmatched on the channels that it used.
type Waiting struct {
	Messages int
	Receives int // its own, and not persistent; a join counts for each channel
	Line     int // of the first of those receives, or 0
}

// Run runs a program until nothing more can happen. If it fails, the space is
// as it was, and the result has what was printed until then. A failure at an
// instruction is an [*Error].
func Run(program *Program, options Options) (Result, error) {
	space := options.Space
	if space == nil {
		space = NewMemorySpace()
	}
	space.inUse.Lock()
	defer space.inUse.Unlock()
	config := vm.Config{
		Space: space.space, Workers: space.workers, Trace: options.Tracer.adapt(),
		Deployer: options.Deployer, Services: make(map[string]vm.Service, len(options.Services)),
		Height: options.Block.Height, Time: options.Block.UnixMilli, Proposer: options.Block.Proposer,
	}
	for uri, service := range options.Services {
		config.Services[uri] = vm.Service{Arity: service.Arity, Optional: service.Optional, Call: service.answer}
	}
	if options.Purses != nil {
		config.Purses = purseHost{options.Purses}
	}
	if options.Testing {
		config.Tests = new(vm.Tests)
	}
	finish := watch(options.Probe, program, &config)
	outcome, err := vm.Run(options.Edition.budget(options.Meter), program.block, config)
	finish(outcome, err)
	if fault, ok := errors.AsType[*vm.Fault](err); ok {
		located := &Error{Op: Opcode(fault.Op), Offset: fault.Offset, Line: int(fault.Line), Err: fault.Err}
		if lib := library.By(fault.Author); lib != nil {
			located.Library = lib.Name
		} else if fault.Author != outcome.Deploy {
			located.Deploy = fault.Author
		}
		err = located
	}
	return Result{
		Deploy: outcome.Deploy, Stdout: outcome.Stdout, Stderr: outcome.Stderr, Returned: messagesOf(outcome.Returned),
		Events: outcome.Events, Waiting: Waiting(outcome.Waiting), Tests: testsOf(config.Tests),
	}, err
}

func (s Service) answer(b *budget.Budget, args []*term.Term) []*term.Term {
	values, err := s.Call(valuesOf(args))
	fail.If(err)
	answer := termsOf(values)
	b.Allocate(term.SizeOf(answer))
	return answer
}
