package vil_test

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/vil"
)

// The model interprets instructions on math/big, by value and without any of
// the machine's buffers, tables or kernels.

type modelValue struct {
	kind  vil.Kind
	items []*big.Int
	code  []modelOp
}

type modelOp struct {
	name  string
	wide  *big.Int
	bytes []int
}

type model struct {
	stylus    bool
	slots     map[int64]modelValue
	stack     []modelValue
	registers []modelValue
	depth     int
}

// failure is the panic with which the model rejects a program.
type failure struct{ err error }

func require(ok bool, err error) {
	if !ok {
		panic(failure{err})
	}
}

var (
	bigScale = big.NewInt(1e18)
	bigMax   = new(big.Int).Sub(new(big.Int).Lsh(big.NewInt(1), 128), big.NewInt(1))
)

func (m model) clone() *model {
	slots := map[int64]modelValue{}
	for id, v := range m.slots {
		slots[id] = v
	}
	m.slots, m.stack, m.registers = slots, slices.Clone(m.stack), slices.Clone(m.registers)
	return &m
}

func (m *model) try(op modelOp) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = r.(failure).err
		}
	}()
	m.step(op)
	return nil
}

func (m *model) push(kind vil.Kind, items ...*big.Int) {
	m.stack = append(m.stack, modelValue{kind: kind, items: items})
}

func (m *model) at(position int, kinds ...vil.Kind) modelValue {
	require(position < len(m.stack), vil.ErrStackUnderflow)
	v := m.stack[len(m.stack)-1-position]
	require(len(kinds) == 0 || slices.Contains(kinds, v.kind), vil.ErrType)
	return v
}

func (m *model) pop(n int) []modelValue {
	require(n <= len(m.stack), vil.ErrStackUnderflow)
	popped := slices.Clone(m.stack[len(m.stack)-n:])
	m.stack = m.stack[:len(m.stack)-n]
	return popped
}

func (m *model) setTop(items []*big.Int) { m.push(m.pop(1)[0].kind, items...) }

func (m *model) load(id *big.Int, kind vil.Kind) modelValue {
	v, ok := m.slots[id.Int64()]
	require(ok, vil.ErrMissingSlot)
	require(m.stylus || v.kind == kind, vil.ErrType)
	v.kind = kind
	return v
}

func elementOf(kind vil.Kind) vil.Kind {
	return map[vil.Kind]vil.Kind{vil.KindVector: vil.KindScalar, vil.KindLabels: vil.KindLabel}[kind]
}

func (m *model) step(op modelOp) {
	list := vil.KindVector
	if slices.Contains([]string{"LDL", "STL", "PKL", "LPUSH", "LPOP"}, op.name) {
		list = vil.KindLabels
	}
	switch op.name {
	case "LDL", "LDV":
		m.stack = append(m.stack, m.load(op.wide, list))
	case "STL", "STV":
		m.slots[op.wide.Int64()] = m.at(0, list)
		m.pop(1)
	case "LDD":
		m.stack = append(m.stack, m.at(op.bytes[0]))
	case "LDR", "LDM":
		r := op.bytes[0]
		require(r < len(m.registers) && m.registers[r].kind != 0, vil.ErrRegister)
		m.stack = append(m.stack, m.registers[r])
		if op.name == "LDM" {
			m.registers[r] = modelValue{}
		}
	case "STR":
		require(op.bytes[0] < len(m.registers), vil.ErrRegister)
		m.registers[op.bytes[0]] = m.pop(1)[0]
	case "PKV", "PKL":
		var items []*big.Int
		for _, v := range m.pop(op.bytes[0]) {
			require(v.kind == elementOf(list), vil.ErrType)
			items = append(items, v.items[0])
		}
		m.push(list, items...)
	case "UNPK":
		v := m.at(0, vil.KindVector, vil.KindLabels)
		m.pop(1)
		for _, item := range v.items {
			m.push(elementOf(v.kind), item)
		}
	case "VPUSH", "LPUSH":
		m.setTop(append(slices.Clone(m.at(0, list).items), op.wide))
	case "VPOP", "LPOP":
		items := m.at(0, list).items
		require(len(items) > 0, vil.ErrLength)
		m.setTop(items[:len(items)-1])
		if m.stylus {
			m.push(elementOf(list), items[len(items)-1])
		}
	case "T":
		m.transpose(op.bytes[0])
	case "LUNION":
		all := slices.Concat(m.ascending(0), m.ascending(op.bytes[0]))
		slices.SortFunc(all, (*big.Int).Cmp)
		m.setTop(slices.CompactFunc(all, func(a, b *big.Int) bool { return a.Cmp(b) == 0 }))
	case "JUPD", "JADD", "JFLT":
		m.join(op)
	case "SQRT":
		var roots []*big.Int
		for _, x := range m.at(0, vil.KindScalar, vil.KindVector).items {
			root := new(big.Int).Sqrt(new(big.Int).Mul(x, bigScale))
			if m.stylus {
				root.Sub(root, new(big.Int).Mod(root, big.NewInt(1e9)))
			}
			roots = append(roots, root)
		}
		m.setTop(roots)
	case "VSUM", "VMIN", "VMAX":
		result := new(big.Int)
		if op.name == "VMIN" {
			result = bigMax
		}
		for _, x := range m.at(0, vil.KindVector).items {
			result = modelArithmetic(strings.Replace(op.name[1:], "SUM", "ADD", 1), result, x)
		}
		if m.stylus {
			m.pop(1)
		}
		m.push(vil.KindScalar, result)
	case "IMMS":
		m.push(vil.KindScalar, op.wide)
	case "IMML":
		m.push(vil.KindLabel, op.wide)
	case "ZEROS", "ONES":
		item := map[string]*big.Int{"ZEROS": new(big.Int), "ONES": bigScale}[op.name]
		m.push(vil.KindVector, slices.Repeat([]*big.Int{item}, len(m.at(op.bytes[0], vil.KindVector, vil.KindLabels).items))...)
	case "POPN":
		m.pop(op.bytes[0])
	case "SWAP":
		top := len(m.stack) - 1
		m.stack[top], m.stack[top-op.bytes[0]] = m.at(op.bytes[0]), m.at(0)
	case "B", "FOLD":
		m.call(op)
	default:
		m.arithmetic(op)
	}
}

func modelArithmetic(name string, a, b *big.Int) *big.Int {
	r := new(big.Int)
	switch name {
	case "ADD":
		r.Add(a, b)
	case "SUB":
		r.Sub(a, b)
	case "SSB":
		r = modelArithmetic("MAX", r.Sub(a, b), new(big.Int))
	case "MUL":
		r.Quo(r.Mul(a, b), bigScale)
	case "DIV":
		require(b.Sign() != 0, vil.ErrDivisionByZero)
		r.Quo(r.Mul(a, bigScale), b)
	case "MIN":
		r = slices.MinFunc([]*big.Int{a, b}, (*big.Int).Cmp)
	case "MAX":
		r = slices.MaxFunc([]*big.Int{a, b}, (*big.Int).Cmp)
	default:
		panic("the model lacks " + name)
	}
	require(r.Sign() >= 0 && r.Cmp(bigMax) <= 0, vil.ErrOverflow)
	return r
}

func (m *model) arithmetic(op modelOp) {
	a, b := m.at(0, vil.KindScalar, vil.KindVector), m.at(op.bytes[0], vil.KindScalar, vil.KindVector)
	if b.kind == vil.KindScalar {
		b.items = slices.Repeat(b.items, len(a.items))
	} else {
		require(a.kind == vil.KindVector, vil.ErrType)
	}
	require(len(a.items) == len(b.items), vil.ErrLength)
	var results []*big.Int
	for i := range a.items {
		results = append(results, modelArithmetic(op.name, a.items[i], b.items[i]))
	}
	m.setTop(results)
}

func (m *model) transpose(height int) {
	require(height > 0, vil.ErrLength)
	if height == 1 {
		m.step(modelOp{name: "UNPK"})
		return
	}
	rows := m.pop(height)
	columns := make([][]*big.Int, len(rows[0].items))
	for _, row := range rows {
		require(row.kind == vil.KindVector, vil.ErrType)
		require(len(row.items) == len(columns), vil.ErrLength)
		for j, item := range row.items {
			columns[j] = append(columns[j], item)
		}
	}
	for _, column := range columns {
		m.push(vil.KindVector, column...)
	}
}

func indexOf(items []*big.Int, x *big.Int) int {
	return slices.IndexFunc(items, func(y *big.Int) bool { return x.Cmp(y) == 0 })
}

func requireDistinct(labels []*big.Int) {
	for i, label := range labels {
		require(indexOf(labels, label) == i, vil.ErrLabelOrder)
	}
}

func (m *model) ascending(position int) []*big.Int {
	labels := m.at(position, vil.KindLabels).items
	require(slices.IsSortedFunc(labels, (*big.Int).Cmp), vil.ErrLabelOrder)
	requireDistinct(labels)
	return labels
}

func (m *model) join(op modelOp) {
	positions := op.bytes[len(op.bytes)-2:]
	a := slices.Clone(m.at(0, vil.KindVector).items)
	labelsA := m.at(positions[0], vil.KindLabels).items
	require(len(a) == len(labelsA), vil.ErrLength)
	var b []*big.Int
	if op.name != "JFLT" {
		b = m.at(op.bytes[0], vil.KindVector).items
	}
	labelsB := m.at(positions[1], vil.KindLabels).items
	require(op.name == "JFLT" || len(b) == len(labelsB), vil.ErrLength)
	requireDistinct(labelsA)
	requireDistinct(labelsB)
	var found []int
	for _, label := range labelsB {
		if i := indexOf(labelsA, label); i >= 0 {
			found = append(found, i)
		}
	}
	require(slices.IsSorted(found), vil.ErrLabelOrder)
	require(!m.stylus || len(found) == len(labelsB), vil.ErrMissingLabel)
	var kept []*big.Int
	for _, i := range found {
		switch j := indexOf(labelsB, labelsA[i]); op.name {
		case "JUPD":
			a[i] = b[j]
		case "JADD":
			a[i] = modelArithmetic("ADD", a[i], b[j])
		}
		kept = append(kept, a[i])
	}
	if op.name == "JFLT" {
		a = kept
	}
	m.setTop(a)
}

func (m *model) call(op modelOp) {
	var items modelValue
	if op.name == "FOLD" {
		items = m.at(0, vil.KindVector, vil.KindLabels)
		m.pop(1)
	}
	require(m.depth < vil.MaxCallDepth, vil.ErrCallDepth)
	callee := model{m.stylus, m.slots, m.pop(op.bytes[0]), make([]modelValue, op.bytes[2]), m.depth + 1}
	body := m.load(op.wide, vil.KindCode).code
	rounds := len(items.items)
	if op.name == "B" {
		rounds = 1
	}
	for i := range rounds {
		if op.name == "FOLD" {
			callee.push(elementOf(items.kind), items.items[i])
		}
		for _, op := range body {
			callee.step(op)
		}
	}
	m.stack = append(m.stack, callee.pop(op.bytes[1])...)
}

func decimal(raw *big.Int) string { return new(big.Rat).SetFrac(raw, bigScale).FloatString(18) }

func assembly(ops []modelOp) string {
	var text strings.Builder
	for _, op := range ops {
		text.WriteString(op.name)
		if op.name == "IMMS" || op.name == "VPUSH" {
			text.WriteString(" " + decimal(op.wide))
		} else if op.wide != nil {
			text.WriteString(" " + op.wide.String())
		}
		for _, b := range op.bytes {
			fmt.Fprint(&text, " ", b)
		}
		text.WriteString("\n")
	}
	return text.String()
}
