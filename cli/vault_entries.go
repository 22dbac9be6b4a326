package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/internal/action"
)

func (c *cli) vaultExposeCommand() *cobra.Command {
	var in vilInput
	cmd := &cobra.Command{
		Use: "expose VAULT ENTRY FILE", Short: "Let others run a program on your vault", Args: argCount(3, 3),
		Long: `Let others run a program on your vault.

--args lists its stack, bottom first. The caller gives each scalar, vector, label
and labels. The chain supplies the rest:
  caller         a label for the caller's key
  time           the block's time
  paid:ASSET     the amount sent with the call, which the vault takes
  held:ASSET     the vault's balance before that
  supply:ASSET   the units of the vault's own asset that exist

--returns says what becomes of the whole final stack, bottom first:
  value          it is only returned
  pay:ASSET      the vault pays it to the caller
  mint:ASSET     the vault mints it for the caller
  burn:ASSET     the vault burns it from its balance

One base unit is 1.0, and amounts that leave are rounded down. A vault's own
asset is spelt VAULT.NAME.`,
		Example: "  quintet vault expose index quote quote.vil --from alice\n" +
			"  quintet vault expose index buy buy.vil --args scalar,scalar,scalar --policy traders --from alice\n" +
			"  quintet vault expose shop ticket ticket.vil --args paid:coin --returns mint:shop.ticket --from alice",
	}
	in.bindParams(cmd)
	takes := cmd.Flags().StringSlice("args", nil, "the kind of each argument, bottom first")
	returns := cmd.Flags().StringSlice("returns", nil, "what becomes of each result, bottom first")
	ownerOnly := cmd.Flags().Bool("owner-only", false, "let only you call it, which still works after a freeze")
	policySet := cmd.Flags().String("policy", "", "guard the entry point from the start, with this policy set of yours")
	return c.vaultSubmits(cmd, func(ctx context.Context, args []string) (none vaultAction, err error) {
		name, entry, signature := args[0], args[1], vault.Signature{OwnerOnly: *ownerOnly}
		if signature.Args, err = action.VaultParams("--args", *takes, c.asset); err != nil {
			return none, err
		}
		if signature.Returns, err = action.VaultParams("--returns", *returns, c.asset); err != nil {
			return none, err
		}
		if err := signature.Check(name); err != nil {
			return none, err
		}
		program, err := c.readVILProgram(args[2], &in)
		if err != nil {
			return none, err
		}
		calls := []contracts.Call{action.Expose(name, entry, program, signature)}
		if cmd.Flags().Changed("policy") {
			calls = append(calls, vault.Attach(name, entry, *policySet))
			warner := policyWarner{cli: c}
			if err := warner.warnOfAttaching(ctx, &policyTarget{Vault: name, Entry: entry, Name: *policySet}); err != nil {
				return none, err
			}
		}
		if !cmd.Flags().Changed("owner-only") {
			c.warnIfOpened(ctx, name, entry)
		}
		return vaultChange{Vault: name, Entry: entry}.by(calls...), nil
	})
}

func (c *cli) warnIfOpened(ctx context.Context, name, entry string) {
	node, err := c.client(ctx)
	if err != nil {
		return // submitting says why
	}
	if old, err := node.VaultEntry(ctx, name, entry); err == nil && old.Signature != nil && old.Signature.OwnerOnly {
		c.warnf("entry point %q was yours alone, and without --owner-only others can call it", entry)
	}
}

func (c *cli) vaultFreezeCommand() *cobra.Command {
	return c.vaultSubmits(&cobra.Command{
		Use: "freeze VAULT", Short: "Give up for good your power to change a vault", Args: argCount(1, 1),
		Long: "Fix a vault's code, entry points and policies for good, so that others can trust it\n" +
			"with money. Its slots then change only through its entry points, and only they can\n" +
			"pay out what it holds. It cannot be undone; --dry-run checks the vault first.",
		Example: "  quintet vault freeze index --from alice",
	}, func(ctx context.Context, args []string) (vaultAction, error) {
		node, err := c.client(ctx)
		if err == nil && !node.Verifies() {
			err = c.warnIfStranded(ctx, node, args[0])
		}
		return vaultChange{Vault: args[0], Frozen: true}.by(vault.Freeze(args[0])), err
	})
}

// warnIfStranded names each asset that can enter a vault and never leave.
func (c *cli) warnIfStranded(ctx context.Context, node *client.Client, name string) error {
	entries, err := node.VaultEntries(ctx, name)
	if err != nil {
		return err
	}
	var enter, leave []contracts.Asset
	holdings, err := vaultHoldings(ctx, node, name)
	for _, holding := range holdings {
		enter = append(enter, holding.Asset)
	}
	for _, entry := range entries {
		if s := entry.Signature; s != nil {
			enter, leave = append(enter, s.Assets(vault.RolePaid)...), append(leave, s.Assets(vault.RolePay, vault.RoleBurn)...)
		}
	}
	stranded := slices.DeleteFunc(enter, func(asset contracts.Asset) bool { return slices.Contains(leave, asset) })
	names := c.chainAssetNames(ctx, node, stranded)
	for _, asset := range stranded {
		c.warnf("no entry point of %q pays out %s, so once it is frozen, what it holds of that stays there for good", name, names.of(asset))
	}
	return err
}

func (c *cli) vaultCallCommand() *cobra.Command {
	var in vilInput
	cmd := &cobra.Command{
		Use: "call VAULT ENTRY [ARG...]", Short: "Call an entry point of anyone's vault", Args: argCount(2, 2+vault.MaxArgs),
		Long: "Call an entry point of anyone's vault, and print its final stack.\n\n" + vilArgsHelp +
			"\n\nThe entry point declares their kinds, so the prefixes may be left out. Give only\nthe arguments that the chain does not supply.",
		Example: "  quintet vault call index buy 1000 0 1000 --from bob\n  quintet vault call index buy 1000 0 1000 --from bob --dry-run\n" +
			"  quintet vault call index deposit --pay 5000 --min-out 5000:index.share --from bob",
	}
	in.bindTables(cmd)
	flags := addSubmitFlags(cmd)
	flags.addFunds(cmd)
	return c.vaultSubmitsWith(cmd, flags, func(ctx context.Context, args []string) (vaultAction, error) {
		node, err := c.client(ctx)
		if err != nil {
			return vaultAction{}, err
		}
		entry, err := node.VaultEntry(ctx, args[0], args[1])
		if err != nil {
			return vaultAction{}, err
		}
		if entry.Signature != nil {
			for _, result := range entry.Signature.Returns {
				c.noteSpelling(result.Asset)
			}
		}
		in.vault = args[0]
		values, err := c.readVILArgs(args[2:], entry.Args, &in)
		if err == nil && len(values) != len(entry.Args) {
			err = fmt.Errorf("entry point %q was exposed with the arguments %v (vault expose --args), and you gave %d", entry.Name, entry.Args, len(values))
			if entry.Signature != nil {
				err = fmt.Errorf("%w; the chain supplies the rest of %v, and money goes in --pay", err, entry.Signature.Args)
			}
		}
		if err == nil {
			c.rehearseCall(ctx, node, args[0], entry, flags.from, values)
			err = c.warnOfFunds(ctx, node, args[0], entry, flags.funds)
		}
		return vaultRun(vault.Call(args[0], args[1], values...)), err
	})
}

// warnOfFunds says where --pay does not fit the entry point, or is not safe.
func (c *cli) warnOfFunds(ctx context.Context, node *client.Client, name string, entry vault.Entry, flags *fundsFlags) error {
	sent, err := c.parseFunds(flags.payFlag, flags.pay)
	if err != nil {
		return err
	}
	var taken []contracts.Asset
	if entry.Signature != nil {
		taken = entry.Signature.Assets(vault.RolePaid)
	}
	if len(sent) == 0 {
		if len(taken) > 0 {
			c.warnf("entry point %q takes funds (%s), and without --pay it is paid 0", entry.Name, vaultTakes(entry))
		}
		return nil
	}
	for i, amount := range sent {
		if !slices.Contains(taken, amount.Asset) {
			c.warnf("entry point %q does not take the asset of --pay %s, which will come back", entry.Name, flags.pay[i])
		}
	}
	info, err := node.Vault(ctx, name)
	if err == nil && !info.Frozen {
		c.warnf("vault %q is not frozen: its owner can change its rules and take all that it holds", name)
	}
	if info.EarlyCopies {
		c.warnf("%s", earlyCopiesWarning(name))
	}
	return err
}

// vaultTakes spells an entry point's whole stack of arguments.
func vaultTakes(e vault.Entry) string {
	if e.Signature == nil {
		return fmt.Sprintf("%v", e.Args)
	}
	return fmt.Sprint(e.Signature.Args)
}

func vaultReturns(e vault.Entry) string {
	if e.Signature == nil || len(e.Signature.Returns) == 0 {
		return "values"
	}
	return fmt.Sprint(e.Signature.Returns)
}
