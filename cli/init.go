package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/starter"
)

func (c *cli) initCommand() *cobra.Command {
	return &cobra.Command{
		Use: "init DIR", Short: "Write a starter project: a vault, a policy, a Rholang contract and their tests", Args: argCount(1, 1),
		Example: "  quintet init shop\n  quintet test shop",
		RunE: func(_ *cobra.Command, args []string) error {
			files, err := c.writeExamples(args[0], starter.Files())
			if err != nil {
				return err
			}
			return c.print(struct {
				Files []string `json:"files"`
			}{files}, func(w io.Writer) {
				fmt.Fprintf(w, "%s\n\nRun 'quintet test' in %s. It needs no testnet.\n", strings.Join(files, "\n"), args[0])
			})
		},
	}
}
