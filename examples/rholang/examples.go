// Package rhoexamples holds worked Rholang programs. The file of each says what
// it does and how to run it.
package rhoexamples

import (
	"embed"
	"fmt"
	"io/fs"
	"strings"
)

// Files holds the programs, and what desk.rho needs on the chain.
//
//go:embed *.rho *.txtar desk.*
var Files embed.FS

const extension = ".rho"

// Names lists the programs.
func Names() []string {
	names, _ := fs.Glob(Files, "*"+extension) // fails only on a malformed pattern
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, extension)
	}
	return names
}

// Source returns the text of a program.
func Source(name string) (string, error) {
	text, err := Files.ReadFile(name + extension)
	if err != nil {
		return "", fmt.Errorf("no example is named %q; there are %s", name, strings.Join(Names(), ", "))
	}
	return string(text), nil
}
