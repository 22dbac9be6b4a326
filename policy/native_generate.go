package policy

import (
	"slices"

	"github.com/quintet-chain/quintet/policy/internal/wasm"
)

// Nodes are compiled a chunk to a function, which keeps the compiler's time
// linear. A function takes a node's index and returns the next one, with
// stopFlag set if that node is for the closures.
const (
	chunkSize = 1 << chunkBits
	chunkBits = 7
	stopFlag  = 1 << 30
	entryName = "run"
)

// A chunk's locals.
const (
	localNode = iota
	localSteps
	localPayload
)

type generator struct {
	nodes     []node
	fields    int
	texts     []string
	isEntry   []bool // the closures hand over here
	isReached []bool // the chunk may be called for this node
}

func newGenerator(s *Set, leastRun int) *generator {
	g := &generator{nodes: lower(s), fields: len(s.fields)}
	g.isEntry, g.isReached = make([]bool, len(g.nodes)), make([]bool, len(g.nodes))
	run := make([]int, len(g.nodes)+1) // how many suitable nodes lie in a row from here
	for i := len(g.nodes) - 1; i >= 0; i-- {
		if g.isSuitable(&g.nodes[i]) {
			run[i] = run[i+1] + 1
		}
	}
	reach := func(target int, fromClosures bool) {
		if target < len(g.nodes) {
			g.isReached[target] = true
			g.isEntry[target] = g.isEntry[target] || fromClosures && run[target] >= leastRun
		}
	}
	reach(0, true)
	for i := range g.nodes {
		n := &g.nodes[i]
		mayStop := run[i] == 0 || n.kind == testNode && !n.isSimpleTest()
		for _, target := range n.successors() {
			if mayStop || target>>chunkBits != i>>chunkBits {
				reach(target, true)
			}
		}
		if n.isSimpleTest() && n.args[1].constant.kind == kindString {
			g.texts = append(g.texts, n.args[1].constant.text)
		}
	}
	slices.Sort(g.texts)
	g.texts = slices.Compact(g.texts)
	return g
}

func (n *node) successors() []int {
	if n.kind == testNode {
		return []int{n.next, n.otherwise}
	}
	return []int{n.next}
}

func (g *generator) isField(o operand) bool { return o.constant == nil && o.slot < g.fields }

func (g *generator) isSuitable(n *node) bool {
	if n.kind == testNode {
		return g.isField(n.args[0]) && (n.isSimpleTest() || g.isField(n.args[1]))
	}
	return n.kind == jumpNode || n.kind == returnNode
}

func (g *generator) module() []byte {
	var functions []wasm.Code
	for start := 0; start < len(g.nodes); start += chunkSize {
		c := chunk{generator: g, start: start, end: min(start+chunkSize, len(g.nodes))}
		c.generate()
		functions = append(functions, c.Code)
	}
	// The entry calls chunks until one stops or the nodes end.
	var entry wasm.Code
	entry.Op(wasm.Loop, wasm.NoResult).Get(localNode).Get(localNode).Const32(chunkBits).Op(wasm.ShiftRight32).CallIndirect()
	entry.Tee(localNode).Const32(len(g.nodes)).Op(wasm.Below32).BranchIf(0).Op(wasm.End).Get(localNode)
	return wasm.Module(append(functions, entry), entryName, g.memorySize())
}

func (g *generator) memorySize() int { return headerSize + cellSize*g.fields }

// chunk generates one function. WebAssembly jumps forward by leaving a block,
// so one block is opened for each node that is jumped to, the first innermost,
// all inside one whose result the function returns.
type chunk struct {
	*generator
	wasm.Code
	start, end int
	labels     []int // the nodes whose blocks are still open, in order
}

func (c *chunk) generate() {
	c.findLabels()
	c.Load(wasm.Load64, c.memorySize()-8).Op(wasm.Drop) // the one bounds check
	c.Load(wasm.Load64, stepsAddress).Set(localSteps).Op(wasm.Block, wasm.Result32)
	for range c.labels {
		c.Op(wasm.Block, wasm.NoResult)
	}
	c.dispatch()
	for i := c.start; i < c.end; i++ {
		labelled := len(c.labels) > 0 && c.labels[0] == i
		if labelled {
			c.labels = c.labels[1:]
			c.Op(wasm.End)
		}
		c.node(i, !labelled)
	}
	c.Const32(c.end).Op(wasm.End)
	c.Base().Get(localSteps).Store(wasm.Store64, stepsAddress)
}

func (c *chunk) findLabels() {
	c.labels = []int{c.start}
	for i := c.start; i < c.end; i++ {
		if c.isReached[i] {
			c.labels = append(c.labels, i)
		}
		for _, target := range c.nodes[i].successors() {
			if target > i+1 && target < c.end {
				c.labels = append(c.labels, target)
			}
		}
	}
	slices.Sort(c.labels)
	c.labels = slices.Compact(c.labels)
}

// dispatch goes to the node that the function was called for.
func (c *chunk) dispatch() {
	var depths []int
	for depth, i := range c.labels {
		if c.isReached[i] {
			depths = append(depths, make([]int, i-c.start-len(depths))...)
			depths = append(depths, depth)
		}
	}
	c.Get(localNode).Const32(c.start).Op(wasm.Subtract32).BranchTable(depths)
}

// goTo jumps from one node to another, if the condition is nil or true.
func (c *chunk) goTo(from, to int, condition func()) {
	if to == from+1 {
		return
	}
	depth, inside := slices.BinarySearch(c.labels, to)
	if !inside {
		c.Const32(to)
	}
	if condition == nil {
		c.Branch(depth)
		return
	}
	condition()
	c.BranchIf(depth)
	if !inside {
		c.Op(wasm.Drop)
	}
}

func (c *chunk) node(i int, followsOnly bool) {
	n := &c.nodes[i]
	if !c.isSuitable(n) || n.kind == returnNode && verdict(n.in.small) == deny {
		c.goTo(i, i|stopFlag, nil)
		return
	}
	if n.kind == testNode && (!followsOnly || !c.testsLikePrevious(i)) {
		c.loadOperands(i)
	}
	c.Get(localSteps).Const64(int64(n.steps)).Op(wasm.Add64).Set(localSteps)
	switch {
	case n.kind == testNode:
		c.test(i)
		return
	case n.kind == returnNode && verdict(n.in.small) == allow:
		// The first policy to allow has the least index; unsigned, none is the greatest.
		c.Base().Const32(n.policy).Load(wasm.Load32, allowedByAddress)
		c.Const32(n.policy).Load(wasm.Load32, allowedByAddress).Op(wasm.Below32, wasm.Select).Store(wasm.Store32, allowedByAddress)
	}
	c.goTo(i, n.next, nil)
}

// testsLikePrevious reports whether the node before has checked and loaded the
// same field, as all along a list.
func (c *chunk) testsLikePrevious(i int) bool {
	n, before := &c.nodes[i], &c.nodes[i-1]
	return n.isSimpleTest() && before.isSimpleTest() && n.args[0] == before.args[0] &&
		n.args[1].constant.kind == before.args[1].constant.kind
}

func cellAddress(o operand) int { return headerSize + cellSize*o.slot }

func (c *chunk) loadMismatch(o operand, want kind) *wasm.Code {
	return c.Load(wasm.Load64, cellAddress(o)+8*int(want))
}

// loadOperands checks kinds, and loads the left side. Two fields that are not
// integers are for the closures: ranks do not order strings among themselves.
func (c *chunk) loadOperands(i int) {
	left, right := c.nodes[i].args[0], c.nodes[i].args[1]
	if right.constant != nil {
		c.loadMismatch(left, right.constant.kind).Get(localSteps).Op(wasm.Add64).Set(localSteps)
	} else {
		c.goTo(i, i|stopFlag, func() {
			c.loadMismatch(left, kindInt)
			c.loadMismatch(right, kindInt).Op(wasm.Add64).Const64(0).Op(wasm.NotEqual64)
		})
	}
	c.Load(wasm.Load64, cellAddress(left)).Set(localPayload)
}

var wasmComparisons = [...]byte{
	equal: wasm.Equal64, notEqual: wasm.NotEqual64,
	less: wasm.Less64, lessOrEqual: wasm.LessOrEqual64,
	greater: wasm.Greater64, greaterOrEqual: wasm.GreaterOrEqual64,
}

// One of a test's successors is always the next node.
func (c *chunk) test(i int) {
	n := &c.nodes[i]
	jumpWhen, target := n.comparison, n.next
	if target == i+1 {
		jumpWhen, target = comparisons[jumpWhen].negated, n.otherwise
	}
	c.goTo(i, target, func() {
		c.Get(localPayload)
		if right := n.args[1]; right.constant != nil {
			c.Const64(rank(c.texts, right.constant))
		} else {
			c.Load(wasm.Load64, cellAddress(right))
		}
		c.Op(wasmComparisons[jumpWhen])
	})
}
