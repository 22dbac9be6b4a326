package cli

import (
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/wallet"
)

func (c *cli) assetCommand() *cobra.Command {
	return group("asset", "Issue, retire and name assets", "  quintet asset issue gold 1000 --from alice\n  quintet asset list",
		c.assetIssueCommand(), c.assetRetireCommand(), c.assetMergeCommand(), c.assetNameCommand(), c.assetListCommand())
}

// asset resolves an asset's local name or its id.
func (c *cli) asset(nameOrID string) (wallet.Asset, error) {
	ring, err := c.keyring()
	if err != nil {
		return wallet.Asset{}, err
	}
	asset, err := ring.Asset(nameOrID)
	c.noteSpelling(nameOrID)
	return asset, err
}

type assetNames map[wallet.Asset]string

// assetNames gives each named asset the first of its names.
func (c *cli) assetNames() assetNames {
	assets, err := c.namedAssets()
	if err != nil {
		c.warnf("showing assets by id: %v", err)
	}
	names := assetNames{}
	maps.Copy(names, c.spelt)
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(assets))) {
		names[assets[name]] = name
	}
	return names
}

func (n assetNames) of(asset wallet.Asset) string {
	if name, ok := n[asset]; ok {
		return name
	}
	return asset.String()
}

func (c *cli) namedAssets() (map[string]wallet.Asset, error) {
	ring, err := c.keyring()
	if err != nil {
		return nil, err
	}
	return ring.Assets()
}

type assetReport struct {
	Name   string       `json:"name"`
	Asset  wallet.Asset `json:"asset"`
	Amount uint64       `json:"amount,string,omitempty"`
}

func (r assetReport) as(action string) func(*client.Receipt) (report, error) {
	return func(*client.Receipt) (report, error) {
		return report{r, func(w io.Writer) { fmt.Fprintf(w, "%-9s %d %s\nasset     %s\n", action, r.Amount, r.Name, r.Asset) }}, nil
	}
}

func (c *cli) assetIssueCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "issue NAME AMOUNT", Short: "Issue units of a key's own asset", Args: argCount(2, 2),
		Long:    "Issue units of a key's own asset. The key and the name fix the asset's id, so the\nsame command issues more of it. The name is local to this home.",
		Example: "  quintet asset issue gold 1000 --from alice\n  quintet asset issue gold 50 --from alice --to bob",
	}
	flags := addSubmitFlags(cmd)
	to := cmd.Flags().String("to", "", "key or address that receives the units; the issuer by default")
	cmd.SetFlagErrorFunc(sendFlagError)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		amount, err := parseAmount(args[1])
		if err != nil {
			return err
		}
		w, err := c.wallet(cmd.Context(), flags.from)
		if err != nil {
			return err
		}
		issued := assetReport{args[0], w.Key().Asset(args[0]), amount}
		request := wallet.Request{Issue: []wallet.Issuance{{Name: issued.Name, Amount: amount}}}
		if *to != "" {
			address, err := c.address(*to)
			if err != nil {
				return err
			}
			request.Payments = []wallet.Payment{{To: address, Asset: issued.Asset, Amount: amount}}
		}
		// The name comes first, so that a clash costs no fee and a crash loses no name.
		if !flags.dryRun {
			if err := c.nameAsset(issued.Name, issued.Asset); err != nil {
				return err
			}
		}
		return c.submitWith(cmd.Context(), w, flags, request, issued.as("issue"))
	}
	return cmd
}

func (c *cli) nameAsset(name string, asset wallet.Asset) error {
	ring, err := c.keyring()
	if err != nil {
		return err
	}
	return ring.NameAsset(name, asset)
}

func (c *cli) assetRetireCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "retire ASSET AMOUNT", Short: "Destroy units that a key holds", Args: argCount(2, 2),
		Example: "  quintet asset retire gold 10 --from alice",
	}
	flags := addSubmitFlags(cmd)
	cmd.SetFlagErrorFunc(sendFlagError)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		asset, err := c.asset(args[0])
		if err != nil {
			return err
		}
		amount, err := parseAmount(args[1])
		if err != nil {
			return err
		}
		request := wallet.Request{Retire: []wallet.Amount{{Asset: asset, Amount: amount}}}
		return c.submit(cmd.Context(), flags, request, assetReport{c.assetNames().of(asset), asset, amount}.as("retire"))
	}
	return cmd
}

func (c *cli) assetMergeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "merge ASSET", Short: "Join a key's many small outputs into one", Args: argCount(1, 1),
		Long:    "Join a key's many small outputs into one. A send does this by itself when it\nmust, but not with --out, nor in a draft.",
		Example: "  quintet asset merge coin --from alice",
	}
	var from, id string
	addFromFlag(cmd, &from)
	addIDFlag(cmd, &id)
	dryRun := cmd.Flags().Bool("dry-run", false, "print the gas and the fee, and submit nothing")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		asset, err := c.asset(args[0])
		if err != nil {
			return err
		}
		w, err := c.wallet(cmd.Context(), from)
		if err != nil {
			return err
		}
		merge := w.Send
		if *dryRun {
			merge = w.Estimate
		}
		receipt, err := merge(cmd.Context(), wallet.Request{ID: id, Merge: &asset})
		if err != nil {
			return c.submitFailure(receipt, err)
		}
		if *dryRun {
			return c.printReceipt(receipt, report{})
		}
		var hashes []client.Hash
		for _, earlier := range receipt.Merges {
			hashes = append(hashes, earlier.Hash)
		}
		return c.printReceipt(receipt, report{fields: map[string][]client.Hash{"txs": append(hashes, receipt.Hash)}})
	}
	return cmd
}

func (c *cli) assetNameCommand() *cobra.Command {
	return &cobra.Command{
		Use: "name NAME ID", Short: "Give a local name to an asset that someone else issued", Args: argCount(2, 2),
		Example: "  quintet asset name silver 5c0e6a1f4b7d29e83a55c1d07f92b64e18a3d5c79b20f4e6817d3a9c52be0401",
		RunE: func(_ *cobra.Command, args []string) error {
			asset, err := c.asset(args[1])
			if err != nil {
				return err
			}
			if err := c.nameAsset(args[0], asset); err != nil {
				return err
			}
			return c.print(assetReport{Name: args[0], Asset: asset}, func(w io.Writer) { fmt.Fprintf(w, "%s  %s\n", args[0], asset) })
		},
	}
}

func (c *cli) assetListCommand() *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the assets that have a name in this home", Args: argCount(0, 0), Example: "  quintet asset list",
		RunE: func(*cobra.Command, []string) error {
			assets, err := c.namedAssets()
			if err != nil {
				return err
			}
			return c.print(map[string]map[string]wallet.Asset{"assets": assets}, func(w io.Writer) {
				printAligned(w, func(table io.Writer) {
					for _, name := range slices.Sorted(maps.Keys(assets)) {
						fmt.Fprintf(table, "%s\t%x\n", name, [32]byte(assets[name]))
					}
				})
			})
		},
	}
}
