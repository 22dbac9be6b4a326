package cli

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/policy"
)

// policyWarner warns where a set probably does not mean what it says.
type policyWarner struct {
	*cli
	strict, warned bool
}

func (c *cli) addPolicyWarner(cmd *cobra.Command) *policyWarner {
	w := &policyWarner{cli: c}
	cmd.Flags().BoolVar(&w.strict, "strict", false, "fail on a warning, before anything is written or sent")
	return w
}

func (w *policyWarner) warnf(format string, args ...any) {
	w.warned = true
	w.cli.warnf(format, args...)
}

// err ends a strict command that has warned.
func (w *policyWarner) err() error {
	if w.strict && w.warned {
		return errWarned
	}
	return nil
}

// warnOfSet gives the language's warnings, and those about the chain's fields.
func (w *policyWarner) warnOfSet(name string, set *policy.Set, ctx policy.Context) {
	for _, warning := range set.Warnings(policy.WarnOptions{Context: ctx, Check: checkChainField}) {
		w.warnf("%s: %s", name, warning)
	}
}

func (w *policyWarner) warnOfFields(fields []string, wasBinary bool) {
	for _, field := range foldItems(fields) {
		if !guard.Provides(field) {
			w.warnf("no vault or dataset has the field %s, so reading it will deny, and has() of it is false%s", field, suggestPolicyField(field, guard.Fields()))
		}
	}
	if wasBinary && slices.ContainsFunc(fields, guard.HoldsKey) {
		w.warnf("in a compiled file only keys in hexadecimal match a caller; to use names or addresses, deploy the source")
	}
}

var argumentField = regexp.MustCompile(`^action\.args\.(\d+)\.(\w+)$`)

// splitArgumentField returns "" twice unless the path is of a vault's argument.
func splitArgumentField(path string) (argument, name string) {
	if match := argumentField.FindStringSubmatch(path); match != nil {
		return "action.args[" + match[1] + "]", match[2]
	}
	return "", ""
}

func checkChainField(t policy.FieldTest) string {
	argument, name := splitArgumentField(t.Field)
	switch {
	case name == "labels" && guard.HoldsKey(t.Other):
		return fmt.Sprintf("%s is a key, which no label equals; test request.caller_label in %s.labels, and call with key=NAME", t.Other, argument)
	case name == "min" || name == "max" || name == "sum":
		return checkRounding(t, argument, name)
	}
	return ""
}

// checkRounding allows the comparisons that give the same answer for an amount
// and for the whole number that it is rounded to.
func checkRounding(t policy.FieldTest, argument, name string) string {
	n, isConstant := t.Value.AsInt()
	if other, _ := splitArgumentField(t.Other); other == argument {
		return "" // min == max asks for one whole number
	}
	switch {
	case name == "min" && t.Op != "<" && (!isConstant || n >= 0):
		return fmt.Sprintf("%[1]s.min is rounded down, so 1.5 counts as 1, and only >= and < are exact; for > and <= on a scalar, test %[1]s.max", argument)
	case name != "min" && t.Op != ">" && (!isConstant || n > 0):
		return fmt.Sprintf("%[1]s.%[2]s is rounded up, so 0.5 counts as 1, and only <= and > are exact; for < and >= on a scalar, test %[1]s.min", argument, name)
	}
	return ""
}

// warnOfDataset checks a set against the columns of a dataset that it is to guard.
func (w *policyWarner) warnOfDataset(name string, set *policy.Set, d *dataset.Dataset) {
	said := set.Warnings(policy.WarnOptions{})
	check := func(t policy.FieldTest) string {
		switch t.Field {
		case "action.field", "action.columns", "action.filter_columns":
			return checkColumn(t, d)
		case "action.op":
			return checkOperation(t)
		case "action.round", "action.clamp_min", "action.clamp_max":
			return checkUnits(t, set, d)
		}
		return ""
	}
	for _, warning := range set.Warnings(policy.WarnOptions{Check: check}) {
		if !slices.Contains(said, warning) {
			w.warnf("%s: %s", name, warning)
		}
	}
}

func checkColumn(t policy.FieldTest, d *dataset.Dataset) string {
	text, ok := t.Value.AsString()
	matches := func(name, text string) bool { return name == text }
	switch {
	case !ok || text == "" || t.Op == "<" || t.Op == ">":
		return ""
	case t.Op == "starts_with":
		matches = strings.HasPrefix
	case t.Op == "ends_with":
		matches = strings.HasSuffix
	case t.Op == "contains":
		// It tests a part of action.field or of one item, or else a whole list.
		if _, err := d.Schema.Index(text); err != nil || t.Field == "action.field" {
			matches = strings.Contains
		}
	}
	var names []string
	for _, column := range d.Schema {
		if names = append(names, column.Name); matches(column.Name, text) {
			return ""
		}
	}
	if i, err := d.Schema.Index(text); err == nil {
		return fmt.Sprintf("the dataset %s spells the column %s as %q, and a policy matches only that spelling", d.Name, t.Value, names[i])
	}
	return fmt.Sprintf("the dataset %s has no column that matches %s%s", d.Name, t.Value, source.Suggest(text, names))
}

func checkOperation(t policy.FieldTest) string {
	var op filtervm.Aggregate
	switch text, ok := t.Value.AsString(); {
	case !ok || t.Op != "==":
	case op.UnmarshalText([]byte(text)) != nil:
		return fmt.Sprintf("no job has the operation %s; 'quintet job request --help' lists them", t.Value)
	case op.String() != text:
		return fmt.Sprintf("action.op spells %s as %q", t.Value, op)
	}
	return ""
}

// checkUnits trusts a set that asks which column a job aggregates.
func checkUnits(t policy.FieldTest, set *policy.Set, d *dataset.Dataset) string {
	i := slices.IndexFunc(d.Schema, func(c filtervm.Column) bool { return c.Decimals > 0 })
	if n, _ := t.Value.AsInt(); n == 0 || i < 0 || set.Reads("action.field") || set.Reads("action.columns") {
		return ""
	}
	return fmt.Sprintf("%s counts a result's last decimal place, so on the column %q of the dataset %s, 1 means 0.%0*d; test action.field to give each column its bound",
		t.Field, d.Schema[i].Name, d.Name, d.Schema[i].Decimals, 1)
}

// warnOfAttaching checks a deployed set against what it is to guard. Where
// either is not found, submitting says so.
func (w *policyWarner) warnOfAttaching(ctx context.Context, t *policyTarget) error {
	node, err := w.client(ctx)
	if err != nil {
		return err
	}
	var owner contracts.Key
	var guarded *dataset.Dataset
	if t.Dataset == "" {
		info, err := node.Vault(ctx, t.Vault)
		if owner = info.Owner; err != nil {
			return unlessNotFound(err)
		}
	} else {
		if guarded, err = node.Dataset(ctx, t.Dataset); err != nil {
			return unlessNotFound(err)
		}
		owner = guarded.Owner
	}
	deployed, err := node.PolicySet(ctx, owner, t.Name)
	if err != nil {
		return unlessNotFound(err)
	}
	set, err := policy.Load(deployed.Code)
	if err != nil {
		return err
	}
	w.warnOfSet(t.Name, set, nil)
	if w.warnOfFields(set.Fields(), false); guarded != nil {
		w.warnOfDataset(t.Name, set, guarded)
		budget, err := node.Budget(ctx, guarded)
		if err != nil {
			return err
		}
		if budget != nil && budget.MaxBuyer == "" && !guarded.Review && !set.Reads("action.buyer_spent") && !set.Reads("resource.budget_left") {
			w.warnf("one buyer can spend the whole privacy budget of %s; set 'quintet dataset cap %[1]s --max-buyer-epsilon', or test action.buyer_spent", guarded.Name)
		}
	}
	return w.err()
}

func unlessNotFound(err error) error {
	if errors.Is(err, contracts.ErrNotFound) {
		return nil
	}
	return err
}

// warnOfReplacing checks new rules against each dataset that their name guards.
func (w *policyWarner) warnOfReplacing(ctx context.Context, path, name, owner string, set *policy.Set) error {
	node, key, err := w.connectForPolicies(ctx, owner)
	if err != nil {
		return err
	}
	datasets, err := node.Datasets(ctx)
	if err != nil {
		w.warnf("the set is not checked against the columns of the datasets that it guards: %v", err)
	}
	for _, listed := range datasets {
		if listed.Owner != key || listed.Policy != name {
			continue
		}
		d, err := node.Dataset(ctx, listed.Name) // with its schema
		if err != nil {
			return err
		}
		w.warnOfDataset(path, set, d)
	}
	return nil
}
