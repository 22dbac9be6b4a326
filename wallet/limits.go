package wallet

import "time"

const (
	// MaxNameBytes bounds the name of a key or an asset.
	MaxNameBytes = 63
	// MaxIDBytes bounds a request's ID.
	MaxIDBytes = 128
	// MaxReferenceBytes bounds the reference of an address.
	MaxReferenceBytes = 64
	// MaxHistoryPage bounds the entries of one page of history.
	MaxHistoryPage = 1000
	// MaxInputs bounds the values that enter one transaction: spent outputs,
	// issuances and what a script brings.
	MaxInputs = 48
	// MaxOutputs bounds the values that leave one: payments, change,
	// retirements, what a script needs, and the fee.
	MaxOutputs = 40

	// At the default price these buy a whole block, and 100 s of a job.
	defaultMaxFee    = 10_000
	defaultMaxJobFee = 1_000_000

	// pipelineDepth is how many transactions SendAll keeps in flight.
	pipelineDepth = 8
	// pipelineBytes bounds their call arguments, which leaves room in a block
	// for other senders.
	pipelineBytes = 5 << 19
	// staleBlocks is how far the stored scan position may trail, which keeps its
	// block among those that a pruning node still has.
	staleBlocks = 50
	// maxPricedOutputs bounds the merges that are worked out to explain a refusal.
	maxPricedOutputs = 20 * MaxInputs
	// patience bounds a wait for held funds during which none of them move.
	patience = 2 * time.Minute
	// indexLag is how long a node may take to index a transaction that it has applied.
	indexLag = 3 * time.Second
	// lagGrace is how long a node may be behind the wallet before that is taken for a rewind.
	lagGrace = 5 * time.Second
	// followPause is the time between two looks for new blocks.
	followPause = 200 * time.Millisecond
	// retryPause is the least time between two looks at held funds.
	retryPause = 40 * time.Millisecond
)
