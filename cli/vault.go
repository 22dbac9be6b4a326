package cli

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
)

func (c *cli) vaultCommand() *cobra.Command {
	return group("vault", "Keep vectors on chain and run VIL programs on them",
		"  quintet vault create index --from alice\n  quintet vault put index market.csv --from alice\n  quintet vault get index prices",
		c.vaultCreateCommand(), c.vaultPutCommand(), c.vaultRemoveCommand(), c.vaultGetCommand(), c.vaultExecCommand(),
		c.vaultExposeCommand(), c.vaultHideCommand(), c.vaultCallCommand(), c.vaultListCommand(), c.vaultShowCommand())
}

// vaultAction is the calls that a command submits, and its account of them.
type vaultAction struct {
	calls  []contracts.Call
	report func(*client.Receipt) (report, error)
}

// vaultSubmits makes cmd submit what plan returns.
func (c *cli) vaultSubmits(cmd *cobra.Command, plan func(ctx context.Context, args []string) (vaultAction, error)) *cobra.Command {
	flags := addSubmitFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		action, err := plan(cmd.Context(), args)
		if err != nil {
			return err
		}
		return c.submit(cmd.Context(), flags, wallet.Request{Calls: action.calls}, action.report)
	}
	return cmd
}

// vaultChange is the result of a command that changes a vault without running it.
type vaultChange struct {
	Vault string           `json:"vault"`
	Entry string           `json:"entry,omitzero"`
	Slots []vault.SlotInfo `json:"slots,omitzero"`
}

func (change vaultChange) by(calls ...contracts.Call) vaultAction {
	return vaultAction{calls, func(*client.Receipt) (report, error) {
		return report{fields: change, human: func(w io.Writer) { vaultWriteSlotInfos(w, change.Slots) }}, nil
	}}
}

type vaultRunResult struct {
	Stack []vil.Value `json:"stack"`
}

func vaultRun(call contracts.Call) vaultAction {
	return vaultAction{[]contracts.Call{call}, func(receipt *client.Receipt) (report, error) {
		if len(receipt.Returns) != 1 {
			return report{}, fmt.Errorf("%w: %d results for one call", client.ErrBadAnswer, len(receipt.Returns))
		}
		stack, err := vault.DecodeStack(receipt.Returns[0])
		return report{fields: vaultRunResult{stack}, human: func(w io.Writer) { vilWriteStack(w, stack) }}, err
	}}
}

func (c *cli) vaultCreateCommand() *cobra.Command {
	var dialect vil.Dialect
	cmd := &cobra.Command{
		Use: "create VAULT", Short: "Create an empty vault that you own", Args: argCount(1, 1),
		Example: "  quintet vault create index --from alice\n  quintet vault create ported --dialect stylus --from alice",
	}
	vilBindDialect(cmd, &dialect)
	return c.vaultSubmits(cmd, func(_ context.Context, args []string) (vaultAction, error) {
		return vaultChange{Vault: args[0]}.by(vault.Create(args[0], dialect)), contracts.CheckName(args[0])
	})
}

const (
	// vaultMaxArgs bounds the files or slots on one command line.
	vaultMaxArgs = 10_000
	// vaultMaxPutBytes leaves room in a transaction for its fee and proof.
	vaultMaxPutBytes = 1200 << 10
)

func (c *cli) vaultPutCommand() *cobra.Command {
	var in vilInput
	cmd := &cobra.Command{
		Use: "put VAULT [SLOT,...=]FILE...", Short: "Store slots from CSV, JSON and program files", Args: argCount(2, vaultMaxArgs),
		Long: `Store slots from files, in one transaction.

A table, in CSV or as JSON records, gives a slot for each column, named by its
heading. The column of tickers, or one headed "id" or "asset", holds labels, and
the rows are sorted by it. A JSON object gives a slot for each key, as in
{"1": {"vector": ["1.5"]}}. A .vil file is stored as code under its own name, as
is each one in a folder. SLOT,...= names a file's slots in another way.`,
		Example: "  quintet vault put index market.csv lib --from alice\n" +
			"  quintet vault put index 101,102=export.csv --columns Ticker,Close --from alice",
	}
	in.bind(cmd)
	return c.vaultSubmits(cmd, func(_ context.Context, args []string) (vaultAction, error) {
		slots, err := c.readVILSlots(args[1:], &in)
		if err != nil {
			return vaultAction{}, err
		}
		call, change := vault.Put(args[0], slots), vaultChange{Vault: args[0]}
		if len(slots) == 0 {
			return vaultAction{}, fmt.Errorf("%s holds no slots", args[1])
		}
		if len(call.Args) > vaultMaxPutBytes {
			return vaultAction{}, fmt.Errorf("the slots take %d KiB, at 16 bytes an item, and one transaction holds %d; put fewer files or --columns at a time",
				len(call.Args)>>10, vaultMaxPutBytes>>10)
		}
		for _, id := range slots.IDs() {
			change.Slots = append(change.Slots, vault.SlotInfo{ID: id, Kind: slots[id].Kind(), Length: slots[id].Len()})
		}
		return change.by(call), nil
	})
}

func vaultSlotIDs(names []string) ([]vil.SlotID, error) {
	ids := make([]vil.SlotID, len(names))
	for i, name := range names {
		if err := ids[i].UnmarshalText([]byte(name)); err != nil {
			return nil, fmt.Errorf("slot: %w", err)
		}
	}
	return ids, nil
}

func (c *cli) vaultRemoveCommand() *cobra.Command {
	return c.vaultSubmits(&cobra.Command{
		Use: "remove VAULT SLOT...", Short: "Delete slots", Args: argCount(2, vaultMaxArgs),
		Example: "  quintet vault remove index fill fill_assets --from alice",
	}, func(_ context.Context, args []string) (vaultAction, error) {
		ids, err := vaultSlotIDs(args[1:])
		return vaultChange{Vault: args[0]}.by(vault.Remove(args[0], ids...)), err
	})
}

func (c *cli) vaultExecCommand() *cobra.Command {
	var in vilInput
	cmd := &cobra.Command{
		Use: "exec VAULT FILE [ARG...]", Short: "Run any program on your own vault", Args: argCount(2, 2+vault.MaxArgs),
		Long:    "Run any program on your own vault, and print its final stack.\n\n" + vilArgsHelp,
		Example: "  quintet vault exec index buy.vil 1000 0 1000 --from alice\n  quintet vault exec index set_prices.vil @update.csv --from alice",
	}
	in.bind(cmd)
	return c.vaultSubmits(cmd, func(_ context.Context, args []string) (vaultAction, error) {
		program, err := c.readVILProgram(args[1], &in)
		if err != nil {
			return vaultAction{}, err
		}
		values, err := c.readVILArgs(args[2:], nil, &in)
		return vaultRun(vault.Exec(args[0], program, values...)), err
	})
}

func (c *cli) vaultExposeCommand() *cobra.Command {
	var (
		in        vilInput
		kindNames []string
		policySet string
	)
	cmd := &cobra.Command{
		Use: "expose VAULT ENTRY FILE", Short: "Let others run a program on your vault", Args: argCount(3, 3),
		Example: "  quintet vault expose index quote quote.vil --from alice\n" +
			"  quintet vault expose index buy buy.vil --args scalar,scalar,scalar --policy traders --from alice",
	}
	in.bindParams(cmd)
	cmd.Flags().StringSliceVar(&kindNames, "args", nil, "the kind of each argument, bottom first: scalar, vector, label or labels")
	cmd.Flags().StringVar(&policySet, "policy", "", "guard the entry point from the start, with this policy set of yours")
	return c.vaultSubmits(cmd, func(_ context.Context, args []string) (vaultAction, error) {
		kinds := make([]vil.Kind, len(kindNames))
		for i, name := range kindNames {
			if kinds[i].UnmarshalText([]byte(name)) != nil || !kinds[i].OnStack() {
				return vaultAction{}, fmt.Errorf("--args: %q is not one of scalar, vector, label, labels", name)
			}
		}
		program, err := c.readVILProgram(args[2], &in)
		calls := []contracts.Call{vault.Expose(args[0], args[1], program, kinds...)}
		if cmd.Flags().Changed("policy") {
			calls = append(calls, vault.Attach(args[0], args[1], policySet))
		}
		return vaultChange{Vault: args[0], Entry: args[1]}.by(calls...), err
	})
}

func (c *cli) vaultHideCommand() *cobra.Command {
	return c.vaultSubmits(&cobra.Command{
		Use: "hide VAULT ENTRY", Short: "Withdraw an entry point", Args: argCount(2, 2),
		Example: "  quintet vault hide index buy --from alice",
	}, func(_ context.Context, args []string) (vaultAction, error) {
		return vaultChange{Vault: args[0], Entry: args[1]}.by(vault.Hide(args[0], args[1])), nil
	})
}

func (c *cli) vaultCallCommand() *cobra.Command {
	var in vilInput
	cmd := &cobra.Command{
		Use: "call VAULT ENTRY [ARG...]", Short: "Call an entry point of anyone's vault", Args: argCount(2, 2+vault.MaxArgs),
		Long: "Call an entry point of anyone's vault, and print its final stack.\n\n" + vilArgsHelp +
			"\n\nThe entry point declares their kinds, so the prefixes may be left out.",
		Example: "  quintet vault call index buy 1000 0 1000 --from bob\n  quintet vault call index buy 1000 0 1000 --from bob --dry-run",
	}
	in.bindTables(cmd)
	return c.vaultSubmits(cmd, func(ctx context.Context, args []string) (vaultAction, error) {
		node, err := c.client(ctx)
		if err != nil {
			return vaultAction{}, err
		}
		entry, err := node.VaultEntry(ctx, args[0], args[1])
		if err != nil {
			return vaultAction{}, err
		}
		values, err := c.readVILArgs(args[2:], entry.Args, &in)
		if err == nil && len(values) != len(entry.Args) {
			err = fmt.Errorf("entry point %q was exposed with the arguments %v (vault expose --args), and you gave %d", entry.Name, entry.Args, len(values))
		}
		return vaultRun(vault.Call(args[0], args[1], values...)), err
	})
}
