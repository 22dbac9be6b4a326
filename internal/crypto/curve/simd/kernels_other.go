//go:build !amd64 || purego

package simd

func fastest() Path { return Portable }

// These stand in for the assembly, on paths that this build never chooses.

const noKernel = "simd: no assembly in this build"

func addAVX2(_, _, _ *Field)                               { panic(noKernel) }
func addIFMA(_, _, _ *Field)                               { panic(noKernel) }
func subAVX2(_, _, _ *Field)                               { panic(noKernel) }
func subIFMA(_, _, _ *Field)                               { panic(noKernel) }
func mulAVX2(_, _, _ *Field)                               { panic(noKernel) }
func mulIFMA(_, _, _ *Field)                               { panic(noKernel) }
func squareAVX2(_, _ *Field, _ int)                        { panic(noKernel) }
func squareIFMA(_, _ *Field, _ int)                        { panic(noKernel) }
func reduceAVX2(_, _ *Field)                               { panic(noKernel) }
func reduceIFMA(_, _ *Field)                               { panic(noKernel) }
func assignAVX2(_, _ *Field, _ *Mask)                      { panic(noKernel) }
func assignIFMA(_, _ *Field, _ *Mask)                      { panic(noKernel) }
func addPointsIFMA(_, _, _ *Point)                         { panic(noKernel) }
func doubleIFMA(_ *Point, _ int)                           { panic(noKernel) }
func lookupIFMA(_ *Point, _ *table, _ *digits)             { panic(noKernel) }
func loadBucketsIFMA(_ *Point, _ *bucketRow)               { panic(noKernel) }
func fillBucketsIFMA(_ *bucketRow, _ []Affine, _ []digits) { panic(noKernel) }
func addPicksIFMA(_ *Point, _ *Affine, _ []picks)          { panic(noKernel) }
func addPreparedAVX2(_, _ *Point, _ *addend, _ *Field)     { panic(noKernel) }
func fillBucketsAVX2(_ *bucketRow, _ []Affine, _ []digits) { panic(noKernel) }
func gatherAVX2(_ *Point, _ *[Lanes]*single)               { panic(noKernel) }
func scatterAVX2(_ *Point, _ *[Lanes]*single)              { panic(noKernel) }
func pickAVX2(_ *addend, _ *Affine, _, _ *picks)           { panic(noKernel) }

func selectAVX2(_ *[Lanes]Affine, _ *[secretEntries]Affine, _ *[Lanes]uint32) { panic(noKernel) }
