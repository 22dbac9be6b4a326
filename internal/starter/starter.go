// Package starter holds the project that 'quintet init' writes.
package starter

import (
	"embed"
	"io/fs"
)

//go:embed project
var embedded embed.FS

// Files returns the project.
func Files() fs.FS {
	files, _ := fs.Sub(embedded, "project") // fails only for a malformed name
	return files
}
