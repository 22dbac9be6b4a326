// Command gen writes the amd64 assembly of the rns package, and its Go
// declarations. Run it with "make generate-rns". It is a module of its own so
// that avo is no dependency of Quintet.
package main

import (
	"flag"
	"log"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	part := flag.String("part", "", "avx2 or avx512")
	flag.Parse()
	ConstraintExpr("!purego")
	s, ok := map[string]isa{"avx2": avx2{}, "avx512": avx512{}}[*part]
	if !ok {
		log.Fatalf("unknown part %q", *part)
	}
	unpackKernel(s)
	uniformKernel(s)
	pointwiseKernels(s)
	for _, w := range []width{narrow, wide} {
		productKernels(s, w)
		transformKernels(s, w)
	}
	Generate()
}

// readAhead is how many bytes ahead a loop asks for its limbs, which seldom are in cache.
const readAhead = 1024

func address(name string) Mem {
	parameter, err := Param(name).Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return parameter.Addr
}

func pointer(name string) Mem { return Mem{Base: Load(Param(name), GP64())} }

func slice(name string) Mem { return Mem{Base: Load(Param(name).Base(), GP64())} }

func length(name string) reg.Register { return Load(Param(name).Len(), GP64()) }

func advance(m Mem, bytes int) { ADDQ(U32(bytes), m.Base) }

// countDown runs body and takes step from count, until nothing is left.
func countDown(label string, count reg.Register, step int, body func()) {
	Label(label)
	body()
	SUBQ(U32(step), count)
	JG(LabelRef(label))
}

func finish() {
	VZEROUPPER()
	RET()
}
