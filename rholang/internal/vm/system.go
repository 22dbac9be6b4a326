package vm

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/library"
	"github.com/quintet-chain/quintet/rholang/internal/ops"
	"github.com/quintet-chain/quintet/rholang/internal/rspace"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// MaxOutputBytes bounds what a deploy prints and returns.
const MaxOutputBytes = 4 << 20

// How much is shown of the reason for an abort, and of a value in a warning.
const (
	maxReasonBytes = 1024
	briefBytes     = 200
)

const (
	attachedURI  = "rho:funds:attached" // bound by the compiler, and so never looked up
	blockDataURI = "rho:block:data"
)

// lineOverhead is what a line counts for beyond its text.
const lineOverhead = 4

// builtin is a system channel. It takes one value for each kind in takes, and
// then a name for its reply unless it is silent.
type builtin struct {
	takes  []term.Kind
	call   func(w *worker, args []*term.Term) []*term.Term
	silent bool
	// optional counts values of any kind that may follow those of takes.
	optional int
}

// anyValue stands in takes for a value of any kind.
const anyValue = term.Wildcard

func takes(kinds ...term.Kind) []term.Kind { return kinds }

func reply(values ...*term.Term) []*term.Term { return values }

var (
	insertSigned = builtin{takes: takes(term.Tuple, term.DeployerID), call: (*worker).insertSigned}
	deployerOps  = builtin{takes: takes(term.String, term.DeployerID), call: (*worker).deployerOps}
	addressOps   = builtin{takes: takes(term.String, anyValue), call: (*worker).addressOps}
	signed       = takes(term.Bytes, term.Bytes, term.Bytes)
)

var builtins = map[string]builtin{
	"rho:io:stdout":    {takes: takes(anyValue), call: (*worker).stdout, silent: true},
	"rho:io:stderr":    {takes: takes(anyValue), call: (*worker).stderr, silent: true},
	"rho:io:stdoutAck": {takes: takes(anyValue), call: (*worker).stdout},
	"rho:io:stderrAck": {takes: takes(anyValue), call: (*worker).stderr},

	"rho:registry:lookup":                 {takes: takes(anyValue), call: (*worker).lookup},
	"rho:registry:insertArbitrary":        {takes: takes(anyValue), call: (*worker).insertArbitrary},
	"rho:registry:insertSigned":           insertSigned,
	"rho:registry:insertSigned:secp256k1": insertSigned,

	"rho:rchain:deployerId:ops": deployerOps,
	"rho:system:deployerId:ops": deployerOps,
	blockDataURI:                {call: (*worker).blockData},
	"rho:block:time":            {call: (*worker).blockTime},

	"rho:crypto:sha256Hash":      hashing(sha256Sum),
	"rho:crypto:keccak256Hash":   hashing(keccak256Sum),
	"rho:crypto:blake2b256Hash":  hashing(blake2b256Sum),
	"rho:crypto:ed25519Verify":   {takes: signed, call: (*worker).verifyEd25519},
	"rho:crypto:secp256k1Verify": {takes: signed, call: (*worker).verifySecp256k1},
}

// laterBuiltins are the system channels that the first edition lacks.
var laterBuiltins = map[string]builtin{
	"rho:funds:purse":     {call: (*worker).newPurse},
	"rho:execution:abort": {takes: takes(anyValue), call: (*worker).abort, silent: true},
	"rho:io:stdlog":       {takes: takes(term.String, anyValue), call: (*worker).log, silent: true},
	"rho:registry:ops":    {takes: takes(term.String, anyValue), call: (*worker).registryOps},
	"rho:rev:address":     addressOps,
	"rho:vault:address":   addressOps,
}

func (w *worker) builtin(uri string) builtin {
	if found, ok := builtins[uri]; ok {
		return found
	}
	if service, ok := w.Services[uri]; ok {
		return builtin{
			takes: slices.Repeat(takes(anyValue), service.Arity), optional: service.Optional,
			call: func(w *worker, args []*term.Term) []*term.Term { return service.Call(w.budget, args) },
		}
	}
	found, ok := laterBuiltins[uri]
	if !ok && w.Tests != nil {
		found, ok = testBuiltins[uri]
		w.exclusively(func() { w.Tests.IsSuite = w.Tests.IsSuite || ok })
	}
	if !ok || w.budget.FirstEdition {
		fail.Withf(fail.ErrUnknownURI, "%s%s", term.Raw(term.URI, 0, uri, nil), w.suggestChannel(uri))
	}
	return found
}

func (w *worker) suggestChannel(uri string) string {
	known := slices.AppendSeq(slices.Collect(maps.Keys(builtins)), maps.Keys(w.Services))
	known = append(known, "rho:rchain:deployId", "rho:rchain:deployerId")
	if !w.budget.FirstEdition {
		switch _, forTests := testBuiltins[uri]; {
		case uri == attachedURI:
			return "; code that was stored under protocol 1 has no attached funds"
		case forTests:
			return "; only 'quintet rho test' has it"
		case library.At(uri) != nil:
			return "; it is a library, so send it to `rho:registry:lookup`"
		}
		known = append(slices.AppendSeq(known, maps.Keys(laterBuiltins)), attachedURI)
	}
	slices.Sort(known)
	return source.Suggest(uri, known)
}

func (w *worker) systemChannel(uri *term.Term) *term.Term {
	w.budget.Charge(budget.Method, 0)
	w.builtin(uri.Text)
	return term.OfText(w.budget, term.System, uri.Text)
}

// callSystem answers a message at once, within the thread that sent it.
func (w *worker) callSystem(uri string, message rspace.Message) {
	w.budget.Charge(budget.Send, 0)
	target, args := w.builtin(uri), message.Data.Kids
	arity := len(target.takes)
	if !target.silent {
		arity++
	}
	if len(args) != arity && len(args) != arity+target.optional {
		if !w.budget.FirstEdition && len(args) == arity+1 && strings.HasPrefix(uri, "rho:registry:insertSigned") {
			fail.Withf(fail.ErrArgument, "insertSigned with a public key and a signature is not supported; send (nonce, value), your deployerId and a name")
		}
		// It would wait for ever, as any message of the wrong shape does.
		warning := fmt.Sprintf("%s ignored a message of %d values; it takes %d", uri, len(args), arity)
		if target.optional > 0 {
			warning += fmt.Sprintf(" or %d", arity+target.optional)
		}
		w.exclusively(func() { w.warn(warning) })
		return
	}
	if message.Persistent {
		w.budget.Exhaust("a persistent send to a system channel would be served for ever")
	}
	for i, kind := range target.takes {
		if kind != anyValue && kind != args[i].Kind {
			fail.Withf(fail.ErrType, "argument %d of `%s` must be of type %s, not %s", i+1, uri, kind, ops.TypeName(args[i]))
		}
	}
	var answer []*term.Term
	w.exclusively(func() {
		answer = target.call(w, args[:len(target.takes)+len(args)-arity])
		if uri == blockDataURI && !w.budget.FirstEdition {
			w.budget.Hold(args[0].Size())
			w.blockReplies = append(w.blockReplies, args[0])
		}
	})
	if !target.silent {
		w.send(args[len(args)-1], rspace.Message{Data: term.Node(w.budget, term.List, answer...)})
	}
}

func (w *worker) exclusively(work func()) {
	w.system.Lock()
	defer w.system.Unlock()
	work()
}

// show prints a value against the limit on output.
func (w *worker) show(t *term.Term) string {
	line := term.Print(w.budget, t, max(0, MaxOutputBytes-w.outputBytes))
	if w.outputBytes+len(line)+lineOverhead > MaxOutputBytes {
		fail.Withf(fail.ErrTooLarge, "the output exceeds the limit of %d bytes", MaxOutputBytes)
	}
	w.outputBytes += len(line) + lineOverhead
	return line
}

func (w *worker) print(lines *[]string, t *term.Term) []*term.Term {
	*lines = append(*lines, w.show(t))
	return reply(term.Nothing)
}

// accountForOutput pays for messages that the host will go on to print.
func (w *worker) accountForOutput(messages []rspace.Message) {
	for _, message := range messages {
		w.show(message.Data)
	}
}

func (w *worker) stdout(args []*term.Term) []*term.Term { return w.print(&w.Stdout, args[0]) }
func (w *worker) stderr(args []*term.Term) []*term.Term { return w.print(&w.Stderr, args[0]) }

func (w *worker) warn(text string) { w.print(&w.Stderr, term.Raw(term.String, 0, text, nil)) }

// note writes a line of text, and perhaps a value, to stderr.
func (w *worker) note(text string, values ...*term.Term) {
	w.budget.Charge(budget.Print, len(text))
	w.outputBytes += len(text)
	for _, value := range values {
		text += w.show(value)
	}
	if w.outputBytes += lineOverhead; w.outputBytes > MaxOutputBytes {
		fail.Withf(fail.ErrTooLarge, "the output exceeds the limit of %d bytes", MaxOutputBytes)
	}
	w.Stderr = append(w.Stderr, text)
}

// brief is a value's start, for a warning.
func (w *worker) brief(t *term.Term) string { return term.Print(w.budget, t, briefBytes) }

var logLevels = []string{"trace", "debug", "info", "warn", "error"}

func (w *worker) log(args []*term.Term) []*term.Term {
	if !slices.Contains(logLevels, args[0].Text) {
		fail.Withf(fail.ErrArgument, "the level of a log line is one of %q, not %s", logLevels, args[0])
	}
	w.note(args[0].Text+": ", args[1])
	return nil
}

func (w *worker) abort(args []*term.Term) []*term.Term {
	fail.Withf(fail.ErrAborted, "%s", term.Print(w.budget, args[0], maxReasonBytes))
	return nil
}

func (w *worker) deployerOps(args []*term.Term) []*term.Term {
	if args[0].Text != "pubKeyBytes" {
		fail.Withf(fail.ErrArgument, `the only operation on a deployerId is "pubKeyBytes", not %s`, args[0])
	}
	return reply(term.OfText(w.budget, term.Bytes, args[1].Text))
}

func (w *worker) blockData([]*term.Term) []*term.Term {
	return reply(term.OfInt(w.budget, w.Height), term.OfText(w.budget, term.Bytes, string(w.Proposer)))
}

func (w *worker) blockTime([]*term.Term) []*term.Term { return reply(term.OfInt(w.budget, w.Time)) }
