package guard

import (
	"fmt"
	"maps"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/policy"
)

var priceBind = gas.Named("policy.bind")

// Attachable returns nil if the caller has deployed a set of that name. A
// guarded contract asks it after checking that the caller is the owner.
func Attachable(ctx *contracts.Context, name string) error {
	_, err := readerOf(ctx).summary(ctx.Caller(), name)
	return err
}

// Check returns nil if the owner's set of that name allows the current call.
// fields describes the resource and the action; Check adds resource.owner and
// the request. A refusal wraps [ErrDenied], or the error that the policy ran
// into, and says which policy refused and why.
func Check(ctx *contracts.Context, owner contracts.Key, name string, fields policy.Context) error {
	return CheckWith(ctx, owner, name, fields)
}

// Derived is a field that is worked out, and paid for, only if the set reads it.
type Derived struct {
	Path  string
	Value func() (policy.Value, error)
}

// CheckWith is [Check] with derived fields.
func CheckWith(ctx *contracts.Context, owner contracts.Key, name string, fields policy.Context, derived ...Derived) error {
	code, err := readerOf(ctx).get(codeKey, owner, name)
	if err != nil {
		return err
	}
	return Revision{Owner: owner, Name: name, Code: code}.Check(ctx, ctx.Caller(), fields, derived...)
}

// Revision is a set as it was at one time. A contract that stores one is safe
// from its replacement.
type Revision struct {
	Owner  contracts.Key `json:"owner"`
	Name   string        `json:"name"`
	Number uint64        `json:"revision"`
	Code   []byte        `json:"code"` // for [policy.Load]
}

// Current returns the newest revision of an owner's set.
func Current(ctx *contracts.Context, owner contracts.Key, name string) (Revision, error) {
	summary, err := readerOf(ctx).summary(owner, name)
	if err != nil {
		return Revision{}, err
	}
	code, err := readerOf(ctx).get(codeKey, owner, name)
	return Revision{owner, name, summary.Revision, code}, err
}

// Check is [CheckWith] for this revision, and for the caller given.
func (r Revision) Check(ctx *contracts.Context, caller contracts.Key, fields policy.Context, derived ...Derived) error {
	owner, name := r.Owner, r.Name
	set, err := load(ctx.Meter(), r.Code)
	if err != nil {
		return err
	}
	request := policy.Context{
		"resource.owner":   policy.String(owner.String()),
		"request.caller":   policy.String(caller.String()),
		"request.is_owner": policy.Bool(caller == owner),
		"request.height":   policy.Int(ctx.Height()),
		"request.time":     policy.Uint(ctx.Time()),
	}
	for _, field := range derived {
		if set.Reads(field.Path) {
			if request[field.Path], err = field.Value(); err != nil {
				return err
			}
		}
	}
	if err := ctx.Meter().Charge(priceBind, uint64(len(fields)+len(request))); err != nil {
		return err
	}
	all := make(policy.Context, len(fields)+len(request))
	maps.Copy(all, fields)
	maps.Copy(all, request)
	decision, err := set.Eval(all, policy.Options{Meter: ctx.Meter(), Probe: ctx.Probe()})
	if err != nil {
		return fmt.Errorf("denied by policy set %q: %w", name, err)
	}
	return refusal(name, decision)
}

func refusal(name string, d policy.Decision) error {
	switch {
	case d.Allowed:
		return nil
	case d.Policy == "":
		return fmt.Errorf("%w by policy set %q: %s", ErrDenied, name, d.Reason)
	case d.Condition == "" || d.Condition == d.Reason:
		return fmt.Errorf("%w by policy %s of set %q: %s", ErrDenied, d.Policy, name, d.Reason)
	}
	return fmt.Errorf("%w by policy %s of set %q: %s (%s)", ErrDenied, d.Policy, name, d.Reason, d.Condition)
}
