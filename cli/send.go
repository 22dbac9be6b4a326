package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/big"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/action"
	"github.com/quintet-chain/quintet/wallet"
)

func (c *cli) sendCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "send FROM TO AMOUNT", Short: "Make a confidential payment", Args: argCount(3, 3),
		Long:    "Make a confidential payment. The chain sees which outputs are spent and the fee,\nbut not the amount, the asset or the recipient. The amount 'all' sends all that the\nkey has of the asset, less the fees.",
		Example: "  quintet send alice bob 250\n  quintet send alice bob 5 --asset gold\n  quintet send carol bob all",
	}
	flags := addSubmitFlagsWithoutFrom(cmd)
	asset := cmd.Flags().String("asset", wallet.Coin.String(), "name or id of the asset")
	cmd.SetFlagErrorFunc(sendFlagError)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		flags.from = args[0]
		all, amount := strings.EqualFold(strings.TrimSpace(args[2]), "all"), uint64(0)
		if !all {
			var err error
			if amount, err = parseAmount(args[2]); err != nil {
				return fmt.Errorf("%w, or the word all", err)
			}
		}
		w, err := c.wallet(cmd.Context(), flags.from)
		if err != nil {
			return err
		}
		payment, err := c.resolvePayment(args[1], amount, *asset)
		if err != nil {
			return err
		}
		request := wallet.Request{Payments: []wallet.Payment{payment}}
		if all {
			request = wallet.Request{Sweep: &wallet.Sweep{To: payment.To, Asset: payment.Asset}}
		}
		err = c.submitWith(cmd.Context(), w, flags, request, func(r *client.Receipt) (report, error) {
			paid := sentPayment{payment.To, payment.Asset, cmp.Or(r.Swept, new(big.Int).SetUint64(amount)).String()}
			return report{paid, func(w io.Writer) {
				fmt.Fprintf(w, "payment   %s %s from %s to %s\n", paid.Amount, c.assetNames().of(paid.Asset), args[0], args[1])
			}}, nil
		})
		if !all && payment.Asset == wallet.Coin && lacksOnlyFees(err, amount) {
			return fmt.Errorf("%w; the amount 'all' sends what the fees leave", err)
		}
		return err
	}
	return cmd
}

// lacksOnlyFees reports whether a key could pay the amount or the fees, but not both.
func lacksOnlyFees(err error, amount uint64) bool {
	shortage, ok := errors.AsType[*wallet.ShortageError](err)
	if !ok {
		return false
	}
	asked := new(big.Int).SetUint64(amount)
	return asked.Cmp(shortage.Available) <= 0 && new(big.Int).Sub(shortage.Needed, asked).Cmp(shortage.Available) < 0
}

// sentPayment has its amount as text, since all of an asset can pass 64 bits.
type sentPayment struct {
	To     wallet.Address `json:"to"`
	Asset  wallet.Asset   `json:"asset"`
	Amount string         `json:"amount"`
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

func parseAmount(text string) (uint64, error) {
	amount, err := action.ParseAmount(text)
	if err != nil {
		return 0, usageError(err)
	}
	return amount, nil
}
