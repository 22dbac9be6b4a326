package wallet

import (
	"crypto/subtle"
	"encoding/binary"
	"strings"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/crypto/transcript"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

// A note is a version byte, an ephemeral public key and an encrypted body: a
// tag of zeros, the quantity and the flavor. It carries no blinding factors, as
// both sides derive them from their shared secret, and no authenticator, as the
// output's commitments check every byte of the body.
//
// The body of a version 2 note ends with a memo: the length of a reference, and
// the reference padded with zeros. The blindings depend on it too.
const (
	plainNote  = 1
	memoNote   = 2
	noteBodyAt = 1 + 32
	tagBytes   = 4
	bodyBytes  = tagBytes + 8 + 32
	noteBytes  = noteBodyAt + bodyBytes
	memoBytes  = 1 + MaxReferenceBytes
)

func isSealedNote(note []byte) bool {
	return len(note) == noteBytes && note[0] == plainNote || len(note) == noteBytes+memoBytes && note[0] == memoNote
}

func newMemo(reference string) []byte {
	memo := make([]byte, memoBytes)
	memo[0] = byte(copy(memo[1:], reference))
	return memo
}

// referenceIn takes any memo, since a payer can write any, and the money is good.
func referenceIn(memo []byte) string {
	if len(memo) == 0 {
		return ""
	}
	return strings.ToValidUTF8(string(memo[1:1+min(int(memo[0]), MaxReferenceBytes)]), "\uFFFD")
}

// outputSecrets derives all that is secret about one output.
type outputSecrets struct {
	pad  []byte
	rest *transcript.Transcript
}

func newOutputSecrets(shared curve.Compressed, hasMemo bool) outputSecrets {
	label, length := "Quintet.wallet.note.v1", bodyBytes
	if hasMemo {
		label, length = "Quintet.wallet.note.v2", bodyBytes+memoBytes
	}
	s := outputSecrets{make([]byte, length), transcript.New(label)}
	s.rest.AppendPoint("shared", shared)
	s.rest.ChallengeBytes("pad", s.pad)
	return s
}

// openings may be called once. The one-time key is the spend key plus offset.
func (s outputSecrets) openings(value Amount, memo []byte) (amount zkvm.Amount, lockBlinding zkvm.Scalar, offset curve.Scalar) {
	if memo != nil {
		s.rest.Append("memo", memo)
	}
	amount = zkvm.Amount{Quantity: value.Amount, Flavor: zkvm.Scalar(value.Asset)}
	amount.QuantityBlinding = s.rest.ChallengeScalar("quantity").Bytes()
	amount.FlavorBlinding = s.rest.ChallengeScalar("flavor").Bytes()
	return amount, s.rest.ChallengeScalar("lock").Bytes(), s.rest.ChallengeScalar("key")
}

// Invoice describes one output to an address: the openings of its value and of
// its one-time key, and the note by which the payee finds it. Use each once.
type Invoice struct {
	Amount zkvm.Amount
	Lock   zkvm.Lock
	Note   []byte
}

// Invoice returns a fresh output for this address. It holds no secret key.
func (a Address) Invoice(asset Asset, amount uint64) (Invoice, error) {
	if a.reference != "" {
		return a.invoice(asset, amount, newMemo(a.reference))
	}
	return a.invoice(asset, amount, nil)
}

func (a Address) invoice(asset Asset, amount uint64, memo []byte) (Invoice, error) {
	view, spend, err := a.points()
	if err != nil {
		return Invoice{}, err
	}
	ephemeral := curve.RandomScalar()
	secrets := newOutputSecrets(view.Mul(ephemeral).Compress(), memo != nil)
	opening, lockBlinding, offset := secrets.openings(Amount{asset, amount}, memo)

	note := append(make([]byte, noteBytes), memo...)
	public, body := curve.BaseMul(ephemeral).Compress(), note[noteBodyAt:]
	if note[0] = plainNote; memo != nil {
		note[0] = memoNote
	}
	copy(note[1:], public[:])
	binary.LittleEndian.PutUint64(body[tagBytes:], amount)
	copy(body[tagBytes+8:], asset[:])
	subtle.XORBytes(body, body, secrets.pad)

	oneTimeKey := zkvm.Predicate(spend.Add(curve.BaseMul(offset)).Compress())
	return Invoice{opening, zkvm.Lock{Predicate: oneTimeKey, Blinding: lockBlinding}, note}, nil
}

// Pay appends the instructions that output the value on top of the stack, which
// must have the invoice's Amount as its openings, with its note.
func (i Invoice) Pay(b *zkvm.Builder) {
	b.Output(1, i.Lock.Commitment()).Data(ledger.EncodeNote(i.Note))
}

// GenesisOutput returns an output of the native asset for a genesis file.
func GenesisOutput(to Address, amount uint64) (api.GenesisOutput, error) {
	invoice, err := to.Invoice(Coin, amount)
	if err != nil {
		return api.GenesisOutput{}, err
	}
	output, err := zkvm.NewOutput(zkvm.ID{}, invoice.Lock.Commitment(), invoice.Amount.Value())
	if err != nil {
		return api.GenesisOutput{}, err
	}
	return api.GenesisOutput{Data: output.Bytes(), Note: invoice.Note}, nil
}

// readNote decrypts a note's body, if its tag says that shared is its secret.
func readNote(note []byte, shared curve.Compressed) (value Amount, memo []byte, ok bool) {
	body := newOutputSecrets(shared, note[0] == memoNote).pad
	subtle.XORBytes(body, body, note[noteBodyAt:])
	if [tagBytes]byte(body) != [tagBytes]byte{} {
		return Amount{}, nil, false
	}
	if note[0] == memoNote {
		memo = body[bodyBytes:]
	}
	value = Amount{Asset(body[tagBytes+8:]), binary.LittleEndian.Uint64(body[tagBytes:])}
	_, canonical := curve.DecodeScalar(value.Asset)
	return value, memo, canonical
}
