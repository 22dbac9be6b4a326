package zkvm_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/zkvm"
)

const (
	// notAPoint is a negative field element, which RFC 9496 refuses.
	notAPoint = "0x0100000000000000000000000000000000000000000000000000000000000000"
	// groupOrder is the least scalar that is not reduced.
	groupOrder = "0xedd3f55c1a631258d69cf7a2def9de1400000000000000000000000000000010"

	ten     = "let gold = flavor(key(2)) point:commit(10, 1) point:key(2) issue signtx\n" // leaves 10 gold
	debt    = "point:commit(3, 1) point:commit(9) borrow retire\n"                        // leaves a signed value
	hidden  = "point:commit(6, 99) var\n"                                                 // leaves a variable
	holds   = "scalar:1 const dup zkeq\n"
	fails   = "scalar:1 const scalar:2 const zkeq\n"
	bridged = `scalar:5 string:"btc" string:"deposit" point:key(3) import` + "\n"
	tree    = "let code = { drop } let l = key(4) let r = program(code) scalar:0 point:or(l, r) contract:1\n"
)

var instructionCases = []struct {
	name, text string
	want       error
}{
	{"arithmetic", "scalar:2 scalar:3 add scalar:4 mul neg scalar:-20 eq", nil},
	{"addition wraps", "scalar:-1 scalar:3 add scalar:2 eq", nil},
	{"unequal scalars", "scalar:1 scalar:2 eq", zkvm.ErrNotEqual},
	{"unreduced scalar", "scalar:" + groupOrder + " drop", zkvm.ErrBadScalar},
	{"dropped invalid point", "point:" + notAPoint + " drop", zkvm.ErrBadPoint},
	{"stored invalid point", "point:" + notAPoint + " output:0", zkvm.ErrBadPoint},
	{"invalid point in an equation", "point:" + notAPoint + " scalar:1 decrypt drop", zkvm.ErrBadPoint},
	{"range at its edge", "scalar:255 range:8 drop scalar:18446744073709551615 range:64 drop", nil},
	{"range passed", "scalar:256 range:8", zkvm.ErrRange},
	{"range of 2^64", "scalar:18446744073709551616 range:64", zkvm.ErrRange},
	{"range of a negative", "scalar:-1 range:64", zkvm.ErrRange},
	{"range:0", "scalar:0 range:0", zkvm.ErrImmediate},
	{"range:65", "scalar:0 range:65", zkvm.ErrImmediate},

	{"linear algebra", hidden + "scalar:3 scmul scalar:4 const zkneg zkadd scalar:14 const zkeq verify", nil},
	{"false equation", hidden + "scalar:7 const zkeq verify", zkvm.ErrInvalidProof},
	{"unverified falsehood", fails + "drop", nil},
	{"product", hidden + "dup zkmul scalar:36 const zkeq verify", nil},
	{"false product", hidden + "dup zkmul scalar:35 const zkeq verify", zkvm.ErrInvalidProof},
	{"time bounds", "mintime scalar:100 const zkeq maxtime scalar:200 const zkeq and verify", nil},
	{"too early", "mintime scalar:-101 const zkadd zkrange:64 drop", zkvm.ErrInvalidProof},
	{"zkrange at its edge", "point:commit(7, 1) var zkrange:3 drop", nil},
	{"zkrange passed", "point:commit(8, 1) var zkrange:3 drop", zkvm.ErrInvalidProof},
	{"zkrange:0", hidden + "zkrange:0", zkvm.ErrImmediate},
	{"zkrange:65", hidden + "zkrange:65", zkvm.ErrImmediate},
	{"and with a falsehood", holds + fails + "and verify", zkvm.ErrInvalidProof},
	{"or with a truth", fails + holds + "or verify", nil},
	{"or of falsehoods", fails + fails + "or verify", zkvm.ErrInvalidProof},
	{"errors that cancel", "scalar:2 const scalar:1 const zkeq " + fails + "and " + fails + "or verify", zkvm.ErrInvalidProof},
	{"errors that cancel across two ands", holds + fails + "and scalar:2 const scalar:1 const zkeq " + holds + "and and " + fails + "or verify", zkvm.ErrInvalidProof},
	{"decrypt", "point:commit(5) scalar:5 decrypt drop", nil},
	{"decrypt to another scalar", "point:commit(5) scalar:6 decrypt drop", zkvm.ErrDecrypt},
	{"decrypt a blinded commitment", "point:commit(5, 1) scalar:5 decrypt drop", zkvm.ErrDecrypt},
	{"decrypt teaches the prover", "point:key(5) scalar:5 decrypt var zkrange:3 drop", nil},
	{"var without an opening", "point:key(5) var drop", zkvm.ErrMissingOpening},

	{"issue", ten + "qty scalar:10 const zkeq verify flavor scalar:gold const zkeq verify retire", nil},
	{"issue a negative", "point:commit(-1, 1) point:key(2) issue signtx retire", zkvm.ErrInvalidProof},
	{"issue 2^64", "point:commit(18446744073709551616, 1) point:key(2) issue signtx retire", zkvm.ErrInvalidProof},
	{"issue by program", "point:commit(1) point:program({ retire }) issue string:{ retire } call", nil},
	{"split", ten + "point:commit(gold, 1) point:commit(3, 2) point:commit(gold, 3) point:commit(7, 4) cloak:1:2 qty scalar:7 const zkeq verify retire retire", nil},
	{"cloak:0:0", "cloak:0:0", zkvm.ErrImmediate},
	{"cloak:1:0", ten + "cloak:1:0", zkvm.ErrImmediate},
	{"cloak:0:1", "point:commit(0) dup cloak:0:1", zkvm.ErrImmediate},
	{"huge cloak", "cloak:4294967295:4294967295", zkvm.ErrImmediate},
	{"cloak beyond the stack", "cloak:64:64", zkvm.ErrStackUnderflow},
	{"cloak a scalar", "scalar:1 point:commit(0) dup cloak:1:1", zkvm.ErrType},
	{"cloak into a scalar", ten + "scalar:1 point:commit(0) cloak:1:1", zkvm.ErrType},
	{"borrow and repay", ten + "point:commit(3, 1) point:commit(gold) borrow retire qty scalar:-3 const zkeq verify point:commit(gold) point:commit(7) cloak:2:1 retire", nil},
	{"borrow and keep", ten + "point:commit(3, 1) point:commit(gold) borrow retire point:commit(gold) point:commit(10) cloak:2:1 retire", zkvm.ErrInvalidProof},
	{"borrow a negative", "point:commit(-3, 1) point:commit(0) borrow retire point:commit(0) point:commit(3) cloak:1:1 retire", zkvm.ErrInvalidProof},
	{"retire a debt", debt + "retire", zkvm.ErrNotPortable},
	{"output a debt", debt + "point:commit(0) output:1", zkvm.ErrNotPortable},
	{"export a debt", debt + `scalar:3 string:"a" string:"b" point:key(3) export`, zkvm.ErrNotPortable},
	{"import and export", bridged + `scalar:5 string:"btc" string:"home" point:key(3) export`, nil},
	{"export more", bridged + `scalar:6 string:"btc" string:"home" point:key(3) export`, zkvm.ErrInvalidProof},
	{"export another asset", bridged + `scalar:5 string:"eth" string:"home" point:key(3) export`, zkvm.ErrInvalidProof},
	{"export over another bridge", bridged + `scalar:5 string:"btc" string:"home" point:key(4) export`, zkvm.ErrInvalidProof},
	{"export to nowhere", bridged + `scalar:5 string:"btc" string:"" point:key(3) export`, zkvm.ErrBridgeString},
	{"import a long name", `scalar:5 string:"` + strings.Repeat("x", zkvm.MaxBridgeBytes+1) + `" string:"d" point:key(3) import`, zkvm.ErrBridgeString},
	{"import a negative", `scalar:-5 string:"btc" string:"d" point:key(3) import`, zkvm.ErrRange},
	{"import a reference twice", bridged + `scalar:6 string:"eth" string:"deposit" point:key(3) import`, zkvm.ErrDuplicateImport},
	{"import without the bridge", `scalar:5 string:"btc" string:"d" point:commit(3, 3) import retire`, zkvm.ErrMissingKey},

	{"output every portable type", ten + `scalar:1 point:key(1) string:"s" point:lock(key(1)) output:4`, nil},
	{"output a variable", "mintime point:commit(0) output:1", zkvm.ErrNotPortable},
	{"output a constraint", holds + "point:commit(0) output:1", zkvm.ErrNotPortable},
	{"output a contract", "point:key(1) contract:0 point:commit(0) output:1", zkvm.ErrNotPortable},
	{"output beyond the stack", "point:commit(0) output:1", zkvm.ErrStackUnderflow},
	{"identical outputs", "point:commit(0) output:0 point:commit(0) output:0", zkvm.ErrDuplicateOutput},
	{"contract keeps its order", "scalar:1 scalar:2 point:key(1) contract:2 signtx scalar:2 eq scalar:1 eq", nil},
	{"contract holds anything", holds + "point:key(1) contract:1 point:key(2) contract:1 signtx signtx verify", nil},
	{"contract beyond the stack", "point:key(1) contract:1", zkvm.ErrStackUnderflow},
	{"nonce twice", unique, zkvm.ErrDuplicateNonce},
	{"log a variable", "mintime data", zkvm.ErrNotPortable},
	{"log a value", ten + "data", zkvm.ErrLinear},
	{"left", tree + "point:l point:r left signtx drop", nil},
	{"right", tree + "point:l point:r right string:code call", nil},
	{"swapped branches", tree + "point:r point:l right signtx drop", zkvm.ErrPredicate},
	{"forged branch", tree + "point:l point:key(5) right signtx drop", zkvm.ErrPredicate},
	{"call another program", tree + "point:l point:r right string:{ drop scalar:0 drop } call", zkvm.ErrPredicate},
	{"call a key", "point:key(1) contract:0 string:{} call", zkvm.ErrPredicate},
	{"call a truncated program", "point:program(0x00) contract:0 string:0x00 call", zkvm.ErrTruncated},
	{"short delegation", `point:key(1) contract:0 string:{} string:"sig" delegate`, zkvm.ErrDelegation},
	{"unreduced delegation", "point:key(1) contract:0 string:{} string:0x" + strings.Repeat("ff", 64) + " delegate", zkvm.ErrDelegation},
	{"inputs:0", "inputs:0", zkvm.ErrImmediate},
	{"inputs:65", "inputs:65", zkvm.ErrImmediate},
	{"inputs beyond the stack", "point:key(1) inputs:1", zkvm.ErrStackUnderflow},
	{"inputs of a scalar", "scalar:1 point:key(1) inputs:1", zkvm.ErrType},
	{"inputs under a string", `string:"" dup inputs:1`, zkvm.ErrType},
	{"inputs of noise", `string:"noise" point:key(1) inputs:1`, zkvm.ErrBadSnapshot},

	{"peek", "scalar:1 scalar:2 peek:1 scalar:1 eq peek:0 eq scalar:1 eq", nil},
	{"roll", "scalar:1 scalar:2 scalar:3 roll:2 roll:0 scalar:1 eq scalar:3 eq scalar:2 eq", nil},
	{"bury", "scalar:1 scalar:2 scalar:3 bury:2 bury:0 scalar:2 eq scalar:1 eq scalar:3 eq", nil},
	{"dup nothing", "dup", zkvm.ErrStackUnderflow},
	{"peek too deep", "scalar:1 peek:1", zkvm.ErrStackUnderflow},
	{"roll too deep", "scalar:1 roll:1", zkvm.ErrStackUnderflow},
	{"bury too deep", "scalar:1 bury:1", zkvm.ErrStackUnderflow},
	{"dup a value", ten + "dup", zkvm.ErrLinear},
	{"peek a contract", "point:key(1) contract:0 scalar:1 peek:1", zkvm.ErrLinear},
	{"drop a value", ten + "drop", zkvm.ErrLinear},
	{"drop a debt", debt + "drop", zkvm.ErrLinear},
	{"drop a contract", "point:key(1) contract:0 drop", zkvm.ErrLinear},
	{"leave an item", "scalar:1", zkvm.ErrStackNotEmpty},
	{"unassigned opcode", "ext:46", zkvm.ErrUnknownOpcode},
}

func TestInstructions(t *testing.T) {
	for _, c := range instructionCases {
		t.Run(c.name, func(t *testing.T) {
			_, err := judgeText(t, c.text)
			wantError(t, err, c.want)
		})
	}
}

// TestOperandTypes gives each instruction, at each position, every type but the
// right one, and then too few items.
func TestOperandTypes(t *testing.T) {
	makers := map[rune]string{
		's': "scalar:1", 'p': "point:key(1)", 't': `string:"x"`, 'v': "mintime", 'c': "mintime dup zkeq",
		'$': "point:commit(1) point:key(1) issue signtx", 'k': "point:key(1) contract:0",
	}
	signatures := map[string]string{
		"neg": "s", "add": "ss", "mul": "ss", "eq": "ss", "range:8": "s", "var": "p", "const": "s",
		"zkneg": "v", "zkadd": "vv", "zkmul": "vv", "scmul": "vs", "zkeq": "vv", "zkrange:8": "v",
		"and": "cc", "or": "cc", "verify": "c", "encrypt": "pppt", "decrypt": "ps", "issue": "pp",
		"borrow": "pp", "retire": "$", "qty": "$", "flavor": "$", "cloak:1:1": "$pp", "import": "sttp",
		"export": "$sttp", "inputs:1": "tp", "output:0": "p", "contract:0": "p", "nonce": "p",
		"signtx": "k", "call": "kt", "left": "kpp", "right": "kpp", "delegate": "ktt",
	}
	for instruction, signature := range signatures {
		expect := func(stack string, want error) {
			var text strings.Builder
			for _, letter := range stack {
				text.WriteString(makers[letter] + " ")
			}
			_, _, err := assemble(t, text.String()+instruction).Builder().Preview(testChain)
			failure, ok := errors.AsType[*zkvm.Error](err)
			if !ok || !errors.Is(err, want) || !strings.HasPrefix(instruction, failure.Op.String()) {
				t.Errorf("%s on %q: got %v, want %v", instruction, stack, err, want)
			}
		}
		expect(signature[1:], zkvm.ErrStackUnderflow)
		for i, right := range signature {
			for wrong := range makers {
				if wrong != right {
					expect(signature[:i]+string(wrong)+signature[i+1:], zkvm.ErrType)
				}
			}
		}
	}
}

func TestOpcodeNumbersAreFixed(t *testing.T) {
	names := strings.Fields(`scalar point string neg add mul eq range var const mintime maxtime zkneg zkadd zkmul
		scmul zkeq zkrange and or verify encrypt decrypt issue borrow retire qty flavor cloak import export inputs
		output contract nonce data signtx call left right delegate dup drop peek roll bury`)
	for i := range 256 {
		want := fmt.Sprintf("ext:%d", i)
		if i < len(names) {
			want = names[i]
		}
		if got := zkvm.Opcode(i).String(); got != want {
			t.Errorf("opcode %d is %s, want %s", i, got, want)
		}
	}
}

func TestErrorNamesThePlace(t *testing.T) {
	_, err := judgeText(t, "let p = { scalar:1 scalar:2 eq } point:program(p) contract:0 string:p call")
	if want := "eq at offset 66 of a program at depth 1: scalars differ: 1 and 2"; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
	_, err = judgeText(t, "point:"+notAPoint+" drop")
	if want := "point at offset 35: not a valid ristretto255 point"; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestOnlyTheTransactionsOwnDataIsTopLevel(t *testing.T) {
	key := zkvm.NewSecretKey()
	inner := assemble(t, `string:"inner" data`).Code
	b := new(zkvm.Builder).Nonce(key.Predicate()).Data([]byte("before")).
		Contract(0, zkvm.ProgramPredicate(inner)).Call(inner).
		Contract(0, key.Predicate()).Delegate(inner, key.Delegate(inner)).
		Data([]byte("after"))
	result, err := judge(t, b, key)
	if err != nil {
		t.Fatal(err)
	}
	var got string
	for _, entry := range result.Log[1:] {
		data := entry.(*zkvm.Data)
		got += fmt.Sprintf("%s=%t ", data.Item, data.TopLevel)
	}
	if want := "before=true inner=false inner=false after=true "; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTraceFollowsCalls(t *testing.T) {
	var got strings.Builder
	var last zkvm.Step
	program := assemble(t, "scalar:-7 point:program({ drop }) contract:1 string:{ drop } call "+unique)
	_, result, err := program.Builder().Preview(zkvm.Options{Tracer: func(s zkvm.Step) {
		fmt.Fprintf(&got, "%s/%d/%d ", s.Op, s.Depth, len(s.Stack))
		if s.Op == zkvm.OpCall && s.Stack[0] != "scalar:-7" || s.GasUsed <= last.GasUsed {
			t.Errorf("step %+v follows %+v", s, last)
		}
		last = s
	}})
	if err != nil {
		t.Fatal(err)
	}
	want := "scalar/0/1 point/0/2 contract/0/1 string/0/2 call/0/1 drop/1/0 point/0/1 nonce/0/1 signtx/0/0 "
	if got.String() != want || last.GasUsed != result.GasUsed {
		t.Errorf("got %s, ending at %d of %d gas", &got, last.GasUsed, result.GasUsed)
	}
}
