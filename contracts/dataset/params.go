package dataset

import (
	"crypto/ecdh"
	"encoding/json"
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/wire"
)

// Params is the contract's part of the genesis.
type Params struct {
	// Custodians are those of the newest [Committee].
	Custodians   []Custodian `json:"custodians"`
	MaxQueueJobs int         `json:"max_queue_jobs"`
	MaxQueueGas  uint64      `json:"max_queue_gas"`
	// GraceSeconds is the time that a job has beyond what the queue's gas needs.
	GraceSeconds uint64 `json:"grace_seconds"`
}

// Custodian holds pieces of the keys that were dealt to its committees.
type Custodian struct {
	SealingKey contracts.Key `json:"sealing_key"` // X25519, for HPKE
	SigningKey contracts.Key `json:"signing_key"` // the caller of its reports
}

// DefaultParams lets the queue hold about two hours of one core's work.
func DefaultParams(custodians []Custodian) Params {
	return Params{Custodians: custodians, MaxQueueJobs: 64, MaxQueueGas: 7_200_000_000_000, GraceSeconds: 300}
}

// Validate reports the first parameter that is out of range.
func (p Params) Validate() error {
	switch {
	case len(p.Custodians) > MaxCustodians:
		return fmt.Errorf("%d custodians; the limit is %d", len(p.Custodians), MaxCustodians)
	case p.MaxQueueJobs < 1 || p.MaxQueueJobs > maxQueueJobs:
		return fmt.Errorf("max_queue_jobs is %d, not 1 to %d", p.MaxQueueJobs, maxQueueJobs)
	case p.MaxQueueGas == 0:
		return fmt.Errorf("max_queue_gas is %d, so no job fits", p.MaxQueueGas)
	case p.GraceSeconds < 1 || p.GraceSeconds > MaxCooldownSeconds:
		return fmt.Errorf("grace_seconds is %d, not 1 to %d", p.GraceSeconds, uint64(MaxCooldownSeconds))
	}
	seen := map[contracts.Key]bool{{}: true}
	for i, c := range p.Custodians {
		if seen[c.SealingKey] || seen[c.SigningKey] || !canSealTo(c.SealingKey) {
			return fmt.Errorf("custodian %d has a key that is zero, weak or another's", i)
		}
		seen[c.SealingKey], seen[c.SigningKey] = true, true
	}
	return nil
}

// SealingKeys lists the custodians' HPKE keys in order.
func (p Params) SealingKeys() [][32]byte {
	keys := make([][32]byte, len(p.Custodians))
	for i, c := range p.Custodians {
		keys[i] = c.SealingKey
	}
	return keys
}

// Genesis implements [contracts.Initializer].
func (contract) Genesis(ctx *contracts.Context, parameters json.RawMessage) error {
	params := DefaultParams(nil)
	if parameters != nil {
		var err error
		if params, err = contracts.DecodeJSON[Params](ctx, parameters); err != nil {
			return err
		}
	}
	if err := params.Validate(); err != nil {
		return err
	}
	// A contract that is hosted anew keeps its committees and its queue.
	if ctx.Protocol().Committees {
		if kept, err := ctx.Get(paramsKey); err != nil || kept != nil {
			return err
		}
	}
	return ctx.Set(paramsKey, params.encode())
}

func (p Params) encode() []byte {
	return appendCustodians(record.New(uint64(p.MaxQueueJobs), p.MaxQueueGas, p.GraceSeconds), p.Custodians)
}

func (p *Params) decode(r *wire.Reader) {
	p.MaxQueueJobs, p.MaxQueueGas, p.GraceSeconds = int(r.Uint()), r.Uint(), r.Uint()
	p.Custodians = decodeCustodians(r)
}

func appendCustodians(w wire.Writer, custodians []Custodian) []byte {
	w.Uint(uint64(len(custodians)))
	for _, c := range custodians {
		w.Fixed(c.SealingKey[:])
		w.Fixed(c.SigningKey[:])
	}
	return w
}

func decodeCustodians(r *wire.Reader) []Custodian {
	custodians := make([]Custodian, r.Count(64))
	for i := range custodians {
		custodians[i] = Custodian{r.Array32(), r.Array32()}
	}
	return custodians
}

// probe is any X25519 secret: each gives zero with a key of low order.
var probe, _ = ecdh.X25519().NewPrivateKey(make([]byte, 32))

// canSealTo reports whether HPKE will accept a public key.
func canSealTo(key [32]byte) bool {
	public, err := ecdh.X25519().NewPublicKey(key[:])
	if err == nil {
		_, err = probe.ECDH(public)
	}
	return err == nil
}
