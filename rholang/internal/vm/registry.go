package vm

import (
	"encoding/base32"
	"strings"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/rspace"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

const registryPrefix = "rho:id:"

var (
	// registryName is a system name that no URI resolves to. An entry is the one
	// message on the channel (registryName, URI), which no program can spell.
	registryName = term.Raw(term.System, 0, "", nil)

	// discard is the continuation of a receive that only removes a message.
	discard = &bytecode.Block{}

	zBase32 = base32.NewEncoding("ybndrfg8ejkmcpqxot1uwisza345h769").WithPadding(base32.NoPadding)
)

func isRegistryURI(t *term.Term) bool {
	return t.Kind == term.URI && strings.HasPrefix(t.Text, registryPrefix)
}

func (w *worker) registryChannel(uri *term.Term) *term.Term {
	return term.Node(w.budget, term.Tuple, registryName, uri)
}

// registryURI derives a URI from an unforgeable name.
func (w *worker) registryURI(owner *term.Term) *term.Term {
	encoded := term.Append(w.budget, []byte(registryPrefix), owner)
	w.budget.Charge(budget.Hash, len(encoded))
	return term.OfText(w.budget, term.URI, registryPrefix+zBase32.EncodeToString(sha256Sum(encoded)))
}

func (w *worker) register(uri, value *term.Term) []*term.Term {
	w.Space.Produce(w.caller, w.registryChannel(uri), rspace.Message{Data: term.Node(w.budget, term.List, value)})
	return reply(uri)
}

func (w *worker) lookup(args []*term.Term) []*term.Term {
	if isRegistryURI(args[0]) {
		if entries := w.Space.Messages(w.caller, w.registryChannel(args[0])); len(entries) > 0 {
			return entries[0].Data.Kids
		}
	}
	return reply(term.Nothing)
}

func (w *worker) insertArbitrary(args []*term.Term) []*term.Term {
	return w.register(w.registryURI(w.freshName()), args[0])
}

// insertSigned replies Nil if the nonce is not above that of the last entry.
func (w *worker) insertSigned(args []*term.Term) []*term.Term {
	pair, uri := args[0], w.registryURI(args[1])
	if len(pair.Kids) != 2 || pair.Kids[0].Kind != term.Int {
		fail.Withf(fail.ErrType, "insertSigned needs (nonce, value) with an Int nonce, not %s", pair)
	}
	if old := w.lookup(reply(uri))[0]; old.Kind == term.Tuple {
		if old.Kids[0].Num >= pair.Kids[0].Num {
			return reply(term.Nothing)
		}
		w.Space.Consume(w.caller, false, &rspace.Receiver{
			Kind:         term.Receive,
			Binds:        []rspace.Bind{{Channel: w.registryChannel(uri), Pattern: term.Any}},
			Continuation: rspace.Continuation{Block: discard},
		})
	}
	return w.register(uri, pair)
}
