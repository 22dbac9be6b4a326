package cli

import (
	"fmt"
	"io"
	"os"
	"os/user"
	"path/filepath"
	"strings"

	"github.com/quintet-chain/quintet/internal/source"
)

// maxFileBytes bounds every file that a command reads whole.
const maxFileBytes = 64 << 20

// path resolves a file's name as the user gave it.
func (c *cli) path(name string) string {
	if name = expandTilde(name); c.sandbox != nil {
		return c.sandbox.Path(name)
	} else if c.dir == "" || filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(c.dir, name)
}

// expandTilde reads ~ and ~USER as a shell does. A shell leaves them alone in
// --flag=~/x, @~/x, quotes and scenario files.
func expandTilde(name string) string {
	first, rest, _ := strings.Cut(filepath.ToSlash(name), "/")
	login, found := strings.CutPrefix(first, "~")
	if !found {
		return name
	}
	lookUp := func() (*user.User, error) { return user.Lookup(login) }
	if login == "" {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
		lookUp = user.Current
	}
	if account, err := lookUp(); err == nil {
		return filepath.Join(account.HomeDir, rest)
	}
	return name
}

// readFile reads a file, or standard input for "-".
func (c *cli) readFile(path string) ([]byte, error) {
	in := c.stdin
	if path != "-" {
		file, err := os.Open(c.path(path))
		if err != nil {
			return nil, err
		}
		defer file.Close()
		in = file
	}
	data, err := io.ReadAll(io.LimitReader(in, maxFileBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB", path, maxFileBytes>>20)
	}
	return data, nil
}

// readText reads a program or JSON file in any encoding that editors save.
func (c *cli) readText(path string) (string, error) {
	data, err := c.readFile(path)
	if err != nil {
		return "", err
	}
	text, err := source.Decode(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}
