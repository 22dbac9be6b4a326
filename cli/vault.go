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
		c.vaultExposeCommand(), c.vaultHideCommand(), c.vaultFreezeCommand(), c.vaultCallCommand(), c.vaultListCommand(), c.vaultShowCommand(),
		c.vaultCopiesCommand())
}

// vaultAction is the calls that a command submits, and its account of them.
type vaultAction struct {
	calls  []contracts.Call
	report func(*client.Receipt) (report, error)
}

// vaultSubmits makes cmd submit what plan returns.
func (c *cli) vaultSubmits(cmd *cobra.Command, plan func(ctx context.Context, args []string) (vaultAction, error)) *cobra.Command {
	return c.vaultSubmitsWith(cmd, addSubmitFlags(cmd), plan)
}

func (c *cli) vaultSubmitsWith(cmd *cobra.Command, flags *submitFlags, plan func(ctx context.Context, args []string) (vaultAction, error)) *cobra.Command {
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
	Vault  string           `json:"vault"`
	Entry  string           `json:"entry,omitzero"`
	Slots  []vault.SlotInfo `json:"slots,omitzero"`
	Frozen bool             `json:"frozen,omitzero"`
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
	perCaller := cmd.Flags().Bool("per-caller", false, "give each caller of an entry point its own copy of these slots, for good")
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
			change.Slots = append(change.Slots, vault.SlotInfo{ID: id, Kind: slots[id].Kind(), Length: slots[id].Len(), PerCaller: *perCaller})
		}
		if *perCaller {
			return change.by(call, vault.PerCaller(args[0], slots.IDs()...)), nil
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
	return c.vaultSubmits(cmd, func(ctx context.Context, args []string) (vaultAction, error) {
		program, err := c.readVILProgram(args[1], &in)
		if err != nil {
			return vaultAction{}, err
		}
		in.vault = args[0]
		values, err := c.readVILArgs(args[2:], nil, &in)
		if err == nil {
			c.rehearseExec(ctx, args[0], args[1], program, values)
		}
		return vaultRun(vault.Exec(args[0], program, values...)), err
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
