package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/privatefile"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm/cosign"
)

func (c *cli) txSignCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "sign FILE [COPY]...", Short: "Review a closed draft and sign it", Args: argCount(1, math.MaxInt),
		Long: "Review a closed draft and sign it. Signing has two rounds, so every party but the\n" +
			"last of round 1 signs twice. Pass one file around, or sign copies and name them\n" +
			"after FILE to merge them into it.",
		Example: txSwapExample,
	}
	var from string
	addFromFlag(cmd, &from)
	yes := cmd.Flags().BoolP("yes", "y", false, "sign without asking")
	elsewhere := cmd.Flags().Bool("drafted-elsewhere", false, "sign although this key's part was added in another home, so its payees and calls cannot be checked")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		draft, err := c.readMergedDrafts(args)
		if err != nil {
			return err
		}
		if draft.Stage() == cosign.Building {
			return fmt.Errorf("%s is not closed yet: %s", args[0], txDraftNext(draft))
		}
		var review *wallet.Review
		if draft.Stage() != cosign.Complete {
			if review, err = c.signDraft(cmd.Context(), draft, from, *yes, *elsewhere); err != nil {
				return err
			}
		}
		if err := privatefile.Replace(c.path(args[0]), draft.Bytes()); err != nil {
			return err
		}
		r, err := newTxDraftReport(args[0], draft)
		if err != nil {
			return err
		}
		r.Review = review
		return c.print(r, func(w io.Writer) { r.writeStage(w, draft) })
	}
	return cmd
}

func (c *cli) readMergedDrafts(paths []string) (*cosign.Draft, error) {
	draft, err := c.readDraft(paths[0])
	if err != nil {
		return nil, err
	}
	for _, path := range paths[1:] {
		other, err := c.readDraft(path)
		if err != nil {
			return nil, err
		}
		if err := draft.Merge(other); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return draft, nil
}

func (c *cli) signDraft(ctx context.Context, draft *cosign.Draft, from string, yes, elsewhere bool) (review *wallet.Review, err error) {
	r, err := newTxDraftReport("", draft)
	if err != nil {
		return nil, err
	}
	w, err := c.wallet(ctx, from)
	if err != nil {
		return nil, err
	}
	sign := w.SignDraft
	if elsewhere {
		sign = w.SignDraftedElsewhere
	}
	err = sign(ctx, draft, cosign.NonceDir(filepath.Join(c.home, "nonces")), func(own *wallet.Review) error {
		review = own
		var text strings.Builder
		r.write(&text, c.extra, math.MaxInt) // a signer must see all that is called
		var assets []wallet.Asset
		for _, amount := range slices.Concat(review.Spends, review.Receives, review.Funds, review.MinOut) {
			assets = append(assets, amount.Asset)
		}
		writeReview(&text, review, w.Key(), c.chainAssetNames(ctx, w.Client(), assets))
		c.notef("%s", text.String())
		for _, a := range review.Undrafted {
			c.warnf("this home put %d %s of what the draft spends in no draft, and cannot check whom it pays", a.Amount, c.assetNames().of(a.Asset))
		}
		for _, call := range review.UndraftedCalls {
			c.warnf("this home did not draft the call %s.%s, which is made in this key's name", call.Contract, call.Method)
		}
		if yes {
			return nil
		}
		return c.confirmSigning(ctx)
	})
	if errors.Is(err, wallet.ErrUndraftedOutput) || errors.Is(err, wallet.ErrUndraftedCall) {
		err = fmt.Errorf("%w; if you added this key's part in this home, someone has altered the draft, so do not sign it; otherwise sign where you added it, or pass --drafted-elsewhere", err)
	}
	return review, err
}

func writeReview(w io.Writer, review *wallet.Review, key *wallet.Key, names assetNames) {
	net := map[wallet.Asset]*big.Int{}
	var assets []wallet.Asset
	list := func(title string, amounts []wallet.Amount, apply func(z, x, y *big.Int) *big.Int) {
		for _, a := range amounts {
			fmt.Fprintf(w, "%-9s %d %s\n", title, a.Amount, names.of(a.Asset))
			if net[a.Asset] == nil {
				net[a.Asset], assets = new(big.Int), append(assets, a.Asset)
			}
			apply(net[a.Asset], net[a.Asset], new(big.Int).SetUint64(a.Amount))
		}
	}
	fmt.Fprintln(w, "\nFor this key:")
	list("spends", review.Spends, (*big.Int).Sub)
	list("receives", review.Receives, (*big.Int).Add)
	for _, payment := range review.Payments {
		fmt.Fprintf(w, "pays      %d %s to %s\n", payment.Amount, names.of(payment.Asset), payment.To)
	}
	for _, sent := range review.Funds {
		fmt.Fprintf(w, "sends     %d %s with its calls, in public; it comes back if one fails\n", sent.Amount, names.of(sent.Asset))
	}
	for _, least := range review.MinOut {
		fmt.Fprintf(w, "is paid   at least %d %s by its calls, on top of the net below, or they fail\n", least.Amount, names.of(least.Asset))
	}
	if review.AsIdentity {
		fmt.Fprintf(w, "signs as  %s, and so makes the calls in that name\n", key.Identity())
	}
	for _, asset := range assets {
		fmt.Fprintf(w, "net       %+d %s\n", net[asset], names.of(asset))
	}
}

func (c *cli) confirmSigning(ctx context.Context) error {
	fmt.Fprint(c.stderr, "Sign? [y/N] ")
	answer := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(c.stdin).ReadSlice('\n') // no answer, or an endless one, is a no
		answer <- strings.ToLower(strings.TrimSpace(string(line)))
	}()
	select {
	case <-ctx.Done():
	case line := <-answer:
		if line == "y" || line == "yes" {
			return nil
		}
	}
	return errors.New("not signed; answer y, or pass --yes in a script")
}
