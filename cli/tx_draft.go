package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/privatefile"
	"github.com/quintet-chain/quintet/internal/txview"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm/cosign"
)

const txSwapExample = `  quintet tx draft swap.json --from alice --pay bob:5:gold
  quintet tx draft swap.json --from bob --pay alice:100 --close
  quintet tx sign swap.json --from bob
  quintet tx sign swap.json --from alice
  quintet tx sign swap.json --from bob
  quintet tx submit swap.json`

func (c *cli) txDraftCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "draft FILE", Short: "Start or add to a transaction that several parties sign", Args: argCount(1, 1),
		Long: "Start or add to a transaction that several parties sign. Each adds a part to the\n" +
			"file and passes it on; the last closes it, and pays the fee. The file never holds\n" +
			"a key, but until it is closed it shows the amounts of the inputs and outputs.\n" +
			"--funds and --min-out go with the last --call.",
		Example: txSwapExample,
	}
	var from string
	addFromFlag(cmd, &from)
	payments := cmd.Flags().StringArray("pay", nil, "a payment, as `TO:AMOUNT[:ASSET]`; may be repeated")
	calls := cmd.Flags().StringArray("call", nil, "a contract call, as `CONTRACT.METHOD[:ARGUMENTS]`, with @FILE for arguments in a file; may be repeated")
	funds := addFundsFlags(cmd, "funds")
	last := cmd.Flags().Bool("close", false, "make this the last part: pay the fee and prove the transaction")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(*payments)+len(*calls) == 0 && !*last {
			return errors.New("there is nothing to add; give --pay, --call or --close")
		}
		request, err := c.txDraftRequest(*payments, *calls)
		if err != nil {
			return err
		}
		if request.Calls, err = c.fund(funds, request.Calls); err != nil {
			return err
		}
		draft, err := c.readDraft(args[0])
		if err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
		if draft != nil && draft.Stage() != cosign.Building {
			return fmt.Errorf("%s is closed, and takes no more parts: %s", args[0], txDraftNext(draft))
		}
		w, err := c.wallet(cmd.Context(), from)
		if err != nil {
			return err
		}
		add := w.Join
		if *last {
			add = w.CloseDraft
		}
		if draft, err = add(cmd.Context(), draft, request); err != nil {
			return c.txDraftFailure(err)
		}
		if err := privatefile.Replace(c.path(args[0]), draft.Bytes()); err != nil {
			return err
		}
		return c.printDraft(args[0], draft, false)
	}
	return cmd
}

func (c *cli) txDraftFailure(err error) error {
	shortage, ok := errors.AsType[*wallet.DraftShortageError](err)
	if !ok {
		return c.submitFailure(nil, err)
	}
	advice := "start a new draft, and give all of this key's --pay, --call and --close in one command"
	if shortage.Balance.Cmp(shortage.Needed) < 0 {
		advice = "even all of it would not be enough"
	}
	return fmt.Errorf("%w: this needs %d %s, and the draft already holds %d of the key's %d, whose change cannot be spent in the same transaction; %s",
		wallet.ErrInsufficientFunds, shortage.Needed, c.assetNames().of(shortage.Asset), shortage.Drafted, shortage.Balance, advice)
}

func (c *cli) txDraftRequest(payments, calls []string) (request wallet.Request, err error) {
	for _, text := range payments {
		parts := append(strings.Split(text, ":"), wallet.Coin.String())
		if len(parts) < 3 || len(parts) > 4 {
			return request, fmt.Errorf("--pay %q is not of the form TO:AMOUNT or TO:AMOUNT:ASSET", text)
		}
		amount, err := parseAmount(parts[1])
		if err != nil {
			return request, err
		}
		payment, err := c.resolvePayment(parts[0], amount, parts[2])
		if err != nil {
			return request, err
		}
		request.Payments = append(request.Payments, payment)
	}
	for _, text := range calls {
		target, arguments, _ := strings.Cut(text, ":")
		call := contracts.Call{Args: []byte(arguments)}
		call.Contract, call.Method, _ = strings.Cut(target, ".")
		if contracts.CheckName(call.Contract) != nil || contracts.CheckName(call.Method) != nil {
			return request, fmt.Errorf("--call %.80q does not start with CONTRACT.METHOD", text)
		}
		if path, inFile := strings.CutPrefix(arguments, "@"); inFile {
			if call.Args, err = c.readFile(path); err != nil {
				return request, err
			}
		}
		request.Calls = append(request.Calls, call)
	}
	return request, nil
}

func (c *cli) readDraft(path string) (*cosign.Draft, error) {
	if path == "-" {
		return nil, errors.New("a draft is updated in place, so it must be a file")
	}
	_, draft, err := c.readTxOrDraft(path)
	if err == nil && draft == nil {
		err = fmt.Errorf("%s is not a draft; 'quintet tx draft' starts one in a new file", path)
	}
	return draft, err
}

// txDraftNext says what has to happen to a draft next.
func txDraftNext(draft *cosign.Draft) string {
	switch draft.Stage() {
	case cosign.Building:
		return "the other parties add their parts with 'quintet tx draft', the last with --close"
	case cosign.Committing:
		return "round 1 of 2: each party who has not yet done so runs 'quintet tx sign'"
	case cosign.Signing:
		return "round 2 of 2: each party who signed before this round began runs 'quintet tx sign' again"
	default:
		return "anyone sends it with 'quintet tx submit'"
	}
}

type txDraftReport struct {
	File     string `json:"file"`
	Stage    string `json:"stage"`
	Awaiting int    `json:"awaiting_keys"`
	*txContents
	*wallet.Review
}

func newTxDraftReport(path string, draft *cosign.Draft) (txDraftReport, error) {
	r := txDraftReport{File: path, Stage: draft.Stage().String()}
	summary, err := draft.Summary()
	if err != nil {
		if draft.Stage() == cosign.Building { // it runs only once it has an input
			return r, nil
		}
		return r, err
	}
	r.Awaiting = len(summary.Awaiting)
	r.txContents, err = newTxContents(summary.Result)
	return r, err
}

func (c *cli) printDraft(path string, draft *cosign.Draft, withContents bool) error {
	r, err := newTxDraftReport(path, draft)
	if err != nil {
		return err
	}
	return c.print(r, func(w io.Writer) {
		if withContents && r.txContents != nil {
			r.write(w, c.extra, txview.ShownBytes)
		}
		r.writeStage(w, draft)
	})
}

func (r txDraftReport) writeStage(w io.Writer, draft *cosign.Draft) {
	fmt.Fprintf(w, "draft     %s\nstage     %s\nnext      %s\n", r.File, r.Stage, txDraftNext(draft))
}
