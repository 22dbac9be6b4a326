// Package simd computes on eight field elements or curve points at once.
//
// There is one memory layout and one set of algorithms. Only the kernels
// underneath differ by processor, and each has a plain Go twin that gives the
// same results, often a lane at a time. Every exported function is constant time
// unless its name says VarTime.
package simd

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
	IFMA
)

func (p Path) String() string { return [...]string{"portable", "avx2", "ifma"}[p] }

var active = choose(os.Getenv("QUINTET_CURVE"))

// Active returns the path in use.
func Active() Path { return active }

// Available lists the paths that this build and processor can run, slowest first.
func Available() []Path { return []Path{Portable, AVX2, IFMA}[:fastest()+1] }

// Use switches to one of the available paths. It is for tests, and nothing else
// may be computing meanwhile.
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
		fmt.Fprintf(os.Stderr, "warning: QUINTET_CURVE=%q is not one of %v here; using %v\n", name, paths, fastest())
	}
	return fastest()
}
