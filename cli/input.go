package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/quintet-chain/quintet/internal/source"
)

// maxFileBytes bounds every file that a command reads whole.
const maxFileBytes = 64 << 20

// path resolves a file's name as the user gave it.
func (c *cli) path(name string) string {
	if c.dir == "" || filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(c.dir, name)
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
