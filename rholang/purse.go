package rholang

import (
	"fmt"

	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Purse identifies a purse among all that a space's deploys have made.
type Purse struct {
	Deploy uint64
	Index  int64 // 0 for the funds attached to the deploy
}

// String returns DEPLOY.INDEX, as in the purse's printed form.
func (p Purse) String() string { return fmt.Sprintf("%d.%d", p.Deploy, p.Index) }

// Purse identifies a value that is a purse. A program can have one only from
// `rho:funds:purse`, from `rho:funds:attached`, or in a message.
func (v Value) Purse() (Purse, bool) {
	if !v.term().IsPurse() {
		return Purse{}, false
	}
	return Purse{v.t.Newest, -v.t.Num}, true
}

// Purses is what a deploy needs of a host that keeps funds in purses.
type Purses interface {
	// Begin is given the deploy's number before any of it runs.
	Begin(deploy uint64)
	// Funded lists the purses that this deploy made and that hold funds at its
	// end. Unless it leaves each in the space, it fails with [ErrStranded].
	Funded() ([]Purse, error)
}

type purseHost struct{ Purses }

func (h purseHost) Funded() (purses []*term.Term) {
	funded, err := h.Purses.Funded()
	fail.If(err)
	for _, purse := range funded {
		purses = append(purses, term.NewPurse(purse.Deploy, purse.Index))
	}
	return purses
}
