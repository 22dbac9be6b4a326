// Command gen writes the amd64 assembly of the curve and transcript packages.
// Run it with "make generate-curve". It is a module of its own so that avo is no
// dependency of Quintet.
//
// The kernels' Go declarations, with their real types, are written by hand beside
// the output. Only the sizes and names of parameters matter here.
package main

import (
	"flag"
	"fmt"
	"log"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	part := flag.String("part", "", "avx2, ifma, scalar or keccak")
	flag.Parse()
	ConstraintExpr("!purego")
	switch *part {
	case "avx2":
		fieldKernels(avx2)
		narrowPointKernels()
		moveKernels()
	case "ifma":
		fieldKernels(ifma)
		pointKernels()
	case "scalar":
		scalarKernels()
	case "keccak":
		keccakKernel()
	default:
		log.Fatalf("unknown part %q", *part)
	}
	Generate()
}

// isa hides the differences between 256-bit and 512-bit instructions.
type isa struct {
	name     string
	size     int // of a register, in bytes
	register func() reg.VecVirtual
	move     func(from, to Op)
	and, xor func(a, b, to Op)
}

var (
	avx2 = isa{"AVX2", 32, YMM, VMOVDQU, VPAND, VPXOR}
	ifma = isa{
		"IFMA", 64, ZMM,
		func(from, to Op) { VMOVDQU64(from, to) },
		func(a, b, to Op) { VPANDQ(a, b, to) },
		func(a, b, to Op) { VPXORQ(a, b, to) },
	}
)

// apply emits a two-operand instruction into a new register. As everywhere in
// Go's assembly, the operands are in reverse: apply(VPSUBQ, b, a) is a - b.
func (s isa) apply(instruction func(...Op), b, a Op) Op {
	to := s.register()
	instruction(b, a, to)
	return to
}

func (s isa) shiftLeft(a Op, n int) Op  { return s.apply(VPSLLQ, U8(n), a) }
func (s isa) shiftRight(a Op, n int) Op { return s.apply(VPSRLQ, U8(n), a) }

func (s isa) copy(from Op) Op {
	to := s.register()
	s.move(from, to)
	return to
}

// inRegister loads a if it is in memory.
func (s isa) inRegister(a Op) Op {
	if IsMem(a) {
		return s.copy(a)
	}
	return a
}

// zero returns a cleared 512-bit register. Its source is a fixed one, because avo
// would take a new register that is read to be live from the function's start.
func zero() Op { return ifma.apply(VPXORQ, reg.Z31, reg.Z31) }

func (s isa) broadcast(from Mem) Op {
	to := s.register()
	VPBROADCASTQ(from, to)
	return to
}

var constants = map[uint64]Mem{}

func (s isa) constant(value uint64) Op {
	if _, ok := constants[value]; !ok {
		constants[value] = ConstData(fmt.Sprintf("x%x", value), U64(value))
	}
	return s.broadcast(constants[value])
}

// scratch returns stack memory that is aligned to cache lines.
func scratch(size int) Mem {
	base := GP64()
	LEAQ(AllocLocal(size+64).Offset(63), base)
	ANDQ(I32(-64), base)
	return Mem{Base: base}
}

func pointer(name string) Mem { return Mem{Base: Load(Param(name), GP64())} }

func slice(name string) Mem { return Mem{Base: Load(Param(name).Base(), GP64())} }

func advance(m Mem, bytes int) { ADDQ(U32(bytes), m.Base) }

var loops int

// repeat runs body count times; count must be at least 1.
func repeat(count reg.Register, body func()) {
	loops++
	label := fmt.Sprint("loop", loops)
	Label(label)
	body()
	DECQ(count)
	JNZ(LabelRef(label))
}

func finish() {
	VZEROUPPER()
	RET()
}
