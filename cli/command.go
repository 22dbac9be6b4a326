package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/source"
)

// group returns a command that only holds subcommands. Unlike cobra's default,
// it fails on an unknown one.
func group(name, short, example string, subcommands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{
		Use: name, Short: short, Example: example,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return cmd.Help()
			}
			var names []string
			for _, sub := range cmd.Commands() {
				names = append(names, sub.Name())
			}
			return fmt.Errorf("%q is not one of %s%s", args[0], strings.Join(names, ", "), source.Suggest(args[0], names))
		},
	}
	cmd.AddCommand(subcommands...)
	return cmd
}

// argCount accepts from least to most arguments, and otherwise shows the usage.
func argCount(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fmt.Errorf("wrong number of arguments (%d); usage: %s", len(args), cmd.UseLine())
		}
		return nil
	}
}
