package gas

import "slices"

// rows is the default schedule.
var rows = slices.Concat(chainRows, zkvmRows, vilRows, filterRows, datasetRows, policyRows, rholangRows)

var chainRows = []row{
	{"tx.base", 10_000, 2, "byte", forTime},
	{"tx.fee", 20_000, 0, "", forTime},
	{"tx.call", 200, 1, "byte", forTime},
	{"tx.json", 1_000, 40, "byte", forTime},
	{"tx.return", 0, 100, "byte", forSpace},
	{"tx.event", 10_000, 100, "byte", forSpace},
	{"ledger.input", 30_000, 0, "", forTime},
	{"ledger.output", 30_000, 5, "byte", forTime},
	{"ledger.nonce", 60_000, 0, "", forTime},
	{"ledger.import", 30_000, 0, "", forTime},
	{"store.read", 5_000, 0, "", forTime},
	{"store.load", 0, 1, "byte", forTime},
	{"store.write", 30_000, 8, "byte", forTime},
	{"store.delete", 30_000, 0, "", forTime},
	{"store.scan", 300, 1, "byte", forTime},
	{"store.keep", 0, 50, "byte", forSpace},
	{"store.blob_write", 30_000, 4, "byte", forTime},
	{"store.blob_keep", 0, 16, "byte", forSpace},
}
