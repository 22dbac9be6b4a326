package governance

import (
	"math"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/gas"
)

// use bounds how often an operation is charged, and for how many units in all.
type use struct {
	op           string
	count, units uint64
}

func (u use) cost(prices map[string]gas.Price) uint64 {
	const ceiling = math.MaxUint64 >> 8 // so that sums cannot wrap
	price := prices[u.op]
	return min(gas.Price{PerUnit: price.Base}.Cost(u.count), ceiling) + min(gas.Price{PerUnit: price.PerUnit}.Cost(u.units), ceiling)
}

func total(uses []use, prices map[string]gas.Price) (sum uint64) {
	for _, u := range uses {
		sum += u.cost(prices)
	}
	return sum
}

// voteUse bounds what a wallet's proposal or vote is charged for: two inputs,
// the largest proposal, and a full council and agenda. A test holds it to that.
var voteUse = []use{
	{"tx.base", 1, 20_000}, {"tx.fee", 1, 1}, {"tx.call", 1, 17_000}, {"tx.json", 8, 180_000}, {"tx.return", 1, 40}, {"tx.event", 1, 200},
	{"ledger.input", 2, 2}, {"ledger.output", 1, 300}, {"ledger.nonce", 1, 0},
	{"store.read", 40, 0}, {"store.load", 40, 180_000}, {"store.scan", 20, 1_000}, {"store.write", 3, 85_000}, {"store.keep", 5, 85_000},
	{"zkvm.tx", 1, 18_000}, {"zkvm.step", 30, 30}, {"zkvm.move", 10, 20}, {"zkvm.point", 15, 15}, {"zkvm.commit", 15, 15},
	{"zkvm.multiplier", 2, 512}, {"zkvm.input", 2, 300}, {"zkvm.output", 1, 150}, {"zkvm.log", 10, 17_000}, {"zkvm.signtx", 3, 3},
}

var readOps = []string{"tx.json", "store.read", "store.load", "store.scan"}

func voteGas(prices map[string]gas.Price) (needed struct{ program, reads, all uint64 }) {
	for _, u := range voteUse {
		cost := u.cost(prices)
		if needed.all += cost; strings.HasPrefix(u.op, "zkvm.") {
			needed.program += cost
		} else if slices.Contains(readOps, u.op) {
			needed.reads += cost
		}
	}
	return needed
}

const (
	reportBytes = dataset.MaxReportBytes + 1<<10
	// recordBytes is more than a job, its dataset's pin and its committee take.
	recordBytes  = 2 * dataset.MaxJobBytes
	allowedBytes = reportBytes + recordBytes
)

// These bound what the largest report of a custodian is charged for: its
// transaction, the contract's look at it, and the rest of its allowance.
var (
	reportTxUse = []use{
		{"tx.base", 1, reportBytes}, {"ledger.nonce", 1, 0}, {"zkvm.tx", 1, reportBytes}, {"zkvm.log", 2, reportBytes},
		{"zkvm.step", 4, 0}, {"zkvm.move", 6, 6}, {"zkvm.point", 4, 0}, {"zkvm.signtx", 2, 0},
	}
	reportCheckUse = []use{{"store.read", 4, 0}, {"store.load", 4, recordBytes}, {"dataset.decode", 4, recordBytes}}
	reportCallUse  = []use{
		{"tx.call", 1, allowedBytes}, {"tx.return", 1, allowedBytes},
		{"store.load", 1, allowedBytes}, {"store.write", 2, 2 * allowedBytes}, {"store.keep", 1, allowedBytes},
	}
)

// reportGas returns the larger of the two parts that come before the sponsor has
// agreed, and what the report takes of a block.
func reportGas(prices map[string]gas.Price) (free, all uint64) {
	tx, check := total(reportTxUse, prices), total(reportCheckUse, prices)
	return max(tx, check), tx + 3*check + total(reportCallUse, prices) // the allowance counts the check twice more
}
