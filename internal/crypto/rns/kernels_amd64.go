//go:build !purego

package rns

import "golang.org/x/sys/cpu"

func fastest() Path {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA:
		return Portable
	case x.HasAVX512F && x.HasAVX512DQ:
		return AVX512
	default:
		return AVX2
	}
}

var vectorKernels = map[Path]*kernels{
	AVX2: {
		combine: combineAVX2, scale: scaleAVX2, addProducts: addProductsAVX2, enter: enterAVX2, leave: leaveAVX2,
		narrow: [2]passes{
			{forwardRadix2NarrowAVX2, forwardRadix8NarrowAVX2, forwardLeavesNarrowAVX2},
			{inverseRadix2NarrowAVX2, inverseRadix8NarrowAVX2, inverseLeavesNarrowAVX2},
		},
		wide: [2]passes{
			{forwardRadix2WideAVX2, forwardRadix8WideAVX2, forwardLeavesWideAVX2},
			{inverseRadix2WideAVX2, inverseRadix8WideAVX2, inverseLeavesWideAVX2},
		},
	},
	AVX512: {
		combine: combineAVX512, scale: scaleAVX512, addProducts: addProductsAVX512, enter: enterAVX512, leave: leaveAVX512,
		narrow: [2]passes{
			{forwardRadix2NarrowAVX512, forwardRadix8NarrowAVX512, forwardLeavesNarrowAVX512},
			{inverseRadix2NarrowAVX512, inverseRadix8NarrowAVX512, inverseLeavesNarrowAVX512},
		},
		wide: [2]passes{
			{forwardRadix2WideAVX512, forwardRadix8WideAVX512, forwardLeavesWideAVX512},
			{inverseRadix2WideAVX512, inverseRadix8WideAVX512, inverseLeavesWideAVX512},
		},
	},
}
