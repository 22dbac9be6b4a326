package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/internal/action"
	"github.com/quintet-chain/quintet/policy"
	"github.com/quintet-chain/quintet/wallet"
)

func (c *cli) policyDeployCommand() *cobra.Command {
	return c.policyStoreCommand(guard.Deploy, "deployed", &cobra.Command{
		Use: "deploy FILE --from KEY", Short: "Put a set of policies on chain, ready to attach",
		Example: "  quintet policy deploy examples/policy/research.policy --from alice \\\n" +
			"    --param 'buyers=[bob, carol]' --param until=2040-01-01",
	})
}

func (c *cli) policyReplaceCommand() *cobra.Command {
	return c.policyStoreCommand(guard.Replace, "replaced", &cobra.Command{
		Use: "replace FILE --from KEY", Short: "Change a deployed set, for everything that it guards",
		Example: "  quintet policy replace examples/policy/research.policy --from alice \\\n" +
			"    --param 'buyers=[carol]' --param until=2040-01-01",
	})
}

// policyStoreCommand completes deploy and replace, which differ in their call.
func (c *cli) policyStoreCommand(newCall func(name string, code []byte) contracts.Call, done string, cmd *cobra.Command) *cobra.Command {
	var name string
	flags, submit, warner := addPolicyFlags(cmd), addSubmitFlags(cmd), c.addPolicyWarner(cmd)
	cmd.Flags().StringVar(&name, "name", "", "the set's name on chain; by default the file's, without its extension")
	cmd.Args = argCount(1, 1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if name == "" {
			name = strings.TrimSuffix(filepath.Base(args[0]), filepath.Ext(args[0]))
		}
		if err := contracts.CheckName(name); err != nil {
			return fmt.Errorf("%w; give the set another with --name", err)
		}
		set, wasBinary, err := c.readPolicies(args[0], flags, policy.CompileOptions{Rewrite: action.PolicyKeys(c.identity)})
		if err != nil {
			return err
		}
		warner.warnOfSet(args[0], set, nil)
		if warner.warnOfFields(set.Fields(), wasBinary); cmd.Name() == "replace" {
			err = warner.warnOfReplacing(cmd.Context(), args[0], name, submit.from, set)
		}
		if err := cmp.Or(err, warner.err()); err != nil {
			return err
		}
		result := struct {
			Name string `json:"name"`
		}{name}
		err = c.submitPolicyCall(cmd, submit, newCall(name, set.Bytes()), report{fields: result}, done+" the policy set "+name)
		if errors.Is(err, contracts.ErrExists) {
			return fmt.Errorf("%w: see 'quintet policy replace' and --name", err)
		}
		return err
	}
	return cmd
}

// submitPolicyCall says what was done, unless it was a dry run.
func (c *cli) submitPolicyCall(cmd *cobra.Command, flags *submitFlags, call contracts.Call, own report, done string) error {
	if !flags.dryRun {
		own.human = func(w io.Writer) { fmt.Fprintln(w, done) }
	}
	return c.submit(cmd.Context(), flags, wallet.Request{Calls: []contracts.Call{call}}, func(*client.Receipt) (report, error) { return own, nil })
}

// policyTarget is what a set guards: a dataset, or a vault's entry point.
type policyTarget struct {
	Dataset string `json:"dataset,omitempty"`
	Vault   string `json:"vault,omitempty"`
	Entry   string `json:"entry,omitempty"`
	Name    string `json:"name,omitempty"` // the set's
}

func addPolicyTarget(cmd *cobra.Command) *policyTarget {
	t := &policyTarget{}
	cmd.Flags().StringVar(&t.Dataset, "dataset", "", "a dataset of yours")
	cmd.Flags().StringVar(&t.Vault, "vault", "", "a vault of yours")
	cmd.Flags().StringVar(&t.Entry, "entry", "", "an entry point of that vault")
	return t
}

func (t *policyTarget) check() error {
	if (t.Dataset == "") == (t.Vault == "") || (t.Vault == "") != (t.Entry == "") {
		return errors.New("give either --dataset NAME, or --vault NAME and --entry NAME")
	}
	return nil
}

func (t *policyTarget) String() string {
	if t.Dataset != "" {
		return "the dataset " + t.Dataset
	}
	return fmt.Sprintf("the entry point %s of the vault %s", t.Entry, t.Vault)
}

func (c *cli) policyAttachCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "attach SET (--dataset NAME | --vault NAME --entry NAME) --from KEY", Args: argCount(1, 1),
		Short: "Let a set of yours decide who may use a dataset or an entry point",
		Example: "  quintet policy attach research --dataset census --from alice\n" +
			"  quintet policy attach trading --vault fund --entry buy --from alice",
	}
	target, submit, warner := addPolicyTarget(cmd), addSubmitFlags(cmd), c.addPolicyWarner(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := errors.Join(target.check(), contracts.CheckName(args[0])); err != nil {
			return err
		}
		target.Name = args[0]
		if err := warner.warnOfAttaching(cmd.Context(), target); err != nil {
			return err
		}
		call := vault.Attach(target.Vault, target.Entry, target.Name)
		if target.Dataset != "" {
			call = dataset.Attach{Dataset: target.Dataset, Policy: target.Name}.Call()
		}
		return c.submitPolicyCall(cmd, submit, call, report{fields: target}, fmt.Sprintf("the policy set %s now guards %s", target.Name, target))
	}
	return cmd
}

func (c *cli) policyDetachCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "detach (--dataset NAME | --vault NAME --entry NAME) --from KEY", Args: argCount(0, 0),
		Short:   "Remove a guard: a dataset then refuses all requests, and an entry point is open to all",
		Example: "  quintet policy detach --dataset census --from alice",
	}
	target, submit := addPolicyTarget(cmd), addSubmitFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := target.check(); err != nil {
			return err
		}
		call, effect := vault.Detach(target.Vault, target.Entry), "anyone may call it"
		if target.Dataset != "" {
			call, effect = dataset.Detach{Dataset: target.Dataset}.Call(), "only you can open jobs on it"
		}
		return c.submitPolicyCall(cmd, submit, call, report{fields: target}, fmt.Sprintf("no policy guards %s now: %s", target, effect))
	}
	return cmd
}
