package demo

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/vil"
)

func story() ([]scene, error) {
	fills, err := expectedFills(1000, 250)
	if err != nil {
		return nil, err
	}
	shares, err := expectedShares()
	if err != nil {
		return nil, err
	}
	return slices.Concat(
		chapter("ZkVM", payments()), chapter("VIL", append(indexFund(fills[0]), frozenFund(shares)...)), chapter("Filter VM", publishing()),
		chapter("Policy VM", append(questions(), market()...)), chapter("Rholang", brokerage(fills[1])), chapter("Rholang", auction()),
	), nil
}

func chapter(vm string, scenes []scene) []scene {
	for i := range scenes {
		scenes[i].vm = vm
	}
	return scenes
}

func payments() []scene {
	return []scene{{
		story:   "Alice issues an asset, and pays bob. The chain sees neither amount nor payee.",
		command: "asset issue gold 1000 --from alice",
		tell:    func(o output) string { return fmt.Sprintf("issued %s %s", o.Amount, o.Name) },
		want:    []string{"1000 gold"},
	}, {
		command: "send alice bob 25 --asset gold",
		tell:    func(o output) string { return "paid " + o.Amount },
		want:    []string{"25"},
	}, {
		command: "balance bob",
		tell:    func(o output) string { return o.Balances["gold"] + " gold and " + o.Balances["coin"] + " coin" },
		want:    []string{"25 gold"},
	}, {
		story:   "Alice leaves an offer on the chain, which bob fills while she is away.",
		command: "zkvm example offer",
		tell:    func(o output) string { return o.stderr },
		want:    []string{"499 will do, and fails:", "bob lifts the offer", "alice collects the price"},
	}}
}

func indexFund(bought fill) []scene {
	ran := func(o output) string { return fmt.Sprint("ran; the stack is ", o.Stack) }
	return []scene{{
		story:   "Alice starts a fund: an index of 50 assets, in a market of 150.",
		command: "vil examples fund",
		tell:    func(o output) string { return fmt.Sprintf("wrote %d files", len(o.Files)) },
	}, {
		command: "vault create top50 --from alice",
		tell:    func(o output) string { return "created " + o.Vault },
		want:    []string{"top50"},
	}, {
		command: "vault put top50 fund/market.csv fund/index.csv fund/lib --from alice",
		tell:    func(o output) string { return fmt.Sprintf("stored %d slots in %s", len(o.Slots), o.Vault) },
		want:    []string{"top50"},
	}, {
		command: "vault exec top50 fund/open_books.vil --from alice", tell: ran, want: []string{"[]"},
	}, {
		command: "vault exec top50 fund/quote.vil --from alice", tell: ran, want: []string{"[]"},
	}, {
		story:   "She lets anyone buy, and bob places an order for 1000.",
		command: "vault expose top50 buy fund/buy.vil --args scalar,scalar,scalar --from alice",
		tell:    func(o output) string { return fmt.Sprintf("exposed %s of %s", o.Entry, o.Vault) },
		want:    []string{"buy of top50"},
	}, {
		command: "vault call top50 buy 1000 0 1000 --from bob",
		tell:    func(o output) string { return fill(o.Stack).String() },
		want:    []string{bought.String()},
	}}
}

// fill is the stack that a purchase leaves: the units, and their cost.
type fill []vil.Value

func (f fill) String() string {
	if len(f) != 2 {
		return fmt.Sprint([]vil.Value(f))
	}
	return fmt.Sprintf("bought %s units for %s", f[0], f[1])
}

func publishing() []scene {
	return []scene{{
		story:   "Alice publishes her staff's ages and hours, encrypted. No one validator holds the key.",
		command: "dataset publish staff.csv --name staff --k 10 --from alice",
		tell: func(o output) string {
			return fmt.Sprintf("published %d rows as %.1f MB of ciphertexts and keys", o.Rows, float64(o.Bytes)/1e6)
		},
		want: []string{fmt.Sprint(staffRows, " rows")},
	}}
}

func questions() []scene {
	question := fmt.Sprintf("job request staff --op sum --field hours --where 'age >= %d'", fromAge)
	exact, rounded := expectedHours()
	return []scene{{
		story:   "A policy decides who may ask what.",
		command: "policy deploy research.policy --from alice",
		tell:    func(o output) string { return "deployed " + o.Name },
		want:    []string{"research"},
	}, {
		command: "policy attach research --dataset staff --from alice",
		tell:    func(o output) string { return o.Name + " guards " + o.Dataset },
		want:    []string{"research guards staff"},
	}, {
		story:   "It refuses bob an exact answer, and allows a rounded one.",
		command: question + " --from bob",
		refused: true,
		want:    []string{"denied by policy Research", "(requires action.round >= 10)"},
	}, {
		command: fmt.Sprintf("%s --round %d --from bob", question, roundTo),
		tell:    func(o output) string { return fmt.Sprint("opened job ", o.Job) },
		want:    []string{"job 1"},
	}, {
		story:   fmt.Sprintf("The validators run the Filter VM on the ciphertexts. In staff.csv the sum is %d.", exact),
		command: "job result 1 --from bob",
		tell:    func(o output) string { return o.Result },
		want:    []string{fmt.Sprint(rounded)},
	}}
}

func brokerage(bought fill) []scene {
	printed := func(o output) string { return strings.Join(o.Stdout, "\n") }
	return []scene{{
		story:   "Alice deploys a broker, which calls her vault when carol sends it an order for 250.",
		command: "rho deploy broker.rho --from alice",
		tell:    printed,
		want:    []string{`"the broker is open"`},
	}, {
		command: "rho deploy order.rho --from carol",
		tell:    printed,
		want:    []string{strconv.Quote(bought.String())},
	}}
}
