package vm

import (
	"crypto/ed25519"
	"crypto/sha256"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
	"github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"
	"golang.org/x/crypto/blake2b"
	"golang.org/x/crypto/sha3"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

func sha256Sum(data []byte) []byte {
	sum := sha256.Sum256(data)
	return sum[:]
}

func blake2b256Sum(data []byte) []byte {
	sum := blake2b.Sum256(data)
	return sum[:]
}

func keccak256Sum(data []byte) []byte {
	hash := sha3.NewLegacyKeccak256()
	hash.Write(data)
	return hash.Sum(nil)
}

func hashing(sum func([]byte) []byte) builtin {
	return builtin{takes: takes(term.Bytes), call: func(w *worker, args []*term.Term) []*term.Term {
		w.budget.Charge(budget.Hash, len(args[0].Text))
		return reply(term.OfText(w.budget, term.Bytes, string(sum([]byte(args[0].Text)))))
	}}
}

func (w *worker) verifyEd25519(args []*term.Term) []*term.Term {
	data, signature, key := args[0].Text, args[1].Text, args[2].Text
	w.budget.Charge(budget.Ed25519, len(data))
	return reply(term.OfBool(len(key) == ed25519.PublicKeySize && len(signature) == ed25519.SignatureSize &&
		ed25519.Verify([]byte(key), []byte(data), []byte(signature))))
}

// verifySecp256k1 takes a 32-byte digest, a DER signature and a SEC 1 key.
func (w *worker) verifySecp256k1(args []*term.Term) []*term.Term {
	const longest = 72 // a DER signature; a key is shorter
	w.budget.Charge(budget.Secp256k1, 0)
	if len(args[0].Text) != sha256.Size || max(len(args[1].Text), len(args[2].Text)) > longest {
		return reply(term.False)
	}
	signature, err := ecdsa.ParseDERSignature([]byte(args[1].Text))
	if err != nil {
		return reply(term.False)
	}
	key, err := secp256k1.ParsePubKey([]byte(args[2].Text))
	return reply(term.OfBool(err == nil && signature.Verify([]byte(args[0].Text), key)))
}
