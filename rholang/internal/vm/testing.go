package vm

import (
	"fmt"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
	"github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/library"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Tests records what a deploy's test suites did.
type Tests struct {
	// IsSuite is set once the deploy reaches for RhoSpec or a test channel.
	IsSuite   bool
	Completed bool // by a message on `rho:test:testSuiteCompleted`
	All       []*Test

	byName map[string]*Test
}

// Test is all that happened under one name.
type Test struct {
	Name     string
	Failures []string
	// Planned and Done count RhoSpec's tests of this name. Both are 0 for a test
	// that is known only by its assertions.
	Planned, Done int
}

func (w *worker) test(name *term.Term) *Test {
	text, t := w.words(name), w.Tests
	if t.byName[text] == nil {
		if t.byName == nil {
			t.byName = map[string]*Test{}
		}
		t.byName[text] = &Test{Name: text}
		t.All = append(t.All, t.byName[text])
	}
	return t.byName[text]
}

// words returns a String as it is, and any other value as it is printed.
func (w *worker) words(t *term.Term) string {
	if t.Kind != term.String || len(t.Text) > briefBytes {
		return w.brief(t)
	}
	return t.Text
}

func (w *worker) planTest(_ *library.Library, args []*term.Term) (to, answer *term.Term) {
	if w.Tests != nil {
		w.test(args[0]).Planned++
	}
	return nil, nil
}

func (w *worker) finishTest(_ *library.Library, args []*term.Term) (to, answer *term.Term) {
	if w.Tests != nil {
		w.test(args[0]).Done++
	}
	return nil, nil
}

// testBuiltins exist only in a test, where they forge deployerIds and blocks.
var testBuiltins = map[string]builtin{
	"rho:test:assertAck":                {takes: takes(anyValue, term.Int, anyValue, anyValue), call: (*worker).assert},
	"rho:test:testSuiteCompleted":       {takes: takes(term.Bool), call: (*worker).completeSuite, silent: true},
	"rho:test:deployerId:make":          {takes: takes(term.String, term.Bytes), call: (*worker).makeDeployerID},
	"rho:test:block:data:set":           {takes: takes(term.String, anyValue), call: (*worker).setBlockData},
	"rho:test:crypto:secp256k1Sign":     {takes: takes(term.Bytes, term.Bytes), call: (*worker).signSecp256k1},
	"rho:test:casper:invalidBlocks:set": {takes: takes(anyValue), call: (*worker).setInvalidBlocks},
}

// assert takes (test, attempt, assertion, clue).
func (w *worker) assert(args []*term.Term) []*term.Term {
	test, problem := w.test(args[0]), w.judge(args[2])
	if problem != "" {
		if problem = w.words(args[3]) + ": " + problem; args[1].Num > 1 {
			problem += fmt.Sprintf(" (attempt %d)", args[1].Num)
		}
		w.budget.Hold(1 + len(problem)/term.CellBytes)
		test.Failures = append(test.Failures, problem)
	}
	return reply(term.OfBool(problem == ""))
}

// judge says what is wrong with an assertion, or returns "".
func (w *worker) judge(assertion *term.Term) string {
	if assertion.Kind == term.Bool {
		return [...]string{"it is false", ""}[assertion.Num]
	}
	if parts := assertion.Kids; assertion.Kind == term.Tuple && len(parts) == 3 && parts[1].Kind == term.String {
		switch relation, equal := parts[1].Text, term.Equal(w.budget, parts[0], parts[2]); {
		case relation == "==" && equal, relation == "!=" && !equal:
			return ""
		case relation == "==":
			return "expected " + w.brief(parts[0]) + ", got " + w.brief(parts[2])
		case relation == "!=":
			return "expected anything but " + w.brief(parts[0])
		}
	}
	return w.brief(assertion) + ` is not a Bool, or (expected, "==", actual), or the same with "!="`
}

func (w *worker) completeSuite(args []*term.Term) []*term.Term {
	w.Tests.Completed = w.Tests.Completed || args[0].Num != 0
	return nil
}

func (w *worker) makeDeployerID(args []*term.Term) []*term.Term {
	if args[0].Text != "deployerId" {
		fail.Withf(fail.ErrArgument, `the first value must be "deployerId", not %s`, args[0])
	}
	return reply(term.OfText(w.budget, term.DeployerID, args[1].Text))
}

func (w *worker) setBlockData(args []*term.Term) []*term.Term {
	switch field, value := args[0].Text, args[1]; {
	case field == "sender" && value.Kind == term.Bytes:
		w.Proposer = []byte(value.Text)
	case field == "blockNumber" && value.Kind == term.Int:
		w.Height = value.Num
	case field == "timestamp" && value.Kind == term.Int:
		w.Time = value.Num
	default:
		fail.Withf(fail.ErrArgument, `set "sender" to a ByteArray, or "blockNumber" or "timestamp" to an Int; not %s to %s`, args[0], value)
	}
	return reply(term.Nothing)
}

func (w *worker) signSecp256k1(args []*term.Term) []*term.Term {
	w.budget.Charge(budget.Secp256k1, 0)
	if len(args[0].Text) != 32 || len(args[1].Text) != secp256k1.PrivKeyBytesLen {
		fail.Withf(fail.ErrArgument, "a digest and a private key have 32 bytes each")
	}
	key := secp256k1.PrivKeyFromBytes([]byte(args[1].Text))
	if key.Key.IsZero() {
		fail.Withf(fail.ErrArgument, "a private key cannot be zero")
	}
	return reply(term.OfText(w.budget, term.Bytes, string(ecdsa.Sign(key, []byte(args[0].Text)).Serialize())))
}

func (w *worker) setInvalidBlocks([]*term.Term) []*term.Term {
	w.note("warning: no channel reports invalid blocks, so setting them does nothing")
	return reply(term.Nothing)
}
