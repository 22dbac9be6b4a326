package policy

import (
	"cmp"
	"errors"
	"math"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/probe"
)

var (
	priceBind = gas.Named("policy.bind")
	priceEval = gas.Named("policy.eval")
)

// Options configures one evaluation. The zero value is unmetered and picks its
// own tier.
type Options struct {
	Meter  *gas.Meter
	Tracer Tracer // makes the interpreter run, whatever the tier
	Tier   Tier
	// Probe is for this module's own test runner.
	Probe *probe.Run
}

// Decision is the outcome of evaluating a set.
type Decision struct {
	Allowed bool
	// Policy names the first policy that denied or failed or, if none did, the
	// first that allowed. It is empty when no policy applies.
	Policy string
	// Reason is that policy's reason, or else its intent, or the error.
	Reason string
	// Condition quotes the clause that led to a denial, such as
	// "requires action.round >= 10".
	Condition string
}

// Binding is a set with its fields looked up in one context, ready to be
// evaluated without allocating. It is not safe for concurrent use.
type Binding struct {
	set    *Set
	forced Tier
	values []Value  // the set's fields, then a result slot for each stack position
	stack  []*Value // the interpreter's stack; a call's arguments in the other tiers
	cells  []byte   // the fields as native code reads them; made on first use

	// The state of one evaluation.
	steps, budget uint64
	allowedBy     int    // a policy's index, or none
	deniedBy      int    // likewise
	explanation   uint16 // the index operand of the Return that denied
	policy        int    // the one that the interpreter is in
}

const none = -1

// Eval decides one request. An error is an [*Error] or wraps
// [gas.ErrOutOfGas], and comes with a decision that denies.
func (s *Set) Eval(ctx Context, opts Options) (Decision, error) {
	if opts.Meter != nil {
		if err := opts.Meter.Charge(priceBind, uint64(len(s.fields)+s.maxStack)); err != nil {
			return Decision{Reason: err.Error()}, err
		}
	}
	b, reused := s.spare.Get().(*Binding)
	if !reused {
		b = s.newBinding()
	}
	defer s.spare.Put(b)
	b.bind(ctx)
	return b.Eval(opts)
}

// Bind looks up the set's fields. Later changes to ctx do not affect the result.
func (s *Set) Bind(ctx Context) *Binding {
	b := s.newBinding()
	b.bind(ctx)
	return b
}

func (s *Set) newBinding() *Binding {
	return &Binding{set: s, values: make([]Value, len(s.fields)+s.maxStack), stack: make([]*Value, s.maxStack)}
}

func (b *Binding) bind(ctx Context) {
	b.forced, b.cells = tierFromEnvironment(), b.cells[:0]
	for i := range b.set.fields {
		b.set.fields[i].lookUp(ctx, &b.values[i])
	}
}

// Eval is [Set.Eval] on the bound context.
//
// The tiers count steps against what the meter can afford, stop before they
// would pass it, and settle with the meter once.
func (b *Binding) Eval(opts Options) (d Decision, err error) {
	b.reset()
	if opts.Meter != nil {
		b.budget = affordableSteps(opts.Meter)
	}
	if opts.Tracer != nil {
		err = b.interpret(b.tracing(opts))
	} else if opts.Probe.Covers() {
		err = b.interpret(b.covering(opts.Probe))
	} else {
		err = b.runInTier(opts.Tier)
	}
	if opts.Meter != nil {
		if unpaid := opts.Meter.Charge(priceEval, b.steps); unpaid != nil {
			return Decision{Reason: unpaid.Error()}, unpaid
		}
	}
	// Filled in place: copying a Decision would take as long as a small policy.
	p := b.decider(err)
	if p != nil {
		d.Policy, d.Reason = p.Name, p.Intent
	}
	if d.Allowed = err == nil && b.deniedBy == none && p != nil; !d.Allowed {
		d.Reason, d.Condition = b.whyDenied(p, err)
	}
	return d, err
}

func (b *Binding) reset() {
	b.steps, b.budget = 0, math.MaxUint64/2
	b.allowedBy, b.deniedBy = none, none
}

func affordableSteps(meter *gas.Meter) uint64 {
	base, remaining := meter.Cost(priceEval, 0), meter.Remaining()
	if base >= remaining {
		return 0
	}
	perStep := meter.Cost(priceEval, 1) - base
	if perStep == 0 {
		return math.MaxUint64 / 2
	}
	return min((remaining-base)/perStep, math.MaxUint64/2)
}

// spend counts steps, and reports whether they are within the budget.
func (b *Binding) spend(steps uint64) bool {
	b.steps += steps
	return b.steps <= b.budget
}

// conclude records a policy's verdict.
func (b *Binding) conclude(policy int, in instruction) {
	switch verdict(in.small) {
	case deny:
		b.deniedBy, b.explanation = policy, in.index
	case allow:
		if b.allowedBy == none {
			b.allowedBy = policy
		}
	}
}

// decider returns the policy that decided, or nil if none applies.
func (b *Binding) decider(err error) *rule {
	switch {
	case err != nil:
		return &b.set.policies[b.policy]
	case b.deniedBy != none:
		return &b.set.policies[b.deniedBy]
	case b.allowedBy != none:
		return &b.set.policies[b.allowedBy]
	}
	return nil
}

// whyDenied gives the reason and the condition of a denial by p, which may be nil.
func (b *Binding) whyDenied(p *rule, err error) (reason, condition string) {
	if located, ok := errors.AsType[*Error](err); ok {
		return located.Err.Error(), ""
	}
	if p == nil {
		return "no policy applies", ""
	}
	if b.deniedBy != none && b.explanation != 0 {
		condition = b.set.constants[b.explanation-1].text
	}
	return cmp.Or(p.Reason, p.Intent, condition, "denied"), condition
}
