package cli

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// What the offline commands of the five VMs share.

// bytecodeJSON is what asm and compile print.
type bytecodeJSON struct {
	Bytecode string `json:"bytecode"`
	Size     int    `json:"size"`
	out      string
}

func bindBytecodeOut(cmd *cobra.Command, out *string) {
	cmd.Flags().StringVarP(out, "out", "o", "", "write the bytecode to `FILE`")
}

// saveBytecode writes code to the file that -o names, if it names one.
func (c *cli) saveBytecode(out, sourcePath string, code []byte) (bytecodeJSON, error) {
	result := bytecodeJSON{fmt.Sprintf("0x%x", code), len(code), out}
	if out == "" {
		return result, nil
	}
	target, targetErr := os.Stat(c.path(out))
	if text, err := os.Stat(c.path(sourcePath)); err == nil && targetErr == nil && os.SameFile(text, target) {
		return result, fmt.Errorf("-o %s would overwrite the source; choose another file", out)
	}
	return result, os.WriteFile(c.path(out), code, 0o644)
}

func (b bytecodeJSON) write(w io.Writer) {
	if b.out == "" {
		fmt.Fprintln(w, b.Bytecode)
	} else {
		fmt.Fprintf(w, "wrote %d bytes to %s\n", b.Size, b.out)
	}
}

// printListing prints the result of disasm.
func (c *cli) printListing(text string) error {
	return c.print(struct {
		Text string `json:"text"`
	}{text}, func(w io.Writer) { fmt.Fprint(w, text) })
}

// examplesCommand returns a VM's command that writes out its embedded examples.
func (c *cli) examplesCommand(examples fs.FS, what, example string) *cobra.Command {
	return &cobra.Command{
		Use: "examples DIR", Short: "Write " + what + " to a new folder", Args: argCount(1, 1),
		Example: example,
		RunE: func(_ *cobra.Command, args []string) error {
			files, err := c.writeExamples(args[0], examples)
			if err != nil {
				return err
			}
			return c.print(struct {
				Files []string `json:"files"`
			}{files}, func(w io.Writer) { fmt.Fprintln(w, strings.Join(files, "\n")) })
		},
	}
}

func (c *cli) writeExamples(dir string, examples fs.FS) (files []string, err error) {
	if entries, _ := os.ReadDir(c.path(dir)); slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name()[0] != '.' }) {
		return nil, fmt.Errorf("%s is not empty; name a new folder", dir)
	}
	if err := os.CopyFS(c.path(dir), examples); err != nil {
		return nil, err
	}
	err = fs.WalkDir(examples, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, filepath.Join(dir, path))
		}
		return err
	})
	return files, err
}
