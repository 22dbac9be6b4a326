package cli

import (
	"encoding/hex"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/human"
	"github.com/quintet-chain/quintet/wallet"
)

const contractArgsHelp = "ARGS reach the contract exactly as typed. Write @FILE for a file's content, or @-\n" +
	"for standard input, and add --hex for bytes in hexadecimal."

func (c *cli) contractCommand() *cobra.Command {
	return group("contract", "Call or query any contract, such as one of your own", "  quintet contract query vault vaults",
		c.contractCallCommand(), c.contractQueryCommand())
}

func (c *cli) contractCallCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "call CONTRACT METHOD [ARGS]", Short: "Call a contract's method in a transaction", Args: argCount(2, 3),
		Long:    "Call a contract's method in a transaction.\n" + contractArgsHelp,
		Example: `  quintet contract call counter add '{"amount": 5}' --from alice`,
	}
	flags, inHex := addSubmitFlags(cmd), addHexFlag(cmd)
	flags.addFunds(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		call, err := c.readContractCall(args, *inHex)
		if err != nil {
			return err
		}
		return c.submit(cmd.Context(), flags, wallet.Request{Calls: []contracts.Call{call}}, func(receipt *client.Receipt) (report, error) {
			if len(receipt.Returns) != 1 {
				return report{}, fmt.Errorf("%w: %d results for one call", client.ErrBadAnswer, len(receipt.Returns))
			}
			return report{newContractResult(receipt.Returns[0]), func(w io.Writer) {
				if len(receipt.Returns[0]) > 0 {
					writeTxReturns(w, c.extra, []contracts.Call{call}, receipt.Returns)
				}
			}}, nil
		})
	}
	return cmd
}

func (c *cli) contractQueryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "query CONTRACT METHOD [ARGS]", Short: "Run a contract's free, read-only query", Args: argCount(2, 3),
		Long:    "Run a contract's free, read-only query.\n" + contractArgsHelp,
		Example: "  quintet contract query vault vaults",
	}
	inHex := addHexFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		query, err := c.readContractCall(args, *inHex)
		if err != nil {
			return err
		}
		node, err := c.client(cmd.Context())
		if err != nil {
			return err
		}
		answer, err := node.Query(cmd.Context(), query.Contract, query.Method, query.Args)
		if err != nil {
			return err
		}
		result := newContractResult(answer)
		return c.print(result, func(w io.Writer) {
			if result.Text != nil {
				fmt.Fprintln(w, *result.Text)
			} else {
				fmt.Fprintln(w, result.Hex)
			}
		})
	}
	return cmd
}

func addHexFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("hex", false, "read ARGS as hexadecimal, with or without 0x")
}

// readContractCall reads CONTRACT METHOD [ARGS].
func (c *cli) readContractCall(args []string, inHex bool) (call contracts.Call, err error) {
	for _, name := range args[:2] {
		if err := contracts.CheckName(name); err != nil {
			return call, usageError(fmt.Errorf("give the contract, its method and then the arguments: %w", err))
		}
	}
	text := strings.Join(args[2:], "")
	call = contracts.Call{Contract: args[0], Method: args[1], Args: []byte(text)}
	if path, inFile := strings.CutPrefix(text, "@"); inFile {
		if call.Args, err = c.readFile(path); err != nil {
			return call, err
		}
	}
	digits, prefixed := strings.CutPrefix(strings.TrimSpace(string(call.Args)), "0x")
	decoded, notHex := hex.DecodeString(digits)
	switch {
	case inHex && notHex != nil:
		return call, usageError(fmt.Errorf("with --hex, the arguments are pairs of hex digits: %w", notHex))
	case inHex:
		call.Args = decoded
	case prefixed && notHex == nil:
		c.warnf("the arguments go to the contract as text; add --hex to send the bytes that they spell")
	}
	return call, nil
}

// contractResult is what a call or a query returned.
type contractResult struct {
	Text *string `json:"result,omitempty"` // unless it is binary
	Hex  string  `json:"result_hex"`
}

func newContractResult(data []byte) contractResult {
	result := contractResult{Hex: "0x" + hex.EncodeToString(data)}
	if human.IsText(data) {
		result.Text = new(string(data))
	}
	return result
}
