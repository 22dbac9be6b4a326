package policy

import (
	"context"
	"encoding/binary"
	"log/slog"
	"runtime"
	"slices"
	"sync"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
)

// native is the third tier: machine code, by way of WebAssembly, for the tests
// on fields and the flow between them, which is where a large set spends its
// time. At any other node it stops, the closures go on, and they hand back at
// the next entry. Its memory holds a header and then a cell for each field.
type native struct {
	isEntry []bool   // by node
	texts   []string // the strings that it compares with, sorted

	mu       sync.Mutex // guards the instance
	function api.Function
	memory   []byte
	argument [1]uint64
}

// The layout of the memory, in bytes.
const (
	stepsAddress     = 0 // 64 bits
	allowedByAddress = 8 // 32 bits
	headerSize       = 16
	cellSize         = 32
)

// A cell is four 64-bit words: the field's integer, bit or rank, and then for
// each of the three kinds 0 if the field has that kind, or else mismatchSteps.
// A test adds the word of the kind that it needs to the steps, so checking
// types takes no branch: a wrong one shows in the total.
const mismatchSteps = 1 << 40

// worthwhileRun is how many nodes it takes to win back the cost of a call.
const worthwhileRun = 32

// Where wazero has no compiler it interprets, which is slow but still right.
var wasmRuntime = sync.OnceValue(func() wazero.Runtime { return wazero.NewRuntime(context.Background()) })

// compileNative returns nil, leaving the set to its closures, if it has no run
// of at least leastRun suitable nodes or if the compiler fails.
func compileNative(s *Set, leastRun int) (machine *native) {
	defer func() {
		if cause := recover(); cause != nil {
			slog.Warn("compiling a policy to native code", "panic", cause)
			machine = nil
		}
	}()
	g := newGenerator(s, leastRun)
	if !slices.Contains(g.isEntry, true) {
		return nil
	}
	ctx := context.Background()
	module, err := wasmRuntime().InstantiateWithConfig(ctx, g.module(), wazero.NewModuleConfig().WithName(""))
	if err != nil {
		slog.Warn("compiling a policy to native code", "error", err)
		return nil
	}
	machine = &native{isEntry: g.isEntry, texts: g.texts, function: module.ExportedFunction(entryName)}
	machine.memory, _ = module.Memory().Read(0, module.Memory().Size()) // it never grows, so the view lasts
	runtime.AddCleanup(machine, func(m api.Module) { _ = m.Close(ctx) }, module)
	return machine
}

// rank stands for a string among the sorted constants: ranks compare with a
// constant's rank exactly as the strings would.
func rank(texts []string, v *Value) int64 {
	if v.kind != kindString {
		return v.n
	}
	index, found := slices.BinarySearch(texts, v.text)
	if found {
		return int64(2*index + 1)
	}
	return int64(2 * index)
}

func (m *native) cellsOf(b *Binding) []byte {
	if len(b.cells) == 0 {
		for i := range b.set.fields {
			b.cells = binary.LittleEndian.AppendUint64(b.cells, uint64(rank(m.texts, &b.values[i])))
			for k := kindInt; k <= kindString; k++ {
				b.cells = binary.LittleEndian.AppendUint64(b.cells, uint64(boolean(b.values[i].kind != k).n)*mismatchSteps)
			}
		}
	}
	return b.cells
}

// run is [baseline.run] with native code. It never waits for the instance.
func (m *native) run(b *Binding, code baseline) bool {
	if !m.mu.TryLock() {
		return code.run(b)
	}
	defer m.mu.Unlock()
	copy(m.memory[headerSize:], m.cellsOf(b))
	at := 0
	for uint(at) < uint(len(code)) {
		if m.isEntry[at] {
			if at = m.enter(b, at); uint(at) >= uint(len(code)) {
				break
			}
		}
		at = code[at](b)
	}
	return at != giveUp
}

// enter runs from a node, and returns the first one that it left undone.
func (m *native) enter(b *Binding, at int) int {
	binary.LittleEndian.PutUint64(m.memory[stepsAddress:], b.steps)
	binary.LittleEndian.PutUint32(m.memory[allowedByAddress:], uint32(b.allowedBy))
	m.argument[0] = uint64(at)
	if m.function.CallWithStack(context.Background(), m.argument[:]) != nil {
		return giveUp
	}
	b.steps = binary.LittleEndian.Uint64(m.memory[stepsAddress:])
	if b.steps >= mismatchSteps {
		return giveUp
	}
	b.allowedBy = int(int32(binary.LittleEndian.Uint32(m.memory[allowedByAddress:])))
	return int(uint32(m.argument[0]) &^ stopFlag)
}
