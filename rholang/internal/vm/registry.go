package vm

import (
	"encoding/base32"
	"strings"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/library"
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

// entry returns what is registered under a URI, or nil.
func (w *worker) entry(uri *term.Term) *term.Term {
	if isRegistryURI(uri) {
		if entries := w.Space.Messages(w.caller, w.registryChannel(uri)); len(entries) > 0 {
			return entries[0].Data.Kids[0]
		}
	}
	return nil
}

func (w *worker) lookup(args []*term.Term) []*term.Term {
	uri := args[0]
	if uri.Kind == term.URI && !w.budget.FirstEdition {
		if found := library.At(uri.Text); found != nil {
			if w.Tests != nil && found.RunsTests() {
				w.Tests.IsSuite = true
			}
			return reply(found.Entry)
		}
	}
	if found := w.entry(uri); found != nil {
		return reply(found)
	}
	switch {
	case w.budget.FirstEdition:
	case uri.Kind != term.URI:
		w.note("warning: the registry is searched by a URI in backquotes, so it gives Nil for " + w.brief(uri))
	case uri.Text == "rho:rchain:pos" || uri.Text == "rho:system:pos":
		w.note("warning: there is no proof-of-stake contract, so the registry gives Nil for " + w.brief(uri))
	default:
		w.note("warning: nothing is registered under " + w.brief(uri) + ", so the registry gives Nil")
	}
	return reply(term.Nothing)
}

// registryOps builds a URI as RChain does: from a digest and its CRC-14.
func (w *worker) registryOps(args []*term.Term) []*term.Term {
	if args[0].Text != "buildUri" {
		fail.Withf(fail.ErrArgument, `the only operation on the registry is "buildUri", not %s`, args[0])
	}
	if args[1].Kind != term.Bytes {
		return reply(term.Nothing)
	}
	const characters = 54 // of five bits each
	w.budget.Charge(budget.Hash, len(args[1].Text))
	w.budget.Charge(budget.Address, 0)
	digest := blake2b256Sum([]byte(args[1].Text))
	crc := crc14(digest)
	encoded := zBase32.EncodeToString(append(digest, byte(crc), byte(crc>>8<<2)))
	return reply(term.OfText(w.budget, term.URI, registryPrefix+encoded[:characters]))
}

func crc14(data []byte) (crc uint16) {
	const polynomial = 0x4805
	for _, b := range data {
		crc ^= uint16(b) << 6
		for range 8 {
			if crc <<= 1; crc>>14 != 0 {
				crc ^= polynomial
			}
		}
	}
	return crc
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
	if old := w.entry(uri); old != nil && old.Kind == term.Tuple {
		if old.Kids[0].Num >= pair.Kids[0].Num {
			return reply(term.Nothing)
		}
		w.discardOldest(w.registryChannel(uri))
	}
	return w.register(uri, pair)
}

// discardOldest removes a channel's first message, if it has any.
func (w *worker) discardOldest(channel *term.Term) {
	w.Space.Consume(w.caller, false, &rspace.Receiver{
		Kind:         term.Receive,
		Binds:        []rspace.Bind{{Channel: channel, Pattern: term.Any}},
		Continuation: rspace.Continuation{Block: discard},
	})
}
