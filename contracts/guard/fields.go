package guard

import (
	"regexp"
	"slices"
)

// Fields lists the fields that vaults or datasets give a policy. Those of a
// vault's arguments are listed for argument 0.
func Fields() []string {
	return []string{
		"request.caller", "request.is_owner", "request.height", "request.time",
		"resource.type", "resource.name", "resource.owner", "action.type",

		"resource.entry", "action.entry", "action.arg_count",
		"action.args.0", "action.args.0.kind", "action.args.0.length", "action.args.0.labels",
		"action.args.0.min", "action.args.0.max", "action.args.0.sum",
		"action.funds.coin", "action.funds.assets", "request.caller_label",

		"resource.rows", "resource.k", "action.op", "action.field", "action.columns", "action.filter_columns",
		"action.comparisons", "action.round", "action.divisor", "action.clamp_min", "action.clamp_max", "action.max_weight",
		"action.group_by", "action.groups", "action.quantile",
		"resource.budget", "resource.budget_left", "action.privacy_cost", "action.buyer_spent",
	}
}

var argumentIndex = regexp.MustCompile(`^action\.args\.(0|[1-9][0-9]*)\b`)

// Provides reports whether a policy that reads the field can find it on chain.
func Provides(field string) bool {
	known := Fields()
	return slices.Contains(known, argumentIndex.ReplaceAllString(field, "action.args.0")) || slices.Contains(known, "request."+field)
}

// HoldsKey reports whether a field holds a key on chain. Strings that are
// compared with it must be keys as contracts.Key writes them, which the Rewrite
// option of the policy compiler can see to.
func HoldsKey(field string) bool {
	return field == "request.caller" || field == "caller" || field == "resource.owner"
}
