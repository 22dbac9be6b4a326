package vil_test

import (
	"fmt"
	"log"

	"github.com/quintet-chain/quintet/vil"
)

func ExampleRun() {
	program, err := vil.Assemble("IMMS rate  LDV 1  MUL 1  STV 2", map[string]string{"rate": "1.05"})
	if err != nil {
		log.Fatal(err)
	}
	slots := vil.Slots{vil.NewSlotID(1): vil.VectorValue(vil.NewAmount(100), vil.NewAmount(30))}
	stack, err := vil.Run(program, vil.Options{Storage: slots})
	fmt.Println(slots[vil.NewSlotID(2)], stack, err)
	// Output: [105 31.5] [1.05] <nil>
}

func ExampleDisassemble() {
	program, err := vil.Assemble(`ldv "prices"  str _Prices`, nil)
	if err != nil {
		log.Fatal(err)
	}
	text, _ := vil.Disassemble(program.Code)
	fmt.Print(text)
	// Output:
	// LDV "prices"
	// STR R0
}
