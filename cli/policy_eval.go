package cli

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/probe"
	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/policy"
)

// policyDecision is what "policy eval" prints.
type policyDecision struct {
	Decision  string             `json:"decision"`
	Policy    string             `json:"policy"`
	Reason    string             `json:"reason"`
	Condition string             `json:"condition,omitempty"`
	Error     string             `json:"error,omitempty"` // the name of its result code
	GasUsed   uint64             `json:"gas_used"`
	Explain   []policy.Condition `json:"explain,omitzero"`
	Trace     []policy.Step      `json:"trace,omitempty"`
}

type policyEvalFlags struct {
	*policyFlags
	runFlags
	warner        *policyWarner
	context, tier string
	explain       bool
}

func (c *cli) policyEvalCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "eval FILE --context FILE", Short: "Decide one request, offline; a denial is a result, and exits 0", Args: argCount(1, 1),
		Example: "  quintet policy eval examples/policy/documents.policy --context examples/policy/documents.json --explain",
	}
	flags := policyEvalFlags{policyFlags: addPolicyFlags(cmd), warner: c.addPolicyWarner(cmd)}
	cmd.Flags().StringVar(&flags.context, "context", "", "JSON `FILE` with resource, action and request; - is standard input")
	cmd.Flags().BoolVar(&flags.explain, "explain", false, "show each condition that was tested, and which one decided")
	cmd.Flags().StringVar(&flags.tier, "tier", "auto", "run in this tier: interpreter, baseline or native")
	flags.bindRun(cmd, offlineGas, "the most gas to use")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		result, err := c.evalPolicies(args[0], flags)
		if err != nil {
			return err
		}
		return c.print(result, result.write)
	}
	return cmd
}

func (c *cli) readPolicyContext(path string) (policy.Context, error) {
	if path == "" {
		return nil, errors.New("give --context FILE: a JSON object with resource, action and request")
	}
	text, err := c.readText(path)
	if err != nil {
		return nil, err
	}
	ctx, err := policy.ParseContext(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return ctx, nil
}

func (c *cli) evalPolicies(path string, flags policyEvalFlags) (*policyDecision, error) {
	tier, err := policy.ParseTier(flags.tier)
	if err != nil {
		return nil, err
	}
	set, wasBinary, err := c.readPolicies(path, flags.policyFlags, policy.CompileOptions{})
	if err != nil {
		return nil, err
	}
	ctx, err := c.readPolicyContext(flags.context)
	if err != nil {
		return nil, err
	}
	if flags.warner.warnOfSet(path, set, ctx); flags.warner.err() != nil {
		return nil, flags.warner.err()
	}
	result := &policyDecision{Decision: "deny"}
	trace := policyTrace()
	opts := policy.Options{Meter: c.probe.Meter(flags.gas), Probe: c.probe.Begin(probe.Offline), Tier: tier, Tracer: trace.tracer(flags.runFlags)}
	decision, failure := set.Eval(ctx, opts)
	result.Trace = trace.finish(c, nil) // a failure is a denial, which has a result
	result.Policy, result.Reason, result.Condition, result.GasUsed = decision.Policy, decision.Reason, decision.Condition, opts.Meter.Used()
	if decision.Allowed {
		result.Decision = "allow"
	}
	if failure != nil {
		result.Error = fault.Of(failure).Name
	}
	if located, ok := errors.AsType[*policy.Error](failure); ok && errors.Is(failure, policy.ErrMissingField) {
		result.Reason += suggestPolicyField(located.Field, slices.Sorted(maps.Keys(ctx)))
	}
	if flags.explain && wasBinary {
		c.notef("--explain needs the source, and %s is compiled; --trace works on both", path)
	} else if flags.explain && !errors.Is(failure, gas.ErrOutOfGas) {
		result.Explain = append([]policy.Condition{}, set.Bind(ctx).Explain()...)
	}
	return result, nil
}

func policyTrace() *traceLog[policy.Step] {
	return &traceLog[policy.Step]{
		header: fmt.Sprintf("%6s %9s  %-44s", "offset", "gas", "instruction"),
		columns: func(s policy.Step) string {
			return fmt.Sprintf("%6d %9d  %-44s", s.Offset, s.GasUsed, s.Text)
		},
		stack: func(s policy.Step) []string { return s.Stack },
	}
}

// suggestPolicyField compares last segments, as a long shared prefix would make
// any two paths look alike.
func suggestPolicyField(path string, known []string) string {
	parent := path[:strings.LastIndexByte(path, '.')+1]
	var siblings []string
	for _, other := range known {
		if name, ok := strings.CutPrefix(other, parent); ok {
			siblings = append(siblings, name)
		}
	}
	return source.Suggest(path[len(parent):], siblings)
}

func (d *policyDecision) write(w io.Writer) {
	fmt.Fprintln(w, d.Decision)
	for _, line := range [][2]string{{"policy", d.Policy}, {"reason", d.Reason}, {"condition", d.Condition}} {
		if line[1] != "" && (line[0] != "condition" || d.Condition != d.Reason) {
			fmt.Fprintf(w, "%s: %s\n", line[0], line[1])
		}
	}
	for i, tested := range d.Explain {
		if i == 0 || d.Explain[i-1].Policy != tested.Policy || d.Explain[i-1].Clause != tested.Clause {
			fmt.Fprintf(w, "\n%s %s\n", tested.Policy, tested.Clause)
		}
		mark, outcome := " ", fmt.Sprint(tested.Holds)
		if tested.Decisive {
			mark = ">"
		}
		if tested.Failed {
			outcome = "error"
		}
		fmt.Fprintf(w, "%s %-5s  line %d: %s\n", mark, outcome, tested.Line, tested.Text)
		for _, read := range tested.Fields {
			fmt.Fprintf(w, "           %s\n", read)
		}
	}
}
