package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/vil"
)

type vaultGetResult struct {
	Vault    string                       `json:"vault"`
	Height   int64                        `json:"height"`
	Verified bool                         `json:"verified"`
	Dialect  vil.Dialect                  `json:"dialect"`
	Slots    vil.Slots                    `json:"slots"`
	Proofs   map[vil.SlotID]*client.Proof `json:"proofs,omitzero"`
}

func (c *cli) vaultGetCommand() *cobra.Command {
	var (
		height int64
		prove  bool
		caller string
	)
	cmd := &cobra.Command{
		Use: "get VAULT [SLOT...]", Short: "Read some slots, or all, at one height", Args: argCount(1, vaultMaxArgs),
		Example: "  quintet vault get index quote buy_order --verify\n  quintet vault get index --json > slots.json",
		RunE: func(cmd *cobra.Command, args []string) error {
			result, err := c.vaultGet(cmd.Context(), args[0], args[1:], caller, height, prove)
			if err != nil {
				return err
			}
			return c.print(result, func(w io.Writer) {
				vilWriteSlots(w, result.Slots)
				for _, id := range result.Slots.IDs() {
					if proof := result.Proofs[id]; proof != nil {
						fmt.Fprintf(w, "ICS-23 proof of %s at height %d: %x\n", id, proof.Height, proof.ICS23)
					}
				}
				if result.Verified {
					fmt.Fprintln(w, "verified at height", result.Height)
				}
			})
		},
	}
	cmd.Flags().Int64Var(&height, "height", 0, "read the state after this block (default: the latest)")
	cmd.Flags().BoolVar(&prove, "proof", false, "also print each slot's ICS-23 proof")
	cmd.Flags().StringVar(&caller, "caller", "", "read this `KEY`'s copies of the per-caller slots")
	cmd.MarkFlagsMutuallyExclusive("proof", "caller")
	return cmd
}

func (c *cli) vaultGet(ctx context.Context, name string, slots []string, caller string, height int64, prove bool) (*vaultGetResult, error) {
	ids, err := vaultSlotIDs(slots)
	if err != nil {
		return nil, err
	}
	node, err := c.client(ctx)
	if err != nil {
		return nil, err
	}
	if len(ids) == 0 {
		if node.Verifies() || height != 0 {
			return nil, errors.New("name the slots to read: the list of a vault's slots has no proof, and is of the latest height only")
		}
		all, err := node.VaultSlotInfos(ctx, name)
		if err != nil {
			return nil, err
		}
		for _, slot := range all {
			ids = append(ids, slot.ID)
		}
	}
	info, err := node.Vault(ctx, name)
	if err != nil {
		return nil, err
	}
	result := &vaultGetResult{Vault: name, Verified: node.Verifies(), Dialect: info.Dialect}
	if caller != "" {
		key, err := c.identity(caller)
		if err == nil {
			result.Slots, result.Height, err = node.VaultSlotsOf(ctx, key, name, height, ids...)
		}
		return result, err
	}
	if result.Slots, result.Height, err = node.VaultSlots(ctx, name, height, ids...); err != nil || !prove {
		return result, err
	}
	result.Proofs = map[vil.SlotID]*client.Proof{}
	for _, id := range ids {
		if result.Proofs[id], err = node.ProveVaultSlot(ctx, name, result.Height, id); err != nil {
			return nil, err
		}
	}
	return result, nil
}

func (c *cli) vaultListCommand() *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the chain's vaults", Args: argCount(0, 0), Example: "  quintet vault list",
		RunE: func(cmd *cobra.Command, _ []string) error {
			node, err := c.client(cmd.Context())
			if err != nil {
				return err
			}
			vaults, err := node.Vaults(cmd.Context())
			if err != nil {
				return err
			}
			return c.print(struct {
				Vaults []vault.Info `json:"vaults"`
			}{vaults}, func(w io.Writer) {
				vaultWriteTable(w, "VAULT\tDIALECT\tOWNER\tFROZEN", vaults, func(v vault.Info) string {
					return fmt.Sprintf("%s\t%s\t%s\t%t", v.Name, v.Dialect, v.Owner, v.Frozen)
				})
			})
		},
	}
}

func (c *cli) vaultCopiesCommand() *cobra.Command {
	return &cobra.Command{
		Use: "copies VAULT", Short: "List every caller's copies of a vault's per-caller slots", Args: argCount(1, 1),
		Example: "  quintet vault copies savings",
		RunE: func(cmd *cobra.Command, args []string) error {
			node, err := c.client(cmd.Context())
			if err != nil {
				return err
			}
			copies, err := node.VaultCopies(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			return c.print(struct {
				Copies []vault.Copy `json:"copies"`
			}{copies}, func(w io.Writer) {
				if len(copies) == 0 {
					fmt.Fprintln(w, "no caller has stored a copy")
				}
				vaultWriteTable(w, "SLOT\tCALLER\tVALUE", copies, func(one vault.Copy) string {
					return fmt.Sprintf("%s\t%s\t%s", one.Slot, one.Caller, one.Value)
				})
			})
		},
	}
}

func earlyCopiesWarning(name string) string {
	return fmt.Sprintf("some callers' slots date from before the freeze, and may credit what nobody paid in; 'quintet vault copies %s' lists all", name)
}

func vaultWriteSlotInfos(w io.Writer, slots []vault.SlotInfo) {
	vaultWriteTable(w, "SLOT\tKIND\tLENGTH", slots, func(s vault.SlotInfo) string {
		kind := s.Kind.String()
		if s.PerCaller {
			kind += ", per caller"
		}
		return fmt.Sprintf("%s\t%s\t%d", s.ID, kind, s.Length)
	})
}

// vaultWriteTable writes nothing if there are no rows.
func vaultWriteTable[T any](w io.Writer, header string, rows []T, format func(T) string) {
	if len(rows) == 0 {
		return
	}
	printAligned(w, func(table io.Writer) {
		fmt.Fprintln(table, header)
		for _, row := range rows {
			fmt.Fprintln(table, format(row))
		}
	})
}
