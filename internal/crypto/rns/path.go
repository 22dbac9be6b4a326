package rns

import (
	"fmt"
	"os"
	"slices"
)

// Path names a set of kernels.
type Path uint8

// The paths, slowest first.
const (
	Portable Path = iota
	AVX2
	AVX512
)

func (p Path) String() string { return [...]string{"portable", "avx2", "avx512"}[p] }

var active = choose(os.Getenv("QUINTET_FHE"))

// Active returns the path that QUINTET_FHE names, or else the fastest.
func Active() Path { return active }

// Available lists the paths that this build and processor can run, slowest first.
func Available() []Path { return []Path{Portable, AVX2, AVX512}[:fastest()+1] }

// Use makes one of the available paths the active one. It is for tests, and
// nothing else may be computing meanwhile. A Prime keeps the path it was made for.
func Use(p Path) (restore func()) {
	previous := active
	active = min(p, fastest())
	return func() { active = previous }
}

func choose(name string) Path {
	paths := Available()
	if i := slices.IndexFunc(paths, func(p Path) bool { return p.String() == name }); i >= 0 {
		return paths[i]
	}
	if name != "" {
		// Results never depend on the path, so this is no reason to stop.
		fmt.Fprintf(os.Stderr, "warning: QUINTET_FHE=%q is not one of %v here; using %v\n", name, paths, fastest())
	}
	return fastest()
}
