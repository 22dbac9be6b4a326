package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// keyFlags take a key's name, as do the arguments that a usage line calls so.
var (
	keyFlags     = []string{"from", "buyer", "to"}
	keyArguments = []string{"FROM", "TO", "KEY"}
)

// addCompletion adds cobra's own commands, with examples like all others, and
// completes the names of the home's keys.
func (c *cli) addCompletion(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	examples := map[string]string{
		"quintet help":                  "  quintet help vault put",
		"quintet completion":            "  source <(quintet completion bash)",
		"quintet completion bash":       "  source <(quintet completion bash)",
		"quintet completion zsh":        "  source <(quintet completion zsh)",
		"quintet completion fish":       "  quintet completion fish | source",
		"quintet completion powershell": "  quintet completion powershell | Out-String | Invoke-Expression",
	}
	eachCommand(root, func(cmd *cobra.Command) {
		if example, ok := examples[cmd.CommandPath()]; ok {
			cmd.Example = example
		}
		for _, name := range keyFlags {
			_ = cmd.RegisterFlagCompletionFunc(name, c.completeKeys) // fails where there is no such flag
		}
		if cmd.ValidArgsFunction == nil && !cmd.HasSubCommands() {
			cmd.ValidArgsFunction = c.completeArgument
		}
	})
}

func eachCommand(cmd *cobra.Command, visit func(*cobra.Command)) {
	visit(cmd)
	for _, sub := range cmd.Commands() {
		eachCommand(sub, visit)
	}
}

func (c *cli) completeArgument(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	usage := strings.Fields(cmd.Use)[1:]
	ownName := len(args) == 0 && slices.Contains([]string{"quintet balance", "quintet key show", "quintet faucet"}, cmd.CommandPath())
	if ownName || len(args) < len(usage) && slices.Contains(keyArguments, usage[len(args)]) {
		return c.completeKeys(cmd, args, typed)
	}
	return nil, cobra.ShellCompDirectiveDefault
}

func (c *cli) completeKeys(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
	if ring, err := c.keyring(); err == nil {
		keys, _ := ring.List() // a damaged keyring just completes nothing
		for _, key := range keys {
			names = append(names, key.Name)
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
