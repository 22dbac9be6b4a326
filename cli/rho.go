package cli

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	rhoexamples "github.com/quintet-chain/quintet/examples/rholang"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/rholang"
)

func (c *cli) rhoCommand() *cobra.Command {
	return group("rho", "Run Rholang programs, offline or on the chain",
		"  quintet rho examples rho\n  quintet rho run rho/auction.rho\n  quintet rho deploy rho/token.rho --from alice",
		c.rhoRunCommand(), c.rhoTestCommand(), c.rhoDeployCommand(), c.rhoReadCommand(), c.rhoCompileCommand(), c.rhoDisasmCommand(),
		c.examplesCommand(rhoexamples.Files, "the example programs", "  quintet rho examples rho"))
}

// readRhoProgram reads source text or bytecode.
func (c *cli) readRhoProgram(path string, params *rhoParams, meter *gas.Meter) (*rholang.Program, error) {
	data, err := c.readFile(path)
	if err != nil {
		return nil, err
	}
	if !rholang.IsBytecode(data) {
		_, program, err := c.compileRho(path, data, params, meter)
		return program, err
	}
	program, err := rholang.Decode(data, meter)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for _, warning := range program.Warnings() {
		c.warnf("%s: %s", path, warning)
	}
	return program, nil
}

// compileRho also returns the text with its parameters filled in.
func (c *cli) compileRho(path string, data []byte, params *rhoParams, meter *gas.Meter) (text string, program *rholang.Program, err error) {
	if text, err = c.fillRhoParams(data, params); err == nil {
		program, err = rholang.Compile(text, meter)
	}
	if err != nil {
		return "", nil, fmt.Errorf("%s: %w", path, err)
	}
	c.probe.Compiled(c.path(path), program)
	return text, program, nil
}

func (c *cli) rhoCompileCommand() *cobra.Command {
	var out string
	var params *rhoParams
	cmd := &cobra.Command{
		Use: "compile FILE", Short: "Compile a program; without -o, print it in hexadecimal", Args: argCount(1, 1),
		Example: "  quintet rho compile auction.rho -o auction.bin",
		RunE: func(_ *cobra.Command, args []string) error {
			program, err := c.readRhoProgram(args[0], params, nil)
			if err = cmp.Or(err, params.checkUsed()); err != nil {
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
	params = addRhoParams(cmd)
	return cmd
}

func (c *cli) rhoDisasmCommand() *cobra.Command {
	var params *rhoParams
	cmd := &cobra.Command{
		Use: "disasm FILE", Short: "List the bytecode of a program, from source or compiled", Args: argCount(1, 1),
		Example: "  quintet rho disasm hello.rho",
		RunE: func(_ *cobra.Command, args []string) error {
			program, err := c.readRhoProgram(args[0], params, nil)
			if err = cmp.Or(err, params.checkUsed()); err != nil {
				return err
			}
			return c.printListing(rholang.Disassemble(program))
		},
	}
	params = addRhoParams(cmd)
	return cmd
}
