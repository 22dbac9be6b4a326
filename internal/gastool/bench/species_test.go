package bench

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/policy"
)

// grammar gives each symbol's forms, the first of which must lead to an end. A
// symbol is written in ‹›, and ‹n› is a number below n.
type grammar map[string][]string

var symbolPattern = regexp.MustCompile(`‹\w+›`)

func (g grammar) expand(d dice, text string, depth int) string {
	return symbolPattern.ReplaceAllStringFunc(text, func(symbol string) string {
		symbol = strings.Trim(symbol, "‹›")
		var limit uint64
		if _, err := fmt.Sscan(symbol, &limit); err == nil {
			return fmt.Sprint(d.Uint64N(limit))
		}
		form := g[symbol][0]
		if depth > 0 && d.IntN(4) > 0 {
			form = pick(d, g[symbol]...)
		}
		return g.expand(d, form, depth-1)
	})
}

func (g grammar) gene(d dice) string { return g.expand(d, pick(d, g["gene"]...), 1+d.IntN(4)) }

// The stack starts as: left right shuffled narrow wide.
var vilGrammar = grammar{
	"gene": {"‹vector› POPN 1", "‹vector› STR R0", "‹vector› STV ‹9›", "‹labels› POPN 1", "‹scalar› POPN 1", "‹any›",
		"LDD ‹2› JFLT ‹join› POPN 1", "LDD ‹2› ‹update› ‹3› 5 4 POPN 1", `‹vector› FOLD "nothing" 0 0 ‹256›`, `‹vector› B "unpack" 1 0 ‹256›`,
		`LDD 0 LDD ‹3› B "transpose" 2 0 0`},
	"join":   {"4 5", "3 3", "5 4", "3 5"},
	"update": {"JUPD", "JADD"},
	"vector": {"LDD ‹2›", `LDV "wide"`, "ONES ‹5›", "ZEROS ‹5›", "‹vector› ‹binary› ‹3›", "‹vector› SQRT", "‹vector› VPUSH 7", "‹vector› VPUSH 1 VPOP", "‹scalar› PKV 1"},
	"labels": {"LDD 3", "LDD 4", "‹labels› LUNION 5", "‹labels› LUNION 3", "‹labels› LPUSH 7", "IMML 1 PKL 1"},
	"scalar": {"IMMS ‹1000000000›", "‹vector› VMIN SWAP 1 POPN 1", "‹vector› VMAX SWAP 1 POPN 1", "LDD 1 VSUM SWAP 1 POPN 1", "‹scalar› SQRT", "‹scalar› ‹scalar› ‹binary› 1 SWAP 1 POPN 1"},
	"binary": {"SSB", "ADD", "SUB", "MUL", "DIV", "MIN", "MAX"},
	"any":    {"SWAP ‹5›", "‹binary› ‹3›", "LDD ‹5›", "SQRT", "VPUSH 1", "VPOP", "POPN 0", "PKV 0", "T 1", "STR R0 LDR R0", "STR R0 LDM R0"},
}

var zkvmGrammar = grammar{
	"gene":     {"‹scalar› drop", "‹variable› drop", "‹true› verify", "‹true› drop", "‹item› data", "‹item› drop", "‹item› point:key(2) contract:1 signtx drop"},
	"item":     {`string:"x"`, "‹scalar›", "point:key(3)", "point:commit(7) scalar:7 decrypt"},
	"scalar":   {"scalar:-‹1000›", "‹scalar› neg", "‹scalar› dup mul", "‹scalar› ‹scalar› add", "scalar:5 range:64"},
	"variable": {"mintime", "‹scalar› const", "point:commit(3, 4) var", "‹variable› zkneg", "‹variable› dup zkadd dup zkadd dup zkadd", "‹variable› ‹variable› zkadd", "‹variable› ‹scalar› scmul", "‹variable› dup zkmul", "mintime zkrange:1"},
	"true":     {"‹variable› dup zkeq", "‹true› dup and dup and", "‹true› ‹true› and", "‹true› ‹true› or", "‹true› dup or"},
}

var policyGrammar = grammar{
	"gene":   {"(‹test› or n == 0)"},
	"test":   {"‹number› < ‹number›", "‹text› <= ‹text›", "‹text› == ‹text›", "not (‹test›)", "(‹test› and ‹test›)", "(‹test› or ‹test›)", "‹text› in list", "n in [1, 2, n]", "contains(‹text›, ‹text›)", "starts_with(‹text›, ‹text›)", "ends_with(‹text›, ‹text›)", "only(list, ‹text›, ‹text›)", "has(missing)"},
	"number": {"n", "‹100›", "len(‹text›)", "len(list)", "max(‹number›, ‹number›)", "min(n, n, n, n, n, n, n, n)", "count(list)"},
	"text":   {"a", "b", "half", "accents", `"aab"`},
}

var rhoGrammar = grammar{
	"gene": {"match ‹value› {}", "match ‹value› { ‹pattern› => Nil }", "new c in { c!(‹value›) | for (@{‹pattern›} <- c) { Nil } }",
		"new c in { c!(‹value›) | c!(‹value›) | for (@{‹pattern›} <<- c & @{‹pattern›} <- sink) { Nil } }", "@[‹value›]!(‹value›)",
		"for (@{‹pattern›} <= @[‹value›]) { Nil }", "out!(‹value›)", "keccak!(‹bytes›, *sink)"},
	"value": {"‹int›", "‹list›", "‹set›", "‹map›", "‹text›", "‹bytes›", "‹value› == ‹value›", "(‹value›, ‹value›)", "{‹value› | ‹value›}", "(‹value› matches ‹pattern›)"},
	"int":   {"‹100›", "‹list›.length()", "‹text›.length()", "‹set›.size()", "(‹int› * 3 % 7)"},
	"list":  {"l", "twin", "(‹list› ++ ‹list›)", "‹list›.slice(0, ‹int›)", "‹set›.toList()", "‹map›.toList()", "[‹value›, ‹value›]"},
	"set":   {"set", "‹list›.toSet()", "‹set›.add(‹value›)", "‹set›.delete(‹value›)", "‹set›.union(‹set›)", "‹set›.diff(‹set›)", "Set(‹value›, ‹value›)", "‹map›.keys()"},
	"map":   {`{"k": s}`, "‹map›.set(‹value›, ‹value›)", "‹map›.union(‹map›)", "‹map›.delete(‹value›)"},
	"text":  {"s", "(‹text› ++ ‹text›)", "‹text›.slice(1, ‹int› + 1)", "‹bytes›.bytesToHex()", `("${k}${k}" %% {"k": ‹text›})`},
	"bytes": {"s.toUtf8Bytes()", "s.hexToBytes()", "[‹value›].toByteArray()", "(‹bytes› ++ ‹bytes›)"},
	"pattern": {"_", "=l", "Int", "[‹pattern› ..._]", "Set(‹pattern›, ‹pattern› ..._)", "{‹pattern›: ‹pattern› ..._}", "(‹pattern›, ‹pattern›)",
		"{‹pattern› | ‹pattern›}", `{‹pattern› /\ ‹pattern›}`, `{‹pattern› \/ ‹pattern›}`, "~{‹pattern›}", "Set(~Int ..._)"},
}

var filterGrammar = grammar{
	"gene":     {"(‹test› and ‹test› or ‹test› and ‹test›)", "(‹test› or ‹test›)", "‹test›"},
	"test":     {"field[‹8›] ‹relation› ‹constant›", "not (‹test›)", "(‹test› and ‹test›)", "(‹test› or ‹test›)"},
	"relation": {">", "<=", "==", "!="},
	"constant": {"‹2›", "‹256›", "‹18446744073709551615›", "6148914691236517205"},
}

var allSpecies = []species{
	{"zkvm", []int{4, 16, 64}, zkvmGrammar.gene, func(repeats int, genes []string) (Workload, error) {
		return zkvmText("zkvm.step", 0, strings.Repeat(strings.Join(genes, " ")+" ", repeats)).Prepare()
	}},
	{"vil", []int{1, 4, 9, 150, 4096, 1 << 16}, vilGrammar.gene, func(size int, genes []string) (Workload, error) {
		const setup = `LDL "left" LDL "right" LDL "shuffled" LDV "narrow" LDV "wide"`
		return vilCase("run", size, `B "main" 0 0 1`, setup+strings.Repeat(" "+strings.Join(genes, " "), 300)).Prepare()
	}},
	{"filter", []int{1, 8, 33, 64}, filterGrammar.gene, func(width int, genes []string) (Workload, error) {
		schema := make(filtervm.Schema, 8)
		for i := range schema {
			schema[i] = filtervm.Column{Name: fmt.Sprint("c", i), Width: width}
		}
		program, err := filtervm.Compile(strings.Join(genes, " or "), schema)
		return func(meter *gas.Meter) error {
			_, counting := filtervm.NewPlan(filtervm.Job{Op: filtervm.Count, Filter: program}, schema, filtervm.PlanOptions{Meter: meter})
			_, searching := filtervm.NewPlan(filtervm.Job{Op: filtervm.Max, Filter: program}, schema, filtervm.PlanOptions{Meter: meter})
			return errors.Join(counting, searching)
		}, err
	}},
	{"policy", []int{2, 31, 95, 191, policy.MaxStringBytes}, policyGrammar.gene, func(bytes int, genes []string) (Workload, error) {
		ending := func(n int, last string) string { return strings.Repeat("a", n-1) + last }
		return policyEvalCase(0, 100, strings.Join(genes, " and "), policy.Context{
			"n": policy.Int(0), "a": policy.String(ending(bytes, "a")), "b": policy.String(ending(bytes, "b")),
			"half": policy.String(ending(bytes/2, "b")), "accents": policy.String(strings.Repeat("é", bytes/2)),
			"list": policy.Strings(slices.Repeat([]string{ending(bytes, "a")}, 100)),
		}).Prepare()
	}},
	{"rho", []int{2, 30, 1000, 20_000}, rhoGrammar.gene, func(size int, genes []string) (Workload, error) {
		body := "run match x { (l, twin, s, set) => { " + strings.Join(genes, " | ") + " } }"
		return rhoLoop{input: "(list, twin, text, list.toSet())", body: body}.prepare(size)
	}},
}
