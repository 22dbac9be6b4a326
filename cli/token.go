package cli

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/walletapi"
	"github.com/quintet-chain/quintet/wallet"
)

func (c *cli) tokenCommand() *cobra.Command {
	return group("token", "Make, list and revoke tokens for the wallet API", "  quintet token new shop --key bob\n  quintet token list",
		c.tokenNewCommand(), c.tokenListCommand(), c.tokenRevokeCommand())
}

func (c *cli) tokenNewCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "new NAME --key KEY", Short: "Make a token and print it, this once", Args: argCount(1, 1),
		Long: "Make a token and print it, this once. Its scopes are any of:\n" +
			"  read   balances, addresses, history, estimates and the chain's state\n" +
			"  pay    payments, and funds with calls\n" +
			"  call   contract calls in the key's name\n\n" +
			"A token with a --daily-cap spends only the assets that have one. Fees count as coin.",
		Example: "  quintet token new shop --key bob\n  quintet token new payroll --key alice --scope read,pay --daily-cap 50000",
	}
	keys := cmd.Flags().StringSlice("key", nil, "the keys that it may use (required)")
	_ = cmd.MarkFlagRequired("key") // fails only for an unknown flag
	scopes := cmd.Flags().StringSlice("scope", []string{string(walletapi.Read)}, "what it may do with them")
	caps := cmd.Flags().StringArray("daily-cap", nil, "the most `AMOUNT[:ASSET]` that it spends in a UTC day; may be repeated")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		token := walletapi.Token{Name: args[0]}
		for _, key := range *keys {
			_, info, err := c.findKey(strings.TrimSpace(key))
			if err != nil {
				return err
			}
			token.Keys = append(token.Keys, info.Name)
		}
		for _, scope := range *scopes {
			token.Scopes = append(token.Scopes, walletapi.Scope(strings.TrimSpace(scope)))
		}
		for _, text := range *caps {
			amounts, err := c.parseFunds("daily-cap", []string{text})
			if err != nil {
				return err
			}
			token.Caps = append(token.Caps, wallet.Amount{Asset: amounts[0].Asset, Amount: amounts[0].Amount})
		}
		secret, err := walletapi.Tokens{Home: c.home}.Create(token)
		if err != nil {
			return err
		}
		switch spends := slices.Contains(token.Scopes, walletapi.Pay) || slices.Contains(token.Scopes, walletapi.Call); {
		case spends && len(token.Caps) == 0:
			c.notef("without --daily-cap, this token can spend all that its keys have")
		case !spends && len(token.Caps) > 0:
			c.warnf("this token only reads, so its cap has no effect; see --scope")
		}
		return c.print(map[string]string{"name": token.Name, "token": secret}, func(w io.Writer) { fmt.Fprintln(w, secret) })
	}
	return cmd
}

type tokenReport struct {
	Name    string            `json:"name"`
	Keys    []string          `json:"keys"`
	Scopes  []walletapi.Scope `json:"scopes"`
	Caps    map[string]string `json:"daily_caps,omitempty"`
	Spent   map[string]string `json:"spent_today,omitempty"`
	Chain   string            `json:"chain_id,omitempty"`
	Created time.Time         `json:"created"`
}

func (c *cli) tokenListCommand() *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the tokens, with what they have spent today", Args: argCount(0, 0), Example: "  quintet token list",
		RunE: func(*cobra.Command, []string) error {
			store, names, reports := walletapi.Tokens{Home: c.home}, c.assetNames(), []tokenReport{}
			tokens, err := store.List()
			if err != nil {
				c.warnf("left out: %v", err)
			}
			for _, t := range tokens {
				r := tokenReport{t.Name, t.Keys, t.Scopes, map[string]string{}, map[string]string{}, t.Chain, t.Created}
				spent, err := store.Spent(&t)
				if err != nil {
					c.warnf("%v", err)
				}
				for _, limit := range t.Caps {
					name := names.of(limit.Asset)
					if r.Caps[name], r.Spent[name] = strconv.FormatUint(limit.Amount, 10), "0"; spent[limit.Asset] != nil {
						r.Spent[name] = spent[limit.Asset].String()
					}
				}
				reports = append(reports, r)
			}
			return c.print(map[string][]tokenReport{"tokens": reports}, func(w io.Writer) {
				printAligned(w, func(table io.Writer) {
					fmt.Fprintln(table, "NAME\tKEYS\tSCOPES\tSPENT TODAY")
					for _, r := range reports {
						var spent []string
						for _, name := range slices.Sorted(maps.Keys(r.Caps)) {
							spent = append(spent, fmt.Sprintf("%s of %s %s", r.Spent[name], r.Caps[name], name))
						}
						fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", r.Name, strings.Join(r.Keys, " "), strings.Trim(fmt.Sprint(r.Scopes), "[]"), cmp.Or(strings.Join(spent, ", "), "no cap"))
					}
				})
			})
		},
	}
}

func (c *cli) tokenRevokeCommand() *cobra.Command {
	return &cobra.Command{
		Use: "revoke NAME", Short: "Revoke a token, on running servers too", Args: argCount(1, 1), Example: "  quintet token revoke shop",
		RunE: func(_ *cobra.Command, args []string) error {
			if err := (walletapi.Tokens{Home: c.home}).Revoke(args[0]); err != nil {
				return err
			}
			return c.print(map[string]string{"name": args[0]}, func(w io.Writer) { fmt.Fprintln(w, "revoked", args[0]) })
		},
	}
}
