package vm

import (
	"bytes"
	"slices"
	"strings"

	"github.com/btcsuite/btcd/btcutil/base58"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// A revVault's address is, in Base58, a prefix of zeros, a hash and a checksum.
const (
	addressPrefixBytes   = 4
	addressChecksumBytes = 4
	addressBytes         = addressPrefixBytes + 32 + addressChecksumBytes
	maxAddressLength     = 2 * addressBytes
	base58Digits         = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz"

	ownKeyBytes  = 32
	secpKeyBytes = 65
)

func (w *worker) addressOps(args []*term.Term) []*term.Term {
	w.budget.Charge(budget.Address, 0)
	var text string // empty for Nil
	switch method, subject := args[0].Text, args[1]; method {
	case "validate":
		if subject.Kind == term.String {
			w.budget.Charge(budget.Convert, len(subject.Text))
			text = addressFault(subject.Text)
		}
	case "fromPublicKey":
		if subject.Kind == term.Bytes && (len(subject.Text) == ownKeyBytes || len(subject.Text) == secpKeyBytes) {
			text = keyAddress(subject.Text)
		}
		if text != "" && len(subject.Text) == secpKeyBytes && w.Tests == nil {
			w.note("warning: deployers here have keys of 32 bytes, so nobody can spend what is sent to " + text)
		}
	case "fromDeployerId":
		if subject.Kind == term.DeployerID {
			w.budget.Charge(budget.Hash, len(subject.Text))
			text = keyAddress(subject.Text)
		}
	case "fromUnforgeable":
		if subject.Kind == term.Name {
			// The tag makes the input longer than what keyAddress hashes.
			text = addressOf(term.Append(w.budget, []byte("Quintet.rholang.name"), subject))
		}
	default:
		fail.Withf(fail.ErrArgument, `the operations on addresses are "validate", "fromPublicKey", "fromDeployerId" and "fromUnforgeable", not %s`, args[0])
	}
	if text == "" {
		return reply(term.Nothing)
	}
	return reply(term.OfText(w.budget, term.String, text))
}

// keyAddress goes by way of a key's Ethereum address.
func keyAddress(key string) string {
	if len(key) == secpKeyBytes {
		key = key[1:]
	}
	return addressOf(keccak256Sum([]byte(key))[12:])
}

func addressOf(owner []byte) string {
	payload := append(make([]byte, addressPrefixBytes), keccak256Sum(owner)...)
	return base58.Encode(append(payload, blake2b256Sum(payload)[:addressChecksumBytes]...))
}

// addressFault returns "" for a valid address.
func addressFault(text string) string {
	if strings.Trim(text, base58Digits) != "" {
		return "Invalid Base58 encoding"
	}
	var decoded []byte
	if len(text) <= maxAddressLength { // decoding is quadratic
		decoded = base58.Decode(text)
	}
	if len(decoded) != addressBytes {
		return "Invalid address length"
	}
	payload, checksum := decoded[:addressBytes-addressChecksumBytes], decoded[addressBytes-addressChecksumBytes:]
	switch {
	case !bytes.HasPrefix(blake2b256Sum(payload), checksum):
		return "Invalid checksum"
	case slices.Max(payload[:addressPrefixBytes]) != 0:
		return "Invalid prefix"
	}
	return ""
}
