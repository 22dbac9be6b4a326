//go:build !amd64 || purego

package curve

// These stand in for the assembly, on a path that this build never chooses.

const noKernel = "curve: no assembly in this build"

func mulVecIFMA(_, _, _ []Scalar)            { panic(noKernel) }
func scaleIFMA(_, _ []Scalar, _ *Scalar)     { panic(noKernel) }
func addScaledIFMA(_, _ []Scalar, _ *Scalar) { panic(noKernel) }
