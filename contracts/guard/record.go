package guard

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/policy"
)

// A set is stored under two keys, so that listing reads no code. The code
// carries its own version.
func recordKey(owner contracts.Key, name string) string { return "set/" + owner.String() + "/" + name }

func codeKey(owner contracts.Key, name string) string { return "code/" + owner.String() + "/" + name }

const recordVersion = 1

type record struct {
	revision, height, size uint64
	hash                   [32]byte
}

func (r record) encode() []byte {
	var w wire.Writer
	w.Byte(recordVersion)
	w.Uint64(r.revision)
	w.Uint64(r.height)
	w.Uint64(r.size)
	w.Fixed(r.hash[:])
	return w
}

// Summary identifies a deployed set.
type Summary struct {
	Owner    contracts.Key `json:"owner"`
	Name     string        `json:"name"`
	Revision uint64        `json:"revision"` // 1, and one more for each replacement
	Height   int64         `json:"height"`   // of this revision
	Size     int           `json:"size"`     // of the binary form, in bytes
	Hash     string        `json:"hash"`     // its SHA-256, in hexadecimal
}

func decodeSummary(owner contracts.Key, name string, data []byte) (Summary, error) {
	r := wire.NewReader(data)
	if version := r.Byte(); version != recordVersion {
		return Summary{}, fmt.Errorf("policy set %q is stored in version %d, and this release reads %d; upgrade quintet", name, version, recordVersion)
	}
	s := Summary{
		Owner: owner, Name: name,
		Revision: r.Uint64(), Height: int64(r.Uint64()), Size: int(r.Uint64()), Hash: hex.EncodeToString(r.Fixed(32)),
	}
	return s, r.Done()
}

// Reader reads deployed sets through a function that gets the contract's
// storage: a context's Get, or a client's, which can check proofs.
type Reader func(key string) ([]byte, error)

// readerOf reads from any contract's context.
func readerOf(ctx *contracts.Context) Reader { return ctx.Reader(Name).Get }

// Deployed is a set as the chain holds it.
type Deployed struct {
	Summary
	Policies []policy.Policy `json:"policies"`
	Fields   []string        `json:"fields"`
	Code     []byte          `json:"code"` // for [policy.Load]
}

// Set returns an owner's set, or an error wrapping [contracts.ErrNotFound].
func (r Reader) Set(owner contracts.Key, name string) (*Deployed, error) {
	return r.set(gas.NewMeter(gas.Unlimited), owner, name)
}

func (r Reader) set(meter *gas.Meter, owner contracts.Key, name string) (*Deployed, error) {
	summary, err := r.summary(owner, name)
	if err != nil {
		return nil, err
	}
	code, err := r.get(codeKey, owner, name)
	if err != nil {
		return nil, err
	}
	if hash := sha256.Sum256(code); hex.EncodeToString(hash[:]) != summary.Hash {
		return nil, fmt.Errorf("policy set %q was replaced while it was being read; try again", name)
	}
	set, err := load(meter, code)
	if err != nil {
		return nil, err
	}
	return &Deployed{Summary: summary, Policies: set.Policies(), Fields: set.Fields(), Code: code}, nil
}

func (r Reader) summary(owner contracts.Key, name string) (Summary, error) {
	data, err := r.get(recordKey, owner, name)
	if err != nil {
		return Summary{}, err
	}
	return decodeSummary(owner, name, data)
}

// get returns a value that must be there.
func (r Reader) get(key func(contracts.Key, string) string, owner contracts.Key, name string) ([]byte, error) {
	if err := contracts.CheckName(name); err != nil {
		return nil, err
	}
	data, err := r(key(owner, name))
	if err == nil && data == nil {
		err = fmt.Errorf("policy set %q %w among those that %s has deployed", name, contracts.ErrNotFound, owner)
	}
	return data, err
}
