package vil_test

import (
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/vil"
)

var mnemonics = strings.Fields(`LDL LDV LDD LDR LDM STL STV STR PKV PKL UNPK VPUSH VPOP T LUNION LPUSH LPOP JUPD JADD JFLT
	ADD SUB SSB MUL DIV SQRT MIN MAX VSUM VMIN VMAX IMMS IMML ZEROS ONES POPN SWAP B FOLD`)

type generator struct{ *rand.Rand }

// raw favours the limbs at which carries and corrections happen.
func (g generator) raw() *big.Int {
	limb := func() *big.Int {
		edges := []uint64{0, 0, 1, 1e9, 1e18 - 1, 1e18, 1e18 + 1, 1 << 63, 1<<64 - 1}
		if g.IntN(2) == 0 {
			return new(big.Int).SetUint64(edges[g.IntN(len(edges))])
		}
		return new(big.Int).SetUint64(g.Uint64() >> g.IntN(64))
	}
	x := limb()
	if g.IntN(2) == 0 {
		x.Or(x, new(big.Int).Lsh(limb(), 64))
	}
	return x
}

func (g generator) amount() *big.Int {
	if g.IntN(8) == 0 {
		return g.raw()
	}
	return new(big.Int).SetUint64(g.Uint64())
}

func (g generator) label(n int) *big.Int { return new(big.Int).Lsh(big.NewInt(int64(n)), 62) }

func (g generator) list(kind vil.Kind) modelValue {
	v := modelValue{kind: kind}
	for _, n := range g.Perm(7)[:[]int{0, 2, 4, 4, 4, 4, 4, 7}[g.IntN(8)]] {
		if kind == vil.KindVector {
			v.items = append(v.items, g.amount())
		} else {
			v.items = append(v.items, g.label(n))
		}
	}
	if kind == vil.KindLabels && g.IntN(4) > 0 {
		slices.SortFunc(v.items, (*big.Int).Cmp)
	}
	return v
}

// Slots 0 to 3 hold data, 10 to 12 code, and the slot after each range nothing.
func (g generator) op(name string) modelOp {
	op := modelOp{name: name}
	operands := 1
	switch name {
	case "LDL", "LDV", "STL", "STV":
		op.wide, operands = big.NewInt(g.Int64N(5)), 0
	case "IMMS", "VPUSH":
		op.wide, operands = g.amount(), 0
	case "IMML", "LPUSH":
		op.wide, operands = g.label(g.IntN(9)), 0
	case "UNPK", "VPOP", "LPOP", "SQRT", "VSUM", "VMIN", "VMAX":
		operands = 0
	case "JFLT":
		operands = 2
	case "JUPD", "JADD":
		operands = 3
	case "B", "FOLD":
		op.wide, operands = big.NewInt(10+g.Int64N(4)), 3
	}
	for range operands {
		op.bytes = append(op.bytes, g.IntN(6))
	}
	return op
}

// program extends itself mostly by instructions that the model accepts, and
// returns the model's verdict.
func (g generator) program(m *model, length int) (ops []modelOp, end *model, err error) {
	for len(ops) < length && len(m.stack) < 100 {
		name := mnemonics[g.IntN(len(mnemonics))]
		for range 80 {
			op, next := g.op(name), m.clone()
			if err := next.try(op); err == nil {
				ops, m = append(ops, op), next
				break
			} else if g.IntN(800) == 0 {
				return append(ops, op), next, err
			}
		}
	}
	return ops, m, nil
}

func (v modelValue) real(t *testing.T) vil.Value {
	if v.kind == vil.KindCode {
		return vil.CodeValue(assemble(t, assembly(v.code)).Code)
	}
	var data []byte
	for _, item := range v.items {
		bytes := item.FillBytes(make([]byte, 16))
		slices.Reverse(bytes)
		data = append(data, bytes...)
	}
	value, err := vil.DecodeValue(v.kind, data)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func (m *model) real(t *testing.T) (stack []vil.Value, slots vil.Slots) {
	for _, v := range m.stack {
		stack = append(stack, v.real(t))
	}
	slots = vil.Slots{}
	for id, v := range m.slots {
		slots[vil.NewSlotID(uint64(id))] = v.real(t)
	}
	return stack, slots
}

func (g generator) start(stylus bool) *model {
	m := &model{stylus: stylus, slots: map[int64]modelValue{}, registers: make([]modelValue, 6)}
	for i, kind := range slices.Repeat([]vil.Kind{vil.KindLabels, vil.KindVector}, 2) {
		m.slots[int64(i)] = g.list(kind)
		m.stack = append(m.stack, g.list(kind))
	}
	for id := range int64(3) {
		callee := m.clone()
		callee.push(vil.KindScalar, g.amount())
		code, _, _ := g.program(callee, g.IntN(4))
		m.slots[10+id] = modelValue{kind: vil.KindCode, code: code}
	}
	return m
}

func TestRandomProgramsMatchTheModel(t *testing.T) {
	for _, dialect := range []vil.Dialect{vil.Spec, vil.Stylus} {
		succeeded := map[string]int{}
		for seed := range uint64(800) {
			g := generator{rand.New(rand.NewPCG(seed, uint64(dialect)))}
			start := g.start(dialect == vil.Stylus)
			ops, end, wantErr := g.program(start, 25)
			args, slots := start.real(t)
			stack, err := vil.Run(assemble(t, assembly(ops)), vil.Options{Dialect: dialect, Storage: slots, Args: args})
			wantStack, wantSlots := end.real(t)
			if failed, _ := errors.AsType[*vil.Error](err); !errors.Is(err, wantErr) || err != nil && failed.Line != len(ops) {
				t.Fatalf("%s, seed %d: got %v, want %v\n%s", dialect, seed, err, wantErr, assembly(ops))
			}
			for id, want := range wantSlots {
				if !slots[id].Equal(want) {
					t.Fatalf("%s, seed %d: slot %s is %v, want %v\n%s", dialect, seed, id, slots[id], want, assembly(ops))
				}
			}
			if err == nil && !slices.EqualFunc(stack, wantStack, vil.Value.Equal) {
				t.Fatalf("%s, seed %d: got %v, want %v\n%s", dialect, seed, stack, wantStack, assembly(ops))
			}
			for _, op := range ops[:max(len(ops)-1, 0)] {
				succeeded[op.name]++
			}
		}
		for _, name := range mnemonics {
			if succeeded[name] < 20 {
				t.Errorf("%s: %s succeeded only %d times", dialect, name, succeeded[name])
			}
		}
	}
}

func TestArithmeticMatchesTheModelAtTheEdges(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(1, 2))}
	for _, name := range []string{"ADD", "SUB", "SSB", "MUL", "DIV", "MIN", "MAX", "SQRT"} {
		op := g.op(name)
		for i := range op.bytes {
			op.bytes[i] = 1
		}
		program := assemble(t, assembly([]modelOp{op}))
		for round := range 20_000 {
			a, b := g.raw(), g.raw()
			if round%4 == 0 && b.Sign() > 0 { // land within a unit of the largest result
				limit := new(big.Int).Add(bigMax, big.NewInt(1))
				switch name {
				case "MUL":
					a.Quo(limit.Mul(limit, bigScale), b)
				case "DIV":
					a.Quo(limit.Mul(limit, b), bigScale)
				case "SQRT":
					a.Quo(limit.Mul(b, b), bigScale)
				}
				a.And(a.Add(a, big.NewInt(g.Int64N(3)-1)), bigMax)
			}
			m := &model{stylus: round%3 == 0}
			m.push(vil.KindScalar, b)
			m.push(vil.KindScalar, a)
			options := vil.Options{}
			if options.Args, _ = m.real(t); m.stylus {
				options.Dialect = vil.Stylus
			}
			stack, err := vil.Run(program, options)
			if wantErr := m.try(op); !errors.Is(err, wantErr) || err == nil && !stack[1].Equal(m.stack[1].real(t)) {
				t.Fatalf("%s of raw %v and %v: got %v, %v; want %v, %v", name, a, b, stack, err, m.stack[1].items, wantErr)
			}
		}
	}
}

func TestDisassemblyAssemblesToTheSameBytes(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(3, 4))}
	var ops []modelOp
	for i := range 100 * len(mnemonics) {
		op := g.op(mnemonics[i%len(mnemonics)])
		if op.wide != nil {
			op.wide = g.raw()
			if g.IntN(2) == 0 { // spell something near a ticker
				text := make([]byte, 16)
				for i := range 1 + g.IntN(4) {
					text[i] = "Ax0e1.-+_/ \""[g.IntN(12)]
				}
				op.wide.SetBytes(text)
			}
		}
		for i := range op.bytes {
			op.bytes[i] = g.IntN(256)
		}
		ops = append(ops, op)
	}
	checkRoundTrip(t, assemble(t, assembly(ops)).Code)
}

func TestAmountTextRoundTrips(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(5, 6))}
	for range 5000 {
		raw := g.raw()
		amount, err := vil.AmountFromRaw(raw)
		want := strings.TrimSuffix(strings.TrimRight(decimal(raw), "0"), ".")
		parsed, parseErr := vil.ParseAmount(want)
		if err != nil || parseErr != nil || amount.String() != want || parsed != amount || parsed.Raw().Cmp(raw) != 0 {
			t.Fatalf("raw %v: printed %s, parsed %s, want %s (%v, %v)", raw, amount, parsed, want, err, parseErr)
		}
	}
}
