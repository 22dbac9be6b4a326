package rholang_test

import (
	"fmt"
	"log"

	"github.com/quintet-chain/quintet/rholang"
)

// A contract that one deploy leaves in a space answers the next.
func Example() {
	space := rholang.NewMemorySpace()
	for _, text := range []string{
		`contract @"double"(@n, reply) = { reply!(2 * n) }`,
		"new stdout(`rho:io:stdout`) in { @\"double\"!(21, *stdout) }",
	} {
		program, err := rholang.Compile(text, nil)
		if err != nil {
			log.Fatal(err)
		}
		result, err := rholang.Run(program, rholang.Options{Space: space})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.Stdout)
	}
	// Output:
	// []
	// [42]
}

func ExampleDisassemble() {
	program, err := rholang.Compile("new c in { for (@x <- c) { c!(x + 1) } | c!(5) }", nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(rholang.Disassemble(program))
	// Output:
	// block 0 (parameters 2, captures 0)
	//      0  ALLOC_LOCAL 1                            ; line 1
	//      1  NAME_CREATE
	//      2  STORE_LOCAL 2
	//      3  LOAD_LOCAL 2
	//      4  PATTERN [x0]
	//      5  COPY 2
	//      6  CONTINUATION_STORE block 1
	//      7  CONSUME 1
	//      8  LOAD_LOCAL 2
	//      9  PUSH_INT 5
	//     10  PRODUCE 1
	//
	// block 1 (parameters 1, captures 1)
	//      0  LOAD_LOCAL 1                             ; line 1
	//      1  LOAD_LOCAL 0
	//      2  PUSH_INT 1
	//      3  ADD
	//      4  PRODUCE 1
}
