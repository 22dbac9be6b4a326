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

var vectorDecoders = map[Path]decoders{AVX2: {unpackAVX2, uniformAVX2}, AVX512: {unpackAVX512, uniformAVX512}}

// vectorKernels holds those for narrow primes, and then for wide ones.
var vectorKernels = map[Path]*[2]kernels{
	AVX2: {{
		combine: combineAVX2, scale: scaleAVX2, enter: enterAVX2, leave: leaveAVX2,
		addProducts: addProductsNarrowAVX2, setTensor: setTensorNarrowAVX2, addTensor: addTensorNarrowAVX2,
		forwardRadix2: forwardRadix2NarrowAVX2, forwardRadix8: forwardRadix8NarrowAVX2,
		inverseRadix2: inverseRadix2NarrowAVX2, inverseRadix8: inverseRadix8NarrowAVX2,
		inverseLeaves: inverseLeavesNarrowAVX2, forwardLeaves: forwardLeavesNarrowAVX2,
		addLeaves: addLeavesNarrowAVX2, subtractLeaves: subtractLeavesNarrowAVX2,
	}, {
		combine: combineAVX2, scale: scaleAVX2, enter: enterAVX2, leave: leaveAVX2,
		addProducts: addProductsWideAVX2, setTensor: setTensorWideAVX2, addTensor: addTensorWideAVX2,
		forwardRadix2: forwardRadix2WideAVX2, forwardRadix8: forwardRadix8WideAVX2,
		inverseRadix2: inverseRadix2WideAVX2, inverseRadix8: inverseRadix8WideAVX2,
		inverseLeaves: inverseLeavesWideAVX2, forwardLeaves: forwardLeavesWideAVX2,
		addLeaves: addLeavesWideAVX2, subtractLeaves: subtractLeavesWideAVX2,
	}},
	AVX512: {{
		combine: combineAVX512, scale: scaleAVX512, enter: enterAVX512, leave: leaveAVX512,
		addProducts: addProductsNarrowAVX512, setTensor: setTensorNarrowAVX512, addTensor: addTensorNarrowAVX512,
		forwardRadix2: forwardRadix2NarrowAVX512, forwardRadix8: forwardRadix8NarrowAVX512,
		inverseRadix2: inverseRadix2NarrowAVX512, inverseRadix8: inverseRadix8NarrowAVX512,
		inverseLeaves: inverseLeavesNarrowAVX512, forwardLeaves: forwardLeavesNarrowAVX512,
		addLeaves: addLeavesNarrowAVX512, subtractLeaves: subtractLeavesNarrowAVX512,
	}, {
		combine: combineAVX512, scale: scaleAVX512, enter: enterAVX512, leave: leaveAVX512,
		addProducts: addProductsWideAVX512, setTensor: setTensorWideAVX512, addTensor: addTensorWideAVX512,
		forwardRadix2: forwardRadix2WideAVX512, forwardRadix8: forwardRadix8WideAVX512,
		inverseRadix2: inverseRadix2WideAVX512, inverseRadix8: inverseRadix8WideAVX512,
		inverseLeaves: inverseLeavesWideAVX512, forwardLeaves: forwardLeavesWideAVX512,
		addLeaves: addLeavesWideAVX512, subtractLeaves: subtractLeavesWideAVX512,
	}},
}
