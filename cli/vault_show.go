package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/policy"
	"github.com/quintet-chain/quintet/vil"
)

type vaultShowResult struct {
	vault.Info
	Slots   []vault.SlotInfo `json:"slots"`
	Entries []vault.Entry    `json:"entries"`
	// Balances and Supply go by asset. Supply has the vault's own assets that
	// its entry points name.
	Balances map[string]string `json:"balances"`
	Supply   map[string]string `json:"supply"`
	// PolicyRevisions are those that a frozen vault obeys, by set.
	PolicyRevisions map[string]uint64 `json:"policy_revisions,omitzero"`
}

func (c *cli) vaultShowCommand() *cobra.Command {
	return &cobra.Command{
		Use: "show VAULT [ENTRY]", Short: "Describe a vault, or print the program of an entry point", Args: argCount(1, 2),
		Example: "  quintet vault show index\n  quintet vault show index buy --verify",
		RunE: func(cmd *cobra.Command, args []string) error {
			node, err := c.client(cmd.Context())
			if err != nil {
				return err
			}
			if len(args) == 2 {
				return c.vaultShowEntry(cmd.Context(), node, args[0], args[1])
			}
			return c.vaultShow(cmd.Context(), node, args[0])
		},
	}
}

func (c *cli) vaultShow(ctx context.Context, node *client.Client, name string) (err error) {
	var result vaultShowResult
	if result.Info, err = node.Vault(ctx, name); err != nil {
		return err
	}
	if result.Slots, err = node.VaultSlotInfos(ctx, name); err != nil {
		return err
	}
	if result.Entries, err = node.VaultEntries(ctx, name); err != nil {
		return err
	}
	if err := c.vaultShowFunds(ctx, node, &result); err != nil {
		return err
	}
	if result.Frozen {
		if result.PolicyRevisions, err = vaultRevisions(ctx, node, result.Info, result.Entries); err != nil {
			return err
		}
	}
	return c.print(result, result.write)
}

func (r vaultShowResult) write(w io.Writer) {
	fmt.Fprintf(w, "vault %s, dialect %s, owner %s\n", r.Name, r.Dialect, r.Owner)
	if r.Frozen {
		fmt.Fprintln(w, "frozen: its code, entry points and policies can never change")
	} else {
		fmt.Fprintln(w, "not frozen: its owner can change its rules and take all that it holds")
	}
	if r.EarlyCopies {
		fmt.Fprintln(w, earlyCopiesWarning(r.Name))
	}
	for _, name := range slices.Sorted(maps.Keys(r.Balances)) {
		fmt.Fprintf(w, "holds %s %s\n", r.Balances[name], name)
	}
	for _, name := range slices.Sorted(maps.Keys(r.Supply)) {
		fmt.Fprintf(w, "%s %s exist\n", r.Supply[name], name)
	}
	vaultWriteSlotInfos(w, r.Slots)
	vaultWriteTable(w, "ENTRY\tARGUMENTS\tRETURNS\tPOLICY", r.Entries, func(e vault.Entry) string {
		who := e.Policy
		if revision, pinned := r.PolicyRevisions[e.Policy]; pinned {
			who += fmt.Sprintf(", revision %d", revision)
		}
		if e.Signature != nil && e.Signature.OwnerOnly {
			who = strings.TrimSpace(who + " (owner only)")
		}
		return fmt.Sprintf("%s\t%s\t%s\t%s", e.Name, vaultTakes(e), vaultReturns(e), cmp.Or(who, "(open to all)"))
	})
}

// vaultHoldings takes a node that lacks the query for one whose vaults hold nothing.
func vaultHoldings(ctx context.Context, node *client.Client, name string) ([]contracts.Holding, error) {
	holdings, err := node.Holdings(ctx, vault.Account(name))
	if errors.Is(err, api.ErrUnknownQuery) {
		return nil, nil
	}
	return holdings, err
}

func (c *cli) vaultShowFunds(ctx context.Context, node *client.Client, r *vaultShowResult) error {
	holdings, err := vaultHoldings(ctx, node, r.Name)
	if err != nil {
		return err
	}
	r.Balances, r.Supply = map[string]string{}, map[string]string{}
	var held []contracts.Asset
	for _, holding := range holdings {
		held = append(held, holding.Asset)
	}
	names := c.chainAssetNames(ctx, node, held)
	for _, holding := range holdings {
		r.Balances[names.of(holding.Asset)] = strconv.FormatUint(holding.Amount, 10)
	}
	for _, entry := range r.Entries {
		signature := cmp.Or(entry.Signature, &vault.Signature{})
		for _, p := range slices.Concat(signature.Args, signature.Returns) {
			own, isOwn := strings.CutPrefix(p.Asset, r.Name+".")
			if !isOwn || strings.Contains(own, ".") || r.Supply[p.Asset] != "" {
				continue
			}
			supply, err := node.Supply(ctx, vault.Account(r.Name).Asset(own))
			if err != nil {
				return err
			}
			r.Supply[p.Asset] = strconv.FormatUint(supply.Amount, 10)
		}
	}
	return nil
}

func vaultRevisions(ctx context.Context, node *client.Client, frozen vault.Info, entries []vault.Entry) (map[string]uint64, error) {
	revisions := map[string]uint64{}
	for _, entry := range entries {
		if entry.Policy == "" || revisions[entry.Policy] != 0 {
			continue
		}
		set, err := node.VaultPolicy(ctx, frozen, entry.Policy)
		if err != nil {
			return nil, err
		}
		revisions[entry.Policy] = set.Number
	}
	return revisions, nil
}

func (c *cli) vaultShowEntry(ctx context.Context, node *client.Client, name, entryName string) error {
	entry, err := node.VaultEntry(ctx, name, entryName)
	if err != nil {
		return err
	}
	program, err := vil.DecodeProgram(entry.Program, nil)
	if err != nil {
		return err
	}
	text, err := vil.Disassemble(program.Code)
	if err != nil {
		return err
	}
	info, err := node.Vault(ctx, name)
	if err != nil {
		return err
	}
	var pinned *guard.Revision
	if info.Frozen && entry.Policy != "" {
		set, err := node.VaultPolicy(ctx, info, entry.Policy)
		if err != nil {
			return err
		}
		pinned = &set
	}
	return c.print(struct {
		vault.Entry
		Code         string          `json:"code"`
		Source       string          `json:"source"`
		Frozen       bool            `json:"frozen"`
		FrozenPolicy *guard.Revision `json:"frozen_policy,omitzero"`
	}{entry, vil.CodeValue(program.Code).String(), text, info.Frozen, pinned}, func(w io.Writer) {
		fmt.Fprintf(w, "// arguments: %s, policy: %s\n", vaultTakes(entry), cmp.Or(entry.Policy, "none"))
		if s := entry.Signature; s != nil {
			fmt.Fprintf(w, "// returns: %s, owner only: %t, frozen: %t\n", vaultReturns(entry), s.OwnerOnly, info.Frozen)
		}
		if pinned != nil {
			writeFrozenPolicy(w, pinned)
		}
		fmt.Fprint(w, text)
	})
}

// writeFrozenPolicy lists as comments a revision that policy show may no longer have.
func writeFrozenPolicy(w io.Writer, pinned *guard.Revision) {
	fmt.Fprintf(w, "// the policy is frozen at revision %d:\n", pinned.Number)
	set, err := policy.Load(pinned.Code)
	if err != nil {
		fmt.Fprintf(w, "//   %q\n", err)
		return
	}
	for line := range strings.Lines(policy.Disassemble(set)) {
		fmt.Fprintln(w, "//  ", strings.TrimSuffix(line, "\n"))
	}
}
