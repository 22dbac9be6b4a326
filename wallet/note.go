package wallet

import (
	"crypto/subtle"
	"encoding/binary"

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
const (
	noteVersion = 1
	noteBodyAt  = 1 + 32
	tagBytes    = 4
	bodyBytes   = tagBytes + 8 + 32
	noteBytes   = noteBodyAt + bodyBytes
)

// outputSecrets derives all that is secret about one output.
type outputSecrets struct {
	pad  [bodyBytes]byte
	rest *transcript.Transcript
}

func newOutputSecrets(shared curve.Compressed) outputSecrets {
	s := outputSecrets{rest: transcript.New("Quintet.wallet.note.v1")}
	s.rest.AppendPoint("shared", shared)
	s.rest.ChallengeBytes("pad", s.pad[:])
	return s
}

// openings may be called once. The one-time key is the spend key plus offset.
func (s outputSecrets) openings(value Amount) (amount zkvm.Amount, lockBlinding zkvm.Scalar, offset curve.Scalar) {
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
	view, spend, err := a.points()
	if err != nil {
		return Invoice{}, err
	}
	ephemeral := curve.RandomScalar()
	secrets := newOutputSecrets(view.Mul(ephemeral).Compress())
	opening, lockBlinding, offset := secrets.openings(Amount{asset, amount})

	note := make([]byte, noteBytes)
	public, body := curve.BaseMul(ephemeral).Compress(), note[noteBodyAt:]
	note[0] = noteVersion
	copy(note[1:], public[:])
	binary.LittleEndian.PutUint64(body[tagBytes:], amount)
	copy(body[tagBytes+8:], asset[:])
	subtle.XORBytes(body, body, secrets.pad[:])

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
func readNote(note []byte, shared curve.Compressed) (Amount, bool) {
	body := newOutputSecrets(shared).pad
	subtle.XORBytes(body[:], body[:], note[noteBodyAt:])
	if [tagBytes]byte(body[:]) != [tagBytes]byte{} {
		return Amount{}, false
	}
	value := Amount{Asset(body[tagBytes+8:]), binary.LittleEndian.Uint64(body[tagBytes:])}
	_, canonical := curve.DecodeScalar(value.Asset)
	return value, canonical
}
