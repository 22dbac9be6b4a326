package demo

import (
	"fmt"
	"strings"
)

func withPayouts(o output) string {
	lines := o.Stdout
	for _, payout := range o.Payouts {
		lines = append(lines, fmt.Sprintf("paid out %d %s to %.8s…", payout.Amount, payout.Asset, payout.To))
	}
	return strings.Join(lines, "\n")
}

func auction() []scene {
	return []scene{{
		story:   "Alice opens an auction, which keeps the best bid in a purse.",
		command: "rho examples rho",
		tell:    func(o output) string { return fmt.Sprintf("wrote %d files", len(o.Files)) },
	}, {
		command: "rho deploy rho/auction.rho --from alice", tell: withPayouts, want: []string{`("auction",`},
	}, {
		command: "rho deploy rho/auction_bid.rho --pay 120 --from bob", tell: withPayouts, want: []string{`"leads with 120"`},
	}, {
		story:   "Carol outbids bob, who gets his coin back in the same transaction.",
		command: "rho deploy rho/auction_bid.rho --pay 150 --from carol",
		tell:    withPayouts,
		want:    []string{`"leads with 150"`, "paid out 120 coin"},
	}, {
		story:   "Alice closes the auction, on condition that it pays her 150.",
		command: "rho deploy rho/auction_close.rho --min-out 150 --from alice",
		tell:    withPayouts,
		want:    []string{`("sold", 150,`, "paid out 150 coin"},
	}}
}
