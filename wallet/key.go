package wallet

import (
	"crypto/ecdh"
	"crypto/hpke"
	"fmt"

	"github.com/cosmos/go-bip39"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/crypto/transcript"
	"github.com/quintet-chain/quintet/zkvm"
)

// Key holds the secrets that a recovery phrase stands for. It never changes.
type Key struct {
	phrase  string
	seed    []byte
	view    curve.Scalar
	spend   curve.Scalar
	sealing *ecdh.PrivateKey
	address Address
}

// NewKey returns a key with a new 24-word phrase.
func NewKey() *Key { return deriveKey(newPhrase()) }

// KeyFromPhrase returns the key of a BIP-39 phrase in English. Case, spacing,
// punctuation and numbering do not matter.
func KeyFromPhrase(phrase string) (*Key, error) {
	phrase, err := cleanPhrase(phrase)
	if err != nil {
		return nil, err
	}
	return deriveKey(phrase), nil
}

func deriveKey(phrase string) *Key {
	k := &Key{phrase: phrase, seed: bip39.NewSeed(phrase, "")}
	k.spend = k.derive("spend", "").ChallengeScalar("key")
	k.address.spend = curve.BaseMul(k.spend).Compress()
	// The view key doubles as an X25519 key. A Ristretto element stands for four
	// curve points, so about one candidate in four decodes to its own X25519 key.
	for candidates := k.derive("view", ""); ; {
		var secret [64]byte
		candidates.ChallengeBytes("key", secret[:32])
		secret[0] &= 248
		secret[31] = secret[31]&127 | 64
		k.view = curve.ScalarFromWide(secret)
		k.address.view = curve.BaseMul(k.view).Compress()
		sealing, err := ecdh.X25519().NewPrivateKey(secret[:32])
		if err != nil {
			panic(err) // X25519 takes any 32 bytes
		}
		if [32]byte(sealing.PublicKey().Bytes()) == k.address.SealingKey() {
			k.sealing = sealing
			return k
		}
	}
}

func (k *Key) derive(purpose, name string) *transcript.Transcript {
	t := transcript.New("Quintet.wallet.key.v1")
	t.Append("seed", k.seed)
	t.Append("purpose", []byte(purpose))
	t.Append("name", []byte(name))
	return t
}

// Phrase returns the recovery phrase. Whoever has it has the key.
func (k *Key) Phrase() string { return k.phrase }

// Address returns where others pay this key.
func (k *Key) Address() Address { return k.address }

// Identity returns the public key that contracts know as this key's caller.
func (k *Key) Identity() contracts.Key { return k.address.Identity() }

// Format prints the address under every verb, which keeps secrets out of logs.
func (k *Key) Format(f fmt.State, _ rune) { fmt.Fprint(f, k.address) }

// Open decrypts what [Address.Seal] sealed with the same info.
func (k *Key) Open(info, sealed []byte) ([]byte, error) {
	private, err := hpke.NewDHKEMPrivateKey(k.sealing)
	if err != nil {
		return nil, err
	}
	message, err := hpke.Open(private, hpke.HKDFSHA256(), hpke.ChaCha20Poly1305(), info, sealed)
	if err != nil {
		return nil, ErrNotSealedToKey
	}
	return message, nil
}

// Derive returns a secret for an application's own use. Each purpose gives an
// unrelated one, which the phrase recovers.
func (k *Key) Derive(purpose string) (secret [32]byte) {
	k.derive("application", purpose).ChallengeBytes("key", secret[:])
	return secret
}

// ScriptKey returns a signing key for use in a [Script]. Each label gives an
// unrelated key, which the phrase recovers. A signature for the delegate
// instruction fits every contract under its key, so never reuse such a label.
func (k *Key) ScriptKey(label string) zkvm.SecretKey {
	return k.derive("script", label).ChallengeScalar("key").Bytes()
}

// Asset returns the asset that this key issues under a name. No other key can
// issue it, and it reveals neither the key nor the name.
func (k *Key) Asset(name string) Asset {
	return Asset(zkvm.IssuedFlavor(k.issuer(name).Predicate()))
}

func (k *Key) issuer(name string) zkvm.SecretKey {
	return k.derive("issuer", name).ChallengeScalar("key").Bytes()
}
