package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	policyexamples "github.com/quintet-chain/quintet/examples/policy"
	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/policy"
)

func (c *cli) policyCommand() *cobra.Command {
	return group("policy", "Write access policies, and guard vaults and datasets with them",
		"  quintet policy examples examples/policy\n"+
			"  quintet policy eval examples/policy/documents.policy --context examples/policy/documents.json --explain",
		c.policyCompileCommand(), c.policyEvalCommand(), c.policyDisasmCommand(),
		c.policyDeployCommand(), c.policyReplaceCommand(), c.policyAttachCommand(), c.policyDetachCommand(),
		c.policyShowCommand(), c.policyListCommand(),
		c.examplesCommand(policyexamples.Files, "the example policies", "  quintet policy examples examples/policy"))
}

// policyFlags are the flags of every command that reads a policy file.
type policyFlags struct{ params []string }

func addPolicyFlags(cmd *cobra.Command) *policyFlags {
	flags := &policyFlags{}
	cmd.Flags().StringArrayVar(&flags.params, "param", nil, "give $NAME a value: `NAME=VALUE`, where a list is [a, b]; repeatable")
	return flags
}

// readPolicies compiles source text, or loads the binary form.
func (c *cli) readPolicies(path string, flags *policyFlags, opts policy.CompileOptions) (set *policy.Set, wasBinary bool, err error) {
	opts.Params = map[string]string{}
	for _, param := range flags.params {
		name, value, ok := strings.Cut(param, "=")
		if _, repeated := opts.Params[name]; !ok || repeated {
			return nil, false, fmt.Errorf("--param %q: write NAME=VALUE, once for each name", param)
		}
		opts.Params[name] = value
	}
	data, err := c.readFile(path)
	if err != nil {
		return nil, false, err
	}
	switch wasBinary = policy.IsBinary(data); {
	case wasBinary && len(flags.params) > 0:
		return nil, true, fmt.Errorf("%s is already compiled, so --param cannot change it", path)
	case wasBinary:
		set, err = policy.Load(data)
	default:
		var text string
		if text, err = source.Decode(data); err == nil {
			set, err = policy.Compile(text, opts)
		}
	}
	if err != nil {
		return nil, wasBinary, fmt.Errorf("%s: %w", path, err)
	}
	c.probe.Compiled(c.path(path), set)
	return set, wasBinary, nil
}

func (c *cli) policyCompileCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use: "compile FILE", Short: "Check a policy file, and write its binary form", Args: argCount(1, 1),
		Example: "  quintet policy compile examples/policy/documents.policy -o documents.bin",
	}
	flags, warner := addPolicyFlags(cmd), c.addPolicyWarner(cmd)
	bindBytecodeOut(cmd, &out)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		set, _, err := c.readPolicies(args[0], flags, policy.CompileOptions{})
		if err != nil {
			return err
		}
		if warner.warnOfSet(args[0], set, nil); warner.err() != nil {
			return warner.err()
		}
		saved, err := c.saveBytecode(out, args[0], set.Bytes())
		if err != nil {
			return err
		}
		result := struct {
			bytecodeJSON
			Policies     []policy.Policy `json:"policies"`
			Fields       []string        `json:"fields"`
			Instructions int             `json:"instructions"`
		}{saved, set.Policies(), set.Fields(), set.Instructions()}
		return c.print(result, func(w io.Writer) {
			printPolicies(w, result.Policies, result.Fields)
			fmt.Fprintf(w, "size: %d instructions, %d bytes\n", result.Instructions, result.Size)
		})
	}
	return cmd
}

func printPolicies(w io.Writer, policies []policy.Policy, fields []string) {
	for _, p := range policies {
		fmt.Fprintln(w, strings.TrimSuffix("policy "+p.Name+": "+p.Intent, ": "))
		for _, m := range p.Metadata {
			fmt.Fprintf(w, "  %s: %s\n", m.Key, m.Value)
		}
	}
	if len(fields) > 0 {
		fmt.Fprintln(w, "reads:", strings.Join(foldItems(fields), ", "))
	}
}

// foldItems names once what a count reads of each item of a list, as in
// votes[…].kind. The fields are sorted.
func foldItems(fields []string) []string {
	folded := make([]string, len(fields))
	for i, field := range fields {
		prefix := ""
		for segment := range strings.SplitSeq(field, ".") {
			_, isRead := slices.BinarySearch(fields, strings.TrimPrefix(prefix, "."))
			if prefix += "." + segment; isRead && strings.Trim(segment, "0123456789") == "" {
				folded[i] += "[…]"
			} else {
				folded[i] += "." + segment
			}
		}
		folded[i] = strings.TrimPrefix(folded[i], ".")
	}
	slices.Sort(folded)
	return slices.Compact(folded)
}

func (c *cli) policyDisasmCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "disasm FILE", Short: "List the bytecode of a policy file, source or binary", Args: argCount(1, 1),
		Example: "  quintet policy disasm examples/policy/documents.policy",
	}
	flags := addPolicyFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		set, _, err := c.readPolicies(args[0], flags, policy.CompileOptions{})
		if err != nil {
			return err
		}
		return c.printListing(policy.Disassemble(set))
	}
	return cmd
}
