package bench

import (
	"cmp"
	"encoding/binary"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/vil"
)

// vilLoop is a program that loads its inputs and then repeats a body.
type vilLoop struct {
	op, setup, body string
	sizes           []int
}

var (
	vilFlat    = []int{0}
	vilLengths = []int{1, 150, 1 << 16}
	// Work this light is slowest on vectors that outgrow the processor's caches.
	vilUncached = []int{1, 150, 1 << 20}
	vilCounts   = []int{2, 255}
)

// The parameter n is the size, and the slots are those of vilInput.
var vilLoops = []vilLoop{
	{"decode", "", `LDV "wide" POPN 1`, vilLengths[1:]},
	{"join_unsorted", `LDL "shuffled" LDV "wide"`, "JFLT 1 1", []int{9, 150}},
	{"ldl", "", `LDL "left" POPN 1`, vilFlat},
	{"ldv", "", `LDV "wide" POPN 1`, vilFlat},
	{"ldd", `LDV "wide"`, "LDD 0 POPN 1", vilUncached},
	{"ldr", `LDV "wide" STR R0`, "LDR R0 POPN 1", vilUncached},
	{"ldm", "PKV 0", "STR R0 LDM R0", vilFlat},
	{"stl", `LDL "left"`, "LDD 0 STL 1", vilLengths},
	{"stv", `LDV "wide"`, "LDD 0 STV 1", vilLengths},
	{"str", "PKV 0", "STR R0 LDM R0", vilFlat},
	{"pkv", `LDV "wide"`, "UNPK PKV n", vilCounts},
	{"pkl", `LDL "left"`, "UNPK PKL n", vilCounts},
	{"unpk", `LDV "wide"`, `LDD 0 B "unpack" 1 0 0`, vilLengths},
	{"vpush", `LDV "wide"`, "LDD 0 VPUSH 1 POPN 1", []int{4, 1 << 16}},
	{"vpop", "PKV 0", "VPUSH 1 VPOP", vilFlat},
	{"t", `LDV "wide"`, `LDD 0 LDD 0 B "transpose" 2 0 0`, vilLengths},
	{"lunion", `LDL "left" LDL "right"`, "LDD 0 LUNION 2 POPN 1", vilLengths},
	{"lpush", `LDL "left"`, "LDD 0 LPUSH 1 POPN 1", []int{4, 1 << 16}},
	{"lpop", "PKL 0", "LPUSH 1 LPOP", vilFlat},
	{"jupd", `LDL "left" LDL "right" LDV "wide"`, "JUPD 0 1 2", vilLengths},
	{"jadd", `LDL "left" LDL "right" ZEROS 0`, "JADD 0 1 2", vilLengths},
	{"jflt", `LDL "left" LDL "right" LDV "wide"`, "LDD 0 JFLT 2 3 POPN 1", vilLengths},
	{"add", `LDV "narrow" LDV "wide"`, "ADD 1", vilUncached},
	{"sub", `LDV "narrow" LDV "wide"`, "SUB 1", vilUncached},
	{"ssb", `LDV "narrow" LDV "wide"`, "SSB 1", vilUncached},
	{"mul", `LDV "wide" ONES 0 SWAP 1`, "MUL 1", vilLengths},
	{"div", `LDV "narrow" LDV "wide"`, "LDD 0 DIV 2 POPN 1", vilLengths},
	{"sqrt", `LDV "wide"`, "LDD 0 SQRT POPN 1", []int{1, 150, 1 << 12}},
	{"min", `LDV "narrow" LDV "wide"`, "MIN 1", vilLengths},
	{"max", `LDV "narrow" LDV "wide"`, "MAX 1", vilLengths},
	{"vsum", `LDV "narrow"`, "VSUM POPN 1", vilLengths},
	{"vmin", `LDV "wide"`, "VMIN POPN 1", vilLengths},
	{"vmax", `LDV "wide"`, "VMAX POPN 1", vilLengths},
	{"imms", "", strings.Repeat("IMMS 1 ", 8) + "POPN 8", vilFlat},
	{"imml", "", strings.Repeat("IMML 1 ", 8) + "POPN 8", vilFlat},
	{"zeros", `LDV "wide"`, "ZEROS 0 POPN 1", vilLengths},
	{"ones", `LDV "wide"`, "ONES 0 POPN 1", vilLengths},
	{"popn", `LDV "wide"`, "LDD 0 UNPK POPN n", vilCounts},
	{"swap", "PKV 0 PKV 0", "SWAP 1", vilFlat},
	{"b", "", `B "nothing" 0 0 n`, []int{0, 255}},
	{"fold", `LDV "wide"`, `LDD 0 FOLD "nothing" 0 0 0`, vilLengths},
	{"fold", `LDV "wide"`, `LDD 0 FOLD "nothing" 0 0 45`, vilLengths[2:]},
}

func vilCases() []Case {
	var cases []Case
	for _, loop := range vilLoops {
		for _, size := range loop.sizes {
			// Enough rounds to outweigh the set-up.
			rounds := min(max(200_000/(size+1), 16), 1000)
			cases = append(cases, vilCase(loop.op, size, `B "main" 0 0 1`, loop.setup+strings.Repeat(" "+loop.body, rounds)))
		}
	}
	return append(cases,
		// Each copy stays, so that it needs a buffer of its own.
		vilCase("memory", 1, `B "main" 0 0 0`, `LDV "wide"`+strings.Repeat(" LDD 0", 20_000)),
		vilCase("memory", 1<<16, `B "main" 0 0 0`, `LDV "wide"`+strings.Repeat(" LDD 0", 100)),
		vilCase("result", 16, `LDV "many" UNPK`, ""),
		vilCase("result", 1<<16, `LDV "wide"`, ""),
		vilCase("join_unsorted", vil.MaxUnsortedLabels, `LDL "shuffled" LDV "wide" JFLT 1 1 POPN 2`, ""),
		vilCase("run", 0, "", ""),
		vilParseCase(16), vilParseCase(vil.MaxCodeBytes), vilFormatCase(1), vilFormatCase(1000))
}

// vilParseCase has the most instructions and lines for its size.
func vilParseCase(instructions int) Case {
	return Case{Op: gas.Named("vil.parse"), Size: 2 * instructions, Prepare: func() (Workload, error) {
		program, err := vil.Assemble(strings.Repeat("SQRT\n", instructions), nil)
		data := program.Encode()
		return func(meter *gas.Meter) error {
			_, err := vil.DecodeProgram(data, meter)
			return err
		}, err
	}}
}

// vilFormatCase writes labels for a policy, as a vault does. This one looks
// like a ticker but reads as a number, which takes longest to tell.
func vilFormatCase(n int) Case {
	op := gas.Named("vil.format")
	return Case{Op: op, Size: n, Prepare: func() (Workload, error) {
		labels, err := vil.DecodeValue(vil.KindLabels, []byte(strings.Repeat("1e11111111111111", n)))
		return func(meter *gas.Meter) error {
			err := meter.Charge(op, uint64(n))
			labels.Strings()
			return err
		}, err
	}}
}

func vilCase(op string, size int, text, main string) Case {
	return Case{Op: gas.Named("vil." + op), Size: size, Prepare: func() (Workload, error) {
		slots, err := vilInput(size, text, main)
		if err != nil {
			return nil, err
		}
		program, err := vil.Assemble(text, nil)
		return func(meter *gas.Meter) error {
			_, err := vil.Run(program, vil.Options{Storage: slots, Meter: meter})
			return err
		}, err
	}}
}

// vilInput returns lists of n items: amounts of 127 bits and of 65, which make
// the longest divisions; ascending labels that interleave at random; and labels
// in no order.
func vilInput(n int, text, main string) (vil.Slots, error) {
	random := rand.New(rand.NewPCG(uint64(n), 0))
	words := func(n int, item func(i uint64) (lo, hi uint64)) []byte {
		data := make([]byte, 0, 16*n)
		for i := range uint64(n) {
			lo, hi := item(i)
			data = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(data, lo), hi)
		}
		return data
	}
	wide := func(uint64) (lo, hi uint64) { return random.Uint64(), 1<<62 | random.Uint64()>>2 }
	narrow := func(uint64) (lo, hi uint64) { return random.Uint64(), 1 }
	ascending := func(i uint64) (lo, hi uint64) { return 8*i + random.Uint64N(8), 1 }
	slots := vil.Slots{}
	var failure error
	put := func(name string, kind vil.Kind, data []byte) {
		id, idErr := vil.ParseSlotID(name)
		value, err := vil.DecodeValue(kind, data)
		slots[id], failure = value, cmp.Or(failure, idErr, err)
	}
	for _, list := range []struct {
		name   string
		kind   vil.Kind
		length int
		item   func(i uint64) (lo, hi uint64)
	}{
		{"wide", vil.KindVector, n, wide}, {"many", vil.KindVector, 200, wide}, {"narrow", vil.KindVector, n, narrow},
		{"left", vil.KindLabels, n, ascending}, {"right", vil.KindLabels, n, ascending}, {"shuffled", vil.KindLabels, n, wide},
	} {
		if strings.Contains(text+main, list.name) {
			put(list.name, list.kind, words(list.length, list.item))
		}
	}
	for name, text := range map[string]string{"main": main, "nothing": "", "unpack": "UNPK", "transpose": "T 2"} {
		program, err := vil.Assemble(text, map[string]string{"n": strconv.Itoa(n)})
		put(name, vil.KindCode, program.Code)
		failure = cmp.Or(failure, err)
	}
	return slots, failure
}
