// Package budget meters a deploy's gas and memory. Exceeding either limit
// aborts the deploy, through package fail.
package budget

import (
	"fmt"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
)

// The rows of the gas schedule.
var (
	Deploy    = gas.Named("rho.deploy")
	Parse     = gas.Named("rho.parse")
	Compile   = gas.Named("rho.compile")
	Step      = gas.Named("rho.step")
	Variables = gas.Named("rho.variables")
	Build     = gas.Named("rho.build")
	Text      = gas.Named("rho.text")
	Convert   = gas.Named("rho.convert")
	Compare   = gas.Named("rho.compare")
	Match     = gas.Named("rho.match")
	Search    = gas.Named("rho.search")
	Method    = gas.Named("rho.method")
	BigInt    = gas.Named("rho.bigint")
	Thread    = gas.Named("rho.thread")
	Channel   = gas.Named("rho.channel")
	Send      = gas.Named("rho.send")
	Receive   = gas.Named("rho.receive")
	Encode    = gas.Named("rho.encode")
	Decode    = gas.Named("rho.decode")
	Print     = gas.Named("rho.print")
	Hash      = gas.Named("rho.hash")
	Ed25519   = gas.Named("rho.ed25519")
	Secp256k1 = gas.Named("rho.secp256k1")
	Guard     = gas.Named("rho.guard")
	Address   = gas.Named("rho.address")
	Leftovers = gas.Named("rho.leftovers")
)

// MaxMemory is how many cells a deploy may keep alive. A cell takes under 100 bytes.
const MaxMemory = 1 << 21

// Usage gives two upper bounds on the live cells; the lower one counts.
// Allocated is blind to garbage, and Held to sharing.
type Usage struct {
	Allocated int // everything made so far
	Held      int // the full size of waiting messages, receives and threads
}

// Budget is the account of one deploy. It is not safe for concurrent use.
type Budget struct {
	Meter *gas.Meter
	// FirstEdition holds every stage to the language of protocol 1. It is here
	// because every stage has the budget.
	FirstEdition bool
	Usage
	scratch int // made by the running thread, and perhaps held by nothing else
	// Withheld is how much of MaxMemory is out of reach. It is zero for a deploy.
	Withheld int
}

// New returns a budget on meter; nil means no limit on gas.
func New(meter *gas.Meter) *Budget {
	if meter == nil {
		meter = gas.NewMeter(gas.Unlimited)
	}
	return &Budget{Meter: meter}
}

// Charge pays for op.
func (b *Budget) Charge(op gas.Op, units int) {
	if err := b.Meter.Charge(op, uint64(units)); err != nil {
		fail.With(err)
	}
}

// Exhaust ends a deploy that is certain to run for ever, as running it would.
func (b *Budget) Exhaust(why string) {
	fail.If(b.Meter.Spend(Step, b.Meter.Remaining()))
	fail.With(fmt.Errorf("%w: %s", gas.ErrOutOfGas, why))
}

// Allocate accounts for cells that are about to be made.
func (b *Budget) Allocate(cells int) {
	b.Allocated += cells
	b.scratch += cells
	if b.Allocated > MaxMemory-b.Withheld {
		b.checkHeld()
	}
}

func (b *Budget) checkHeld() {
	if limit := MaxMemory - b.Withheld; b.Held+b.scratch > limit {
		fail.Withf(fail.ErrMemory, "the deploy holds more than %d cells in values, messages, receives and threads", limit)
	}
}

// Hold accounts for cells that outlive the running thread.
func (b *Budget) Hold(cells int) { b.Held += cells }

// Release undoes [Budget.Hold].
func (b *Budget) Release(cells int) { b.Held -= cells }

// EndThread forgets what only the finished thread could reach.
func (b *Budget) EndThread() { b.scratch = 0 }
