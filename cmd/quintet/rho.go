package main

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	rhoexamples "github.com/quintet-chain/quintet/examples/rholang"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/rholang"
)

func init() { commands = append(commands, (*cli).rhoCommand) }

func (c *cli) rhoCommand() *cobra.Command {
	return group("rho", "Run Rholang programs, offline or on the chain",
		"  quintet rho examples rho\n  quintet rho run rho/auction.rho\n  quintet rho deploy rho/token.rho --from alice",
		c.rhoRunCommand(), c.rhoDeployCommand(), c.rhoReadCommand(), c.rhoCompileCommand(), c.rhoDisasmCommand(), c.rhoExamplesCommand())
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
		Use: "compile FILE -o OUT", Short: "Compile a program to bytecode, which 'rho run' and 'rho disasm' also take", Args: argCount(1, 1),
		Example: "  quintet rho compile auction.rho -o auction.bin",
		RunE: func(_ *cobra.Command, args []string) error {
			program, err := c.readRhoProgram(args[0], nil)
			if err != nil {
				return err
			}
			if vilSameFile(out, args[0]) {
				return fmt.Errorf("-o %s would overwrite the source", out)
			}
			encoded, err := program.Encode()
			if err == nil {
				err = os.WriteFile(out, encoded, 0o644)
			}
			if err != nil {
				return err
			}
			return c.print(struct {
				Bytes int `json:"bytes"`
			}{len(encoded)}, func(w io.Writer) { fmt.Fprintf(w, "wrote %d bytes to %s\n", len(encoded), out) })
		},
	}
	cmd.Flags().StringVarP(&out, "out", "o", "", "the `FILE` to write (required)")
	_ = cmd.MarkFlagRequired("out") // fails only for an unknown flag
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
			listing := rholang.Disassemble(program)
			return c.print(struct {
				Listing string `json:"listing"`
			}{listing}, func(w io.Writer) { fmt.Fprint(w, listing) })
		},
	}
}

func (c *cli) rhoExamplesCommand() *cobra.Command {
	return &cobra.Command{
		Use: "examples DIR", Short: "Write the example programs to a new folder", Args: argCount(1, 1),
		Example: "  quintet rho examples rho",
		RunE: func(_ *cobra.Command, args []string) error {
			if entries, _ := os.ReadDir(args[0]); len(entries) > 0 {
				return fmt.Errorf("%s is not empty; name a new folder", args[0])
			}
			if err := os.CopyFS(args[0], rhoexamples.Files); err != nil {
				return err
			}
			files, err := fs.Glob(rhoexamples.Files, "*")
			if err != nil {
				return err
			}
			for i, name := range files {
				files[i] = filepath.Join(args[0], name)
			}
			return c.print(struct {
				Files []string `json:"files"`
			}{files}, func(w io.Writer) { fmt.Fprintln(w, strings.Join(files, "\n")) })
		},
	}
}
