package demo

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
)

// outcome is what a key, or else all of a contract's accounts, must end up with.
type outcome struct {
	key, contract, title string
	gain, shares         units
}

// Balance is one holder's line in the books.
type Balance struct {
	Holder string `json:"holder"` // the name of a key or of a contract
	Before units  `json:"before"`
	After  units  `json:"after"`
	Fees   units  `json:"fees"`
	Shares units  `json:"shares"`

	title string
}

// Books are the balances of everyone in the story, in the order of ending.
type Books []Balance

// holdings are amounts by holder, and then by asset.
type holdings map[string]map[string]units

// readHoldings asks the chain what the keys and all contracts hold.
func (d *Demo) readHoldings(ctx context.Context, keys ...string) (holdings, error) {
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	held := holdings{}
	for _, key := range keys {
		out, err := d.run(ctx, []string{"balance", key})
		if err != nil {
			return nil, err
		}
		if out.failed {
			return nil, fmt.Errorf("reading the balance of %s: %s", key, out.stderr)
		}
		held[key] = out.Balances
	}
	node, err := client.New(d.RPC[0])
	if err != nil {
		return nil, err
	}
	accounts, err := node.Holdings(ctx, contracts.AccountName{})
	for _, h := range accounts {
		name, asset := h.Account.Contract, coin
		if h.Asset != contracts.Coin {
			asset = share // the story has no other
		}
		if held[name] == nil {
			held[name] = map[string]units{}
		}
		held[name][asset] += units(h.Amount) //nolint:gosec // the chain's whole supply is far below 2^63
	}
	return held, err
}

// closeBooks fails unless every holder has exactly what the story left it.
func closeBooks(before, after holdings, fees map[string]units) (Books, error) {
	if len(after) != len(ending) {
		return nil, fmt.Errorf("there should be %d holders, and the chain shows %v", len(ending), after)
	}
	books := make(Books, len(ending))
	for i, want := range ending {
		holder := want.key + want.contract
		b := Balance{
			Holder: holder, title: want.key + want.title, Fees: fees[holder],
			Before: before[holder][coin], After: after[holder][coin], Shares: after[holder][share],
		}
		if due := b.Before + want.gain - b.Fees; b.After != due || b.Shares != want.shares {
			return nil, fmt.Errorf("%s has %s coin and %s shares, and should have %s and %s", b.title, b.After, b.Shares, due, want.shares)
		}
		books[i] = b
	}
	if total := books.total(); total.Before != total.After+total.Fees {
		return nil, fmt.Errorf("%s coin has become %s, and %s in fees", total.Before, total.After, total.Fees)
	}
	return books, nil
}

func (books Books) total() Balance {
	total := Balance{title: "total"}
	for _, b := range books {
		total.Before += b.Before
		total.After += b.After
		total.Fees += b.Fees
		total.Shares += b.Shares
	}
	return total
}

// Write prints the books as a table, and their sum.
func (books Books) Write(w io.Writer) {
	blank := func(n units) string {
		if n == 0 {
			return "-"
		}
		return n.String()
	}
	const row = "  %-18s %14s %8s %6s %14s %7s\n"
	fmt.Fprintf(w, row, "", "coin before", "gained", "fees", "coin now", "shares")
	total := books.total()
	for _, b := range slices.Concat(books, Books{total}) {
		fmt.Fprintf(w, row, b.title, blank(b.Before), b.After+b.Fees-b.Before, blank(b.Fees), b.After, blank(b.Shares))
	}
	fmt.Fprintf(w, "\nThe gains add up to zero: every coin is accounted for, and %s were burnt as fees.\n", total.Fees)
}
