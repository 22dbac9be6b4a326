package explorer

import "time"

const (
	maxPagesAtOnce = 8
	pageTimeout    = 30 * time.Second
	grantTimeout   = time.Minute
	// probeTimeout is how long the first validator has to answer, and probeGrace
	// how long the others have after it.
	probeTimeout = 15 * time.Second
	probeGrace   = time.Second
	stallAfter   = 15 * time.Second

	overviewRows = 8
	blockRows    = 20 // what CometBFT lists at a time
	pageRows     = 50
	slotRows     = 200
	// historySteps bounds the blocks and runs of empty blocks that one page passes.
	historySteps = 200
	// stretchQueries bounds the answers that one page reads of a contract's list.
	stretchQueries = 4
	// namedAssets bounds the assets that one page looks up.
	namedAssets = 100
	rowChanges  = 4 // of a vault's funds, in one row of its calls

	listingLines = 500
	queryBytes   = 500
)
