package gas

import "slices"

// rows is the default schedule.
var rows = slices.Concat(chainRows, zkvmRows, vilRows, filterRows, datasetRows, policyRows, rholangRows)

var chainRows = []row{
	{"tx.base", 20_000, 2, "byte", forTime},
	{"tx.call", 2_000, 1, "byte", forTime},
	{"tx.event", 1_000, 10, "byte", forTime},
	{"store.read", 10_000, 1, "byte", forTime},
	{"store.write", 30_000, 5, "byte", forTime},
	{"store.delete", 30_000, 0, "", forTime},
	{"store.scan", 10_000, 1, "byte", forTime},
	{"store.keep", 0, 50, "byte", forSpace},
	{"store.blob_write", 10_000, 4, "byte", forTime},
	{"store.blob_keep", 0, 16, "byte", forSpace},
}
