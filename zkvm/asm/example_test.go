package asm_test

import (
	"fmt"
	"log"

	"github.com/quintet-chain/quintet/zkvm/asm"
)

func Example() {
	program, err := asm.Assemble(`
		let check = { scalar:-7 add range:8 drop }  # at least 7, and below 263
		string:check call`)
	if err != nil {
		log.Fatal(err)
	}
	text, err := asm.Disassemble(program.Code)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(text)
	// Output:
	// string:{
	//   scalar:-7
	//   add
	//   range:8
	//   drop
	// }
	// call
}
