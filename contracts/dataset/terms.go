package dataset

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/wire"
)

// Terms have a record of their own, as clients of protocol 1 accept no further
// field in a dataset's.
func termsKey(dataset uint64) string { return fmt.Sprintf("terms/%d", dataset) }

// Terms are what an owner offers to buyers. All is public, and she can change it.
type Terms struct {
	// About is the owner's description of the data, which nothing checks.
	About string `json:"description,omitzero"`
	// Price is the coin that a [Request] leaves in escrow.
	Price uint64 `json:"price,string"`
	// Review makes each request wait for the owner's [Accept] or [Reject].
	Review bool `json:"review"`
}

// Check reports why the chain would refuse the terms.
func (t Terms) Check() error { return checkText("description", t.About, MaxAboutBytes) }

func checkText(what, text string, limit int) error {
	switch {
	case len(text) > limit:
		return fmt.Errorf("%w: the %s has %d bytes; the limit is %d", contracts.ErrTooLarge, what, len(text), limit)
	case !utf8.ValidString(text), strings.ContainsFunc(text, func(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' }):
		return fmt.Errorf("%w: the %s must be UTF-8 text, with no control characters but line feeds and tabs", contracts.ErrBadArguments, what)
	}
	return nil
}

func (t Terms) encode() wire.Writer {
	var review uint64
	if t.Review {
		review = 1
	}
	w := record.New(t.Price, review)
	w.Text(t.About)
	return w
}

func (t *Terms) decode(r *wire.Reader) {
	t.Price, t.Review, t.About = r.Uint(), r.Uint() != 0, r.Text()
}

// Terms returns a dataset's terms, which are zero until its owner sets them.
func (r Reader) Terms(dataset uint64) (t Terms, err error) {
	err = r.load(termsKey(dataset), nil, t.decode)
	return t, err
}

// termsOf reads nothing in protocol 1, whose gas it must not change.
func (s state) termsOf(dataset uint64) (Terms, error) {
	if !s.ctx.Protocol().Funds {
		return Terms{}, nil
	}
	return s.Terms(dataset)
}

// Offer replaces the terms of the caller's dataset. Requests that were made
// before keep their price.
type Offer struct {
	Dataset string
	Terms   Terms
}

// Call returns the contract call.
func (a Offer) Call() contracts.Call {
	w := a.Terms.encode()
	w.Text(a.Dataset)
	return call("offer", w)
}

func (a *Offer) decode(r *wire.Reader) {
	a.Terms.decode(r)
	a.Dataset = r.Text()
}

func (s state) offer(args []byte) ([]byte, error) {
	var a Offer
	if err := s.decodeArgs(args, a.decode); err != nil {
		return nil, err
	}
	if err := a.Terms.Check(); err != nil {
		return nil, err
	}
	d, err := s.owned(s.named(a.Dataset))
	if err != nil {
		return nil, err
	}
	// A signature also proves that the owner is a key, so paying her cannot fail.
	principal, _ := s.ctx.Principal()
	if payer, err := s.ctx.Payer(); err != nil || principal != d.Owner || payer != (contracts.Payee{Key: d.Owner}) {
		return nil, fmt.Errorf("%w: no contract can set the terms of %q in her name", ErrNotOwner, d.Name)
	}
	if err := s.ctx.Set(termsKey(d.ID), a.Terms.encode()); err != nil {
		return nil, err
	}
	return nil, s.emit("offered", "dataset", strconv.FormatUint(d.ID, 10), "name", d.Name,
		"price", strconv.FormatUint(a.Terms.Price, 10), "review", strconv.FormatBool(a.Terms.Review))
}
