package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	rhoexamples "github.com/quintet-chain/quintet/examples/rholang"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/rholang"
)

func (c *cli) rhoCommand() *cobra.Command {
	return group("rho", "Run Rholang programs, offline or on the chain",
		"  quintet rho examples rho\n  quintet rho run rho/auction.rho\n  quintet rho deploy rho/token.rho --from alice",
		c.rhoRunCommand(), c.rhoTestCommand(), c.rhoDeployCommand(), c.rhoReadCommand(), c.rhoCompileCommand(), c.rhoDisasmCommand(),
		c.examplesCommand(rhoexamples.Files, "the example programs", "  quintet rho examples rho"))
}

// readRhoProgram reads source text or bytecode.
func (c *cli) readRhoProgram(path string, meter *gas.Meter) (*rholang.Program, error) {
	data, err := c.readFile(path)
	if err != nil {
		return nil, err
	}
	program, err := rhoProgramOf(data, meter)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for _, warning := range program.Warnings() {
		c.warnf("%s: %s", path, warning)
	}
	return program, nil
}

func rhoProgramOf(data []byte, meter *gas.Meter) (*rholang.Program, error) {
	if rholang.IsBytecode(data) {
		return rholang.Decode(data, meter)
	}
	text, err := source.Decode(data)
	if err != nil {
		return nil, err
	}
	return rholang.Compile(text, meter)
}

func (c *cli) rhoCompileCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use: "compile FILE", Short: "Compile a program; without -o, print it in hexadecimal", Args: argCount(1, 1),
		Example: "  quintet rho compile auction.rho -o auction.bin",
		RunE: func(_ *cobra.Command, args []string) error {
			program, err := c.readRhoProgram(args[0], nil)
			if err != nil {
				return err
			}
			encoded, err := program.Encode()
			if err != nil {
				return err
			}
			result, err := c.saveBytecode(out, args[0], encoded)
			if err != nil {
				return err
			}
			return c.print(result, result.write)
		},
	}
	bindBytecodeOut(cmd, &out)
	return cmd
}

func (c *cli) rhoDisasmCommand() *cobra.Command {
	return &cobra.Command{
		Use: "disasm FILE", Short: "List the bytecode of a program, from source or compiled", Args: argCount(1, 1),
		Example: "  quintet rho disasm hello.rho",
		RunE: func(_ *cobra.Command, args []string) error {
			program, err := c.readRhoProgram(args[0], nil)
			if err != nil {
				return err
			}
			return c.printListing(rholang.Disassemble(program))
		},
	}
}
