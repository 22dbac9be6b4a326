package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/wallet"
)

func (c *cli) sendCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "send FROM TO AMOUNT", Short: "Make a confidential payment", Args: argCount(3, 3),
		Long:    "Make a confidential payment. The chain sees which outputs are spent and the fee,\nbut not the amount, the asset or the recipient.",
		Example: "  quintet send alice bob 250\n  quintet send alice bob 5 --asset gold",
	}
	flags := addSubmitFlagsWithoutFrom(cmd)
	asset := cmd.Flags().String("asset", wallet.Coin.String(), "name or id of the asset")
	cmd.SetFlagErrorFunc(sendFlagError)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		flags.from = args[0]
		amount, err := parseAmount(args[2])
		if err != nil {
			return err
		}
		w, err := c.wallet(cmd.Context(), flags.from)
		if err != nil {
			return err
		}
		payment, err := c.resolvePayment(args[1], amount, *asset)
		if err != nil {
			return err
		}
		return c.submitWith(cmd.Context(), w, flags, wallet.Request{Payments: []wallet.Payment{payment}}, func(*client.Receipt) (report, error) {
			return report{payment, func(w io.Writer) {
				fmt.Fprintf(w, "payment   %d %s from %s to %s\n", amount, c.assetNames().of(payment.Asset), args[0], args[1])
			}}, nil
		})
	}
	return cmd
}

var sendNegativeAmount = regexp.MustCompile(`^unknown shorthand flag: '\d'`)

// sendFlagError explains a negative amount, which the parser takes for a flag.
func sendFlagError(cmd *cobra.Command, err error) error {
	if sendNegativeAmount.MatchString(err.Error()) {
		return errors.New("an amount cannot be negative")
	}
	return cmd.Root().FlagErrorFunc()(cmd, err)
}

func (c *cli) resolvePayment(to string, amount uint64, asset string) (payment wallet.Payment, err error) {
	payment.Amount = amount
	if payment.To, err = c.address(to); err != nil {
		return payment, err
	}
	payment.Asset, err = c.asset(asset)
	return payment, err
}

// parseAmount takes no commas or points, whose meaning differs by country.
func parseAmount(text string) (uint64, error) {
	amount, err := strconv.ParseUint(strings.ReplaceAll(strings.TrimSpace(text), "_", ""), 10, 64)
	if err != nil || amount == 0 {
		return 0, usageError(fmt.Errorf("the amount %.80q is not a whole number of base units from 1 to %d", text, uint64(math.MaxUint64)))
	}
	return amount, nil
}
