// Package library holds the libraries of the registry, which are written in
// Rholang. Their text is consensus code: an edit changes gas and stored bytes.
//
// A library is never installed in the tuple space. Its objects are tuples that
// start with its secret, and programs get them only inside bundles. A send to
// one starts a thread in the library's file, which is the cases of a match on
// `message`: the rest of the tuple, then the values sent. A file also sees the
// secret as `library`, the values alone as `args`, and as `signed` whether the
// second of them is the deploy's own deployerId. It keeps state on lists that
// start with the secret, and package vm answers the objects whose tags start
// with #.
package library

import (
	"embed"
	"math"
	"sync"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/compile"
	"github.com/quintet-chain/quintet/rholang/internal/normalize"
	"github.com/quintet-chain/quintet/rholang/internal/syntax"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

//go:embed *.rho
var files embed.FS

// Library is one library.
type Library struct {
	Name   string
	Secret *term.Term // a system name that no URI resolves to
	Entry  *term.Term // what the registry gives
	Author uint64     // stands for a deploy's number in its continuations
	Code   func() *bytecode.Block
}

const (
	// Nonce comes before a library in its entry.
	Nonce = math.MaxInt64
	// Face is the tag of the object in a library's entry.
	Face = "api"

	// firstAuthor is far beyond the number of any deploy.
	firstAuthor = 1 << 55

	testRunner = "RhoSpec"
)

// catalogue only grows at its end, since authors are stored.
var catalogue = []struct {
	name  string
	clean bool // it has the methods of clean.rho
	uris  []string
}{
	{"listOps", true, []string{"lang:listOps", "id:6fzorimqngeedepkrizgiqms6zjt76zjeciktt1eifequy4osz35ks"}},
	{"either", true, []string{"lang:either", "id:qrh6mgfp5z6orgchgszyxnuonanz7hw3amgrprqtciia6astt66ypn"}},
	{"treeHashMap", false, []string{"lang:treeHashMap"}},
	{"nonNegativeNumber", false, []string{"lang:nonNegativeNumber", "id:hxyadh1ffypra47ry9mk6b8r1i33ar1w9wjsez4khfe9huzrfcytx9"}},
	{"stack", false, []string{"lang:stack", "id:eb6a9iqn4tqr9gaa6dzspiuee9g3mt9c1umrfwcpaugp6ctuijbnwj"}},
	{"makeMint", false, []string{"rchain:makeMint", "system:makeMint", "id:asysrwfgzf8bf7sxkiowp4b3tcsy4f8ombi3w96ysox4u3qdmn1wbc"}},
	{"authKey", false, []string{"rchain:authKey", "system:authKey", "id:1qw5ehmq1x49dey4eadr1h4ncm361w3536asho7dr38iyookwcsp6i"}},
	{"revVault", false, []string{"rchain:revVault", "vault:system", "id:6zcfqnwnaqcwpeyuysx1rm48ndr6sgsbbgjuwf45i5nor3io7dr76j"}},
	{"multiSigRevVault", false, []string{"rchain:multiSigRevVault", "vault:multiSig", "id:b9s6j3xeobgset4ndn64hje64grfcj7a43eekb3fh43yso5ujiecfn"}},
	{testRunner, false, []string{"id:zphjgsfy13h1k85isc8rtwtgt3t9zzt5pjd5ihykfmyapfc4wt3x5h"}},
}

// All lists the libraries.
var All []*Library

var byURI, bySecret = map[string]*Library{}, map[string]*Library{}

func init() {
	for i, row := range catalogue {
		secret := term.Raw(term.System, 0, "library "+row.name, nil)
		face := term.Raw(term.Tuple, 0, "", []*term.Term{secret, term.Raw(term.String, 0, Face, nil)})
		lib := &Library{
			Name: row.name, Secret: secret, Author: firstAuthor + uint64(i),
			Entry: term.Raw(term.Tuple, 0, "", []*term.Term{
				term.Raw(term.Int, Nonce, "", nil), term.Raw(term.Bundle, term.CanSend, "", []*term.Term{face}),
			}),
			Code: sync.OnceValue(func() *bytecode.Block { return build(row.name, row.clean) }),
		}
		All, bySecret[secret.Text] = append(All, lib), lib
		for _, uri := range row.uris {
			byURI["rho:"+uri] = lib
		}
	}
}

// build compiles a library at no deploy's expense, since a process does it once.
func build(name string, clean bool) *bytecode.Block {
	cases, _ := files.ReadFile(name + ".rho") // tests build every library
	if clean {
		shared, _ := files.ReadFile("clean.rho")
		cases = append(cases, shared...)
	}
	text := "for (@library, @message, @args, @signed <- @Nil) { match message { " + string(cases) +
		`_ => @(library, "#warn")!("ignored a message that fits none of its methods: ", args) } }`
	b := budget.New(nil)
	return compile.Program(b, normalize.Term(b, text, syntax.Parse(b, text))).Blocks[0]
}

// At returns the library that is registered under a URI, or nil.
func At(uri string) *Library { return byURI[uri] }

// Owning returns the library whose secret a system name is, or nil.
func Owning(name *term.Term) *Library { return bySecret[name.Text] }

// By returns the library whose code has that author, or nil.
func By(author uint64) *Library {
	if i := author - firstAuthor; i < uint64(len(All)) {
		return All[i]
	}
	return nil
}

// RunsTests reports whether the library is RhoSpec.
func (l *Library) RunsTests() bool { return l.Name == testRunner }
