package policy

import "github.com/quintet-chain/quintet/gas"

// Step is the machine's state after one instruction.
type Step struct {
	Offset  int      `json:"offset"`
	Op      Opcode   `json:"-"`
	Text    string   `json:"text"`
	Stack   []string `json:"stack"` // bottom first
	GasUsed uint64   `json:"gas_used"`
}

// Tracer is called after each instruction that succeeds.
type Tracer func(Step)

func (b *Binding) tracing(opts Options) observer {
	meter := opts.Meter
	if meter == nil {
		meter = gas.NewMeter(gas.Unlimited)
	}
	return func(offset, depth int) {
		stack := make([]string, depth)
		for i := range stack {
			stack[i] = b.stack[i].String()
		}
		opts.Tracer(Step{
			Offset:  offset,
			Op:      b.set.code[offset].op,
			Text:    b.set.instructionText(offset),
			Stack:   stack,
			GasUsed: meter.Used() + meter.Cost(priceEval, b.steps),
		})
	}
}
