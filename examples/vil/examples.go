// Package vilexamples holds VIL programs that run an index fund, and generates
// markets for them. The programs work in both dialects; docs/vil.md describes
// them and their slots.
package vilexamples

import (
	"embed"
	"fmt"
	"io/fs"
	"path"
	"strings"

	"github.com/quintet-chain/quintet/vil"
)

// Files holds the programs, their subroutines under lib/, and as CSV the
// result of NewMarket(150, 50).
//
//go:embed *.vil lib/*.vil *.csv *.txtar
var Files embed.FS

// Program assembles an example, such as "buy" or "lib/solve_bid".
func Program(name string) (vil.Program, error) {
	text, err := Files.ReadFile(name + ".vil")
	if err != nil {
		return vil.Program{}, fmt.Errorf("no VIL example is named %q", name)
	}
	return vil.Assemble(string(text), nil)
}

// Library returns the subroutines, in the slots where the programs call them.
func Library() (vil.Slots, error) {
	files, err := fs.Glob(Files, "lib/*.vil")
	if err != nil {
		return nil, err
	}
	slots := vil.Slots{}
	for _, file := range files {
		name := strings.TrimSuffix(file, ".vil")
		program, err := Program(name)
		if err != nil {
			return nil, err
		}
		slots[Slot(path.Base(name))] = vil.CodeValue(program.Code)
	}
	return slots, nil
}

// Slot returns the id of a slot that the examples name, such as "quote". It
// panics if the name cannot be a slot's.
func Slot(name string) vil.SlotID {
	id, err := vil.ParseSlotID(name)
	if err != nil {
		panic(err)
	}
	return id
}

// Order returns the arguments of "buy" or "sell" that add an amount to the
// order and execute up to maxSize of collateral.
func Order(added, maxSize uint64) []vil.Value {
	return []vil.Value{
		vil.ScalarValue(vil.NewAmount(added)), vil.ScalarValue(vil.Amount{}), vil.ScalarValue(vil.NewAmount(maxSize)),
	}
}
