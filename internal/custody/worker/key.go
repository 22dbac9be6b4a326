package worker

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"os"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/zkvm"
)

const keyVersion = 1

// Key is a custodian's two secrets. It is all that a custodian keeps; its pieces
// of the datasets' keys are on the chain, sealed to it.
type Key struct {
	Sealing [32]byte
	Signing zkvm.SecretKey
}

type keyFile struct {
	Version int           `json:"version"`
	Sealing contracts.Key `json:"sealing_secret"`
	Signing contracts.Key `json:"signing_secret"`
}

// NewKey returns a random key.
func NewKey() Key {
	key := Key{Signing: zkvm.NewSecretKey()}
	rand.Read(key.Sealing[:])
	return key
}

// Encode returns the content of a key file.
func (k Key) Encode() ([]byte, error) {
	return json.MarshalIndent(keyFile{keyVersion, k.Sealing, contracts.Key(k.Signing)}, "", "  ")
}

// LoadKey reads a key file.
func LoadKey(path string) (Key, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return Key{}, err
	}
	var file keyFile
	// The decoder's message could quote a secret.
	damaged := json.Unmarshal(data, &file) != nil
	if file.Version > keyVersion {
		return Key{}, fmt.Errorf("%s has format version %d and this release reads version %d; upgrade quintet", path, file.Version, keyVersion)
	}
	if damaged || file.Version != keyVersion || file.Sealing == (contracts.Key{}) || file.Signing == (contracts.Key{}) {
		return Key{}, fmt.Errorf("%s is damaged; restore it from a backup", path)
	}
	return Key{file.Sealing, zkvm.SecretKey(file.Signing)}, nil
}

// Public returns the custodian's entry in a committee.
func (k Key) Public() (dataset.Custodian, error) {
	sealing, err := threshold.PublicKey(k.Sealing)
	return dataset.Custodian{SealingKey: sealing, SigningKey: contracts.Key(k.Signing.Predicate())}, err
}

// reportSeconds is how long a report's transaction stays valid.
const reportSeconds = 120

// Transaction returns the free transaction for a report, given the chain's time.
func (k Key) Transaction(chainID string, now uint64, report record.Report) ([]byte, error) {
	call, signer := report.Call(), k.Signing.Predicate()
	call.Caller = contracts.Key(signer)
	// A nonce under a key of its own cannot collide with another report's.
	once := zkvm.NewSecretKey()
	builder := zkvm.Builder{MaxTime: now + reportSeconds}
	tx, _, err := builder.Nonce(once.Predicate()).Authorize(signer).Data(call.Encode()).Build(zkvm.Options{ChainID: chainID}, once, k.Signing)
	if err != nil {
		return nil, err
	}
	return tx.Bytes(), nil
}
