package dataset

import (
	"math"
	"math/big"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/policy"
)

func (s state) checkPolicy(d *Dataset, j *Job, plan *filtervm.Plan) error {
	fields, err := s.policyFields(d, j.Spec, plan)
	if err != nil {
		return err
	}
	// Funds that go straight back to the buyer must not satisfy a policy.
	if s.ctx.Protocol().Funds {
		var assets []string
		if j.Price > 0 {
			assets = []string{contracts.Coin.String()}
		}
		fields["action.funds.coin"], fields["action.funds.assets"] = policy.Uint(j.Price), policy.Strings(assets)
	}
	var derived []guard.Derived
	if s.ctx.Protocol().Tables {
		derived = fieldsOfFormat2(d, j)
	}
	if s.ctx.Protocol().Privacy {
		derived = append(derived, s.fieldsOfPrivacy(d, j, plan)...)
	}
	return guard.CheckWith(s.ctx, d.Owner, d.Policy, fields, derived...)
}

func (s state) policyFields(d *Dataset, spec filtervm.Job, plan *filtervm.Plan) (policy.Context, error) {
	// Each group is a filter too.
	filter, err := s.plan(d, filtervm.Job{Version: spec.Version, Op: filtervm.Count, Filter: spec.Filter, Grouped: spec.Grouped, GroupBy: spec.GroupBy})
	if err != nil {
		return nil, err
	}
	names := func(p *filtervm.Plan) policy.Value {
		var names []string
		for _, column := range p.Columns() {
			names = append(names, d.Schema[column].Name)
		}
		return policy.Strings(names)
	}
	// A parameter that the operation ignores must not satisfy a policy.
	var field string
	var divisor, maxWeight uint64
	if spec.Op.HasField() {
		field = d.Schema[spec.Field].Name
	}
	switch spec.Op {
	case filtervm.Average:
		divisor = spec.Divisor
	case filtervm.WeightedSum:
		maxWeight = slices.Max(spec.Weights)
	}
	// A mean has more decimals than its column, which must not weaken a rule on rounding.
	scale := big.NewInt(1)
	if spec.Op == filtervm.Average {
		scale.Exp(big.NewInt(10), big.NewInt(int64(spec.ResultColumn(d.Schema).Decimals-d.Schema[spec.Field].Decimals)), nil)
	}
	floor, ceiling := spec.Bounds()
	comparisons := plan.Comparisons()
	if spec.Grouped {
		comparisons++ // a group narrows the rows as an equality would
	}
	return policy.Context{
		"resource.type": policy.String("dataset"), "resource.name": policy.String(d.Name),
		"resource.rows": policy.Uint(uint64(d.Rows)), "resource.k": policy.Uint(d.K),
		"action.type": policy.String("job"), "action.op": policy.String(spec.Op.String()), "action.field": policy.String(field),
		"action.columns": names(plan), "action.filter_columns": names(filter),
		"action.comparisons": policy.Uint(uint64(comparisons)),
		"action.round":       policy.Uint(spec.Round / scale.Uint64()), "action.divisor": policy.Uint(divisor), "action.max_weight": policy.Uint(maxWeight),
		"action.clamp_min": policyBound(floor, scale, false), "action.clamp_max": policyBound(ceiling, scale, true),
	}, nil
}

// policyBound divides a clamp by scale, rounding away from the results that it allows.
func policyBound(bound, scale *big.Int, up bool) policy.Value {
	if bound == nil {
		return policy.Int(0)
	}
	n, rest := new(big.Int).DivMod(bound, scale, new(big.Int))
	if up && rest.Sign() > 0 {
		n.Add(n, big.NewInt(1))
	}
	switch {
	case n.IsInt64():
		return policy.Int(n.Int64())
	case n.IsUint64():
		return policy.Uint(n.Uint64())
	}
	return policy.Uint(math.MaxUint64) // a type mismatch, as anything above an int64 is
}

// fieldsOfFormat2 cost nothing unless a policy reads them, so older policies cost what they did.
func fieldsOfFormat2(d *Dataset, j *Job) []guard.Derived {
	var groupBy string
	var groups int
	if j.Spec.Grouped {
		groupBy, groups = d.Schema[j.Spec.GroupBy].Name, j.results
	}
	field := func(path string, value policy.Value) guard.Derived {
		return guard.Derived{Path: path, Value: func() (policy.Value, error) { return value, nil }}
	}
	return []guard.Derived{
		field("action.group_by", policy.String(groupBy)),
		field("action.groups", policy.Int(int64(groups))),
		field("action.quantile", policy.Uint(j.Spec.TargetQuantile())),
	}
}

// fieldsOfPrivacy are in billionths of ρ, and zero for an exact dataset.
func (s state) fieldsOfPrivacy(d *Dataset, j *Job, plan *filtervm.Plan) []guard.Derived {
	return []guard.Derived{
		{Path: "resource.budget", Value: func() (policy.Value, error) { return policy.Uint(d.Privacy.Budget), nil }},
		{Path: "action.privacy_cost", Value: func() (policy.Value, error) { return policy.Uint(plan.PrivacyCost()), nil }},
		{Path: "resource.budget_left", Value: func() (policy.Value, error) {
			sp, err := s.Spending(d.ID)
			return policy.Uint(sp.left(d.Privacy)), err
		}},
		{Path: "action.buyer_spent", Value: func() (policy.Value, error) {
			u, err := s.usage(j)
			return policy.Uint(u.spent), err
		}},
	}
}
