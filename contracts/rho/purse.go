package rho

import (
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/rholang"
)

// purse is a purse that a message held, with its account.
type purse struct {
	contracts.Account
	id rholang.Purse
}

// errClosed is for the attached funds of an earlier deploy. They went back, and
// whatever was paid in now would have no way out.
var errClosed = refusal{ErrNoPurse, "the purse closed when its deploy ended"}

// purse is the only way from a value to an account.
func (d *deploy) purse(v rholang.Value) (purse, error) {
	switch id, ok := v.Purse(); {
	case !ok:
		return purse{}, fmt.Errorf("%w, not %s; get one from `rho:funds:purse` or `rho:funds:attached`", ErrNoPurse, v.Brief())
	case id.Index != 0:
		return purse{d.ctx.Account(id.String()), id}, nil
	case id.Deploy != d.number:
		return purse{}, errClosed
	default:
		return purse{d.ctx.Attached(), id}, nil
	}
}

// newPurse is a purse that this deploy made, and what may be in it.
type newPurse struct {
	purse
	assets []contracts.Asset
	owed   bool // a job may refund it, or a vault pay it, after the deploy
}

// noteCredit must follow everything that pays into a purse.
func (d *deploy) noteCredit(to purse, asset contracts.Asset) {
	if to.id.Deploy != d.number || to.id.Index == 0 {
		return
	}
	place, known := d.places[to.id]
	if !known {
		place, d.places[to.id] = len(d.filled), len(d.filled)
		d.filled = append(d.filled, newPurse{purse: to})
	}
	if assets := &d.filled[place].assets; len(*assets) == 0 || (*assets)[len(*assets)-1] != asset {
		*assets = append(*assets, asset)
	}
}

// Begin implements [rholang.Purses].
func (d *deploy) Begin(number uint64) { d.number, d.places = number, map[rholang.Purse]int{} }

// Funded implements [rholang.Purses].
func (d *deploy) Funded() (funded []rholang.Purse, err error) {
	for _, p := range d.filled {
		if p.owed {
			funded = append(funded, p.id)
			continue
		}
		for _, asset := range p.assets {
			balance, err := p.Balance(asset)
			if err != nil {
				return nil, err
			}
			if balance > 0 {
				funded = append(funded, p.id)
				break
			}
		}
	}
	return funded, nil
}
