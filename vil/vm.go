package vil

import (
	"fmt"
	"sync"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/probe"
)

// Options configures a run. The zero value is the spec dialect, with empty
// storage and no gas limit.
type Options struct {
	Dialect Dialect
	Storage Storage
	Args    []Value // the initial stack, bottom first
	Meter   *gas.Meter
	Tracer  Tracer
	// OnSkip is called after each join that passes over labels. It costs no gas.
	OnSkip func(Skip)
	// Probe is for this module's own test runner.
	Probe *probe.Run
}

// machine is the state of one run.
type machine struct {
	dialect *rules
	storage Storage
	meter   *gas.Meter
	tracer  Tracer
	onSkip  func(Skip)
	probe   *probe.Run

	stack     []cell
	stackRoom int    // how far the stack may grow before makeRoom
	registers []cell // of every active call; those past its length are empty
	frame     frame
	memory    memory
	matches   []match // scratch space for joins
	skipped   []Label // by the running join, if onSkip wants them
}

// frame is where the running code's part of the stack and registers begins.
type frame struct {
	stackBase, registerBase, depth int
}

// machines keeps stacks and buffers between runs. No result or charge depends
// on what a machine brings along.
var machines = sync.Pool{New: func() any { return new(machine) }}

// Run executes a program and returns its final stack, bottom first. The
// failure of an instruction is an [*Error].
func Run(program Program, options Options) ([]Value, error) {
	if int(options.Dialect) >= len(dialects) {
		return nil, fmt.Errorf("%w: unknown %s", ErrValue, options.Dialect)
	}
	if err := checkCodeSize(program.Code); err != nil {
		return nil, err
	}
	m := machines.Get().(*machine)
	m.dialect, m.storage, m.meter, m.tracer = dialects[options.Dialect], options.Storage, options.Meter, options.Tracer
	m.onSkip = options.OnSkip
	m.probe = options.Probe
	if m.storage == nil {
		m.storage = Slots{}
	}
	if m.meter == nil {
		m.meter = gas.NewMeter(gas.Unlimited)
	}
	stack, err := m.run(program, options.Args)
	m.recycle()
	return stack, err
}

func (m *machine) run(program Program, args []Value) ([]Value, error) {
	if err := m.meter.Charge(runPrice, uint64(len(args))); err != nil {
		return nil, err
	}
	for i, arg := range args {
		if !arg.kind.OnStack() {
			return nil, fmt.Errorf("%w: argument %d is %s", ErrType, i+1, arg.kind.phrase())
		}
		if err := m.pushValue(arg); err != nil {
			return nil, fmt.Errorf("argument %d: %w", i+1, err)
		}
	}
	m.addRegisters(maxRegisters)
	if err := m.execute(program); err != nil {
		return nil, err
	}
	results := make([]Value, len(m.stack))
	for i := range results {
		if err := m.meter.Charge(resultPrice, uint64(m.stack[i].length())*wordBytes); err != nil {
			return nil, err
		}
		results[i] = m.stack[i].value()
	}
	return results, nil
}

// execute runs code from its first byte to its last; VIL has no jumps.
func (m *machine) execute(program Program) *Error {
	code := program.Code
	for offset, index := 0, 0; offset < len(code); index++ {
		op := Opcode(code[offset])
		in := &m.dialect.opcodes[op]
		operand, err := in.operandAt(code, offset)
		if err == nil {
			units := 0
			if in.units != nil {
				units = in.units(m, operand)
			}
			if err = m.meter.Charge(in.price, uint64(units)); err == nil {
				err = in.handler(m, operand)
			}
		}
		if err != nil {
			m.cover(code, offset)
			return &Error{Op: op, Offset: offset, Line: program.line(index), Err: err}
		}
		if m.skipped != nil {
			m.onSkip(Skip{Op: op, Offset: offset, Line: program.line(index), Depth: m.frame.depth, Labels: m.skipped})
			m.skipped = nil
		}
		if m.tracer != nil {
			m.trace(Step{Offset: offset, Op: op, Text: in.format(operand), Line: program.line(index)})
		}
		offset += 1 + len(operand)
	}
	m.cover(code, len(code))
	return nil
}

// recycle empties the machine and, unless it has grown large, keeps it for
// another run.
func (m *machine) recycle() {
	const maxKeptCells, maxKeptWords = 1 << 12, 1 << 16
	m.drop(len(m.stack))
	m.dropRegisters(0)
	if cap(m.stack) > maxKeptCells || m.memory.allocated > maxKeptWords {
		return
	}
	m.memory.forget()
	m.frame, m.stackRoom, m.storage, m.meter, m.tracer = frame{}, 0, nil, nil, nil
	m.onSkip, m.skipped = nil, nil
	m.probe = nil
	machines.Put(m)
}
