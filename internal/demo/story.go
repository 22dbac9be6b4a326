package demo

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/internal/human"
)

// Plot is the story in a sentence.
const Plot = "Alice and Dave open a café, Carol sells them market research, and Bob is their first customer."

const (
	coin  = "coin"
	share = "cafe.share"
)

// The story's sums. The contracts under files/ must arrive at the same ones.
const (
	loan        = 40_000
	alicesStake = 60_000
	davesStake  = 30_000
	answerPrice = 5000

	offered = 70_000
	bill    = 40*500 + 80*450 // order.rho, at the prices of menu.csv
	tip     = bill / 10       // and as much again is saved

	shares     = alicesStake + davesStake
	worth      = shares - answerPrice + bill
	soldShares = 24_000
	proceeds   = soldShares * worth / shares
)

func story() []scene {
	return slices.Concat(
		chapter("ZkVM: a private loan", lending()),
		chapter("VIL: a vault for the café's money", founding()),
		chapter("Policy VM: who may spend it", guarding()),
		chapter("Filter VM: a paid question to encrypted data", researching()),
		chapter("Rholang: a till that ties them together", selling()),
		chapter("Settling up", settling()),
	)
}

// chapter gives scenes their title. One that names no VM keeps the last one's.
func chapter(title string, scenes []scene) []scene {
	var vm string
	for i := range scenes {
		if scenes[i].vm != "" {
			vm = scenes[i].vm
		}
		scenes[i].chapter, scenes[i].vm = title, vm
	}
	return scenes
}

func lending() []scene {
	return []scene{{
		vm:      "ZkVM",
		story:   "Dave is new here, so Alice lends him his stake. The chain checks a zero-knowledge proof, and learns neither the amount nor who got it.",
		command: "key new dave",
		tell:    func(o output) string { return "dave's address is " + human.Short(o.Address) },
	}, {
		command: fmt.Sprint("send alice dave ", loan),
		tell:    func(o output) string { return "sent " + amount(o.Amount, coin) },
		want:    []string{amount(loan, coin)},
	}, {
		story:   "No node knows his balance. His wallet works it out with his key.",
		command: "balance dave",
		tell:    func(o output) string { return amounts(o.Balances) },
		want:    []string{amount(loan, coin)},
	}}
}

func founding() []scene {
	return []scene{{
		vm:      "VIL",
		story:   "Alice makes a vault, and stores the menu in it.",
		command: "vault create cafe --from alice",
		tell:    func(o output) string { return "created " + o.Vault },
		want:    []string{"cafe"},
	}, {
		command: "vault put cafe menu.csv --from alice",
		tell:    func(o output) string { return fmt.Sprintf("stored %d columns", len(o.Slots)) },
		want:    []string{"2 columns"},
	},
		expose("Three short programs sell from the menu, issue shares and buy them back.", "sell", "--args paid:coin,labels,vector --returns value,pay:coin"),
		expose("", "invest", "--args paid:coin,held:coin,supply:cafe.share --returns mint:cafe.share"),
		expose("", "redeem", "--args paid:cafe.share,held:coin,supply:cafe.share --returns burn:cafe.share,pay:coin"),
		{
			story:   "She pays in, and gets a share for each coin.",
			command: fmt.Sprintf("vault call cafe invest --pay %d --from alice", alicesStake),
			tell:    paidOut,
			want:    []string{amount(alicesStake, share)},
		}}
}

func guarding() []scene {
	return []scene{{
		vm:      "Policy VM",
		story:   "The café will have expenses. A policy lets either partner draw 5,000 at a time.",
		command: "policy deploy partners.policy --from alice",
		tell:    func(o output) string { return "deployed " + o.Name },
		want:    []string{"partners"},
	}, expose("", "draw", "--args scalar --returns pay:coin --policy partners"), {
		story:   "Dave pays in once Alice can no longer change the rules.",
		command: "vault freeze cafe --from alice",
		tell:    func(o output) string { return fmt.Sprint("frozen: ", o.Frozen) },
		want:    []string{"true"},
	}, {
		command: fmt.Sprintf("vault call cafe invest --pay %d --from dave", davesStake),
		tell:    paidOut,
		want:    []string{amount(davesStake, share)},
	}, {
		story:   "He wants money for market research, and asks for too much at first.",
		command: "vault call cafe draw 20000 --from dave",
		refused: true,
		want:    []string{"denied by policy Expenses"},
	}, {
		command: fmt.Sprintf("vault call cafe draw %d --from dave", answerPrice),
		tell:    paidOut,
		want:    []string{amount(answerPrice, coin)},
	}}
}

func researching() []scene {
	return []scene{{
		vm:      "Filter VM",
		story:   "Carol has surveyed the neighbours. She sells answers, and keeps the rows encrypted. No one validator holds the key.",
		command: fmt.Sprintf("dataset publish survey.csv --name survey --k 10 --price %d --review --from carol", answerPrice),
		tell:    func(o output) string { return fmt.Sprintf("encrypted %d rows to %s", o.Rows, human.Size(o.Bytes)) },
		want:    []string{fmt.Sprint(surveyRows, " rows")},
	}, {
		story:   "Dave asks how much coffee people buy within ten minutes' walk. The money that he drew waits in escrow.",
		command: fmt.Sprintf("job request survey --op sum --field cups --where 'minutes <= %d' --from dave", nearby),
		tell:    func(o output) string { return fmt.Sprint("requested job ", o.Job) },
		want:    []string{"job 1"},
	}, {
		story:   "Carol accepts. The validators add up the ciphertexts, and seal the sum to Dave's key. Only then is she paid.",
		command: "job accept 1 --from carol",
		tell:    func(o output) string { return fmt.Sprintf("job %d is %s", o.Job, o.State) },
		want:    []string{"running"},
	}, {
		command: "job result 1 --from dave",
		tell:    func(o output) string { return amount(o.Result, "cups a week") },
		want:    []string{amount(nearbyCups(), "cups")},
	}}
}

func selling() []scene {
	printed := func(o output) string { return strings.Join(o.Stdout, "\n") }
	return []scene{{
		vm:      "Rholang",
		story:   "That is enough to open. Dave's till charges a fifth for service: half is his tip, and half is saved for more research.",
		command: "rho deploy till.rho --from dave",
		tell:    printed,
		want:    []string{`"the till is open"`},
	}, {
		story:   "Bob orders 40 cakes and 80 coffees. In one transaction the till pays the vault, tips Dave, buys another answer from Carol and gives change.",
		command: fmt.Sprintf("rho deploy order.rho --pay %d --from bob", offered),
		tell:    func(o output) string { return printed(o) + "\n" + paidOut(o) + " in change" },
		want:    []string{fmt.Sprintf("bill is %d,", bill), `job 2"`, amount(offered-bill-2*tip, coin)},
	}}
}

func settling() []scene {
	return []scene{{
		vm:      "VIL",
		story:   "The sale has made the shares worth more. Dave redeems most of his, and repays Alice in private.",
		command: fmt.Sprintf("vault call cafe redeem --pay %d:%s --from dave", soldShares, share),
		tell:    paidOut,
		want:    []string{amount(proceeds, coin)},
	}, {
		vm:      "ZkVM",
		command: fmt.Sprint("send dave alice ", loan),
		tell:    func(o output) string { return "sent " + amount(o.Amount, coin) },
		want:    []string{amount(loan, coin)},
	}}
}

// ending is what the story leaves each holder with, before fees.
var ending = []outcome{
	{key: "alice", gain: -alicesStake, shares: alicesStake},
	{key: "dave", gain: -davesStake + tip + proceeds, shares: davesStake - soldShares},
	{key: "carol", gain: answerPrice},
	{key: "bob", gain: -bill - 2*tip},
	{contract: "vault", title: "the café's vault", gain: worth - proceeds},
	{contract: "rho", title: "the till's savings", gain: tip - answerPrice},
	{contract: "dataset", title: "escrow for job 2", gain: answerPrice},
}

// expose makes the file of an entry point's name into that entry point.
func expose(story, entry, flags string) scene {
	return scene{
		story:   story,
		command: fmt.Sprintf("vault expose cafe %[1]s %[1]s.vil %[2]s --from alice", entry, flags),
		tell:    func(o output) string { return "exposed " + o.Entry },
		want:    []string{entry},
	}
}

func paidOut(o output) string { return "got " + amounts(o.PaidOut) }
