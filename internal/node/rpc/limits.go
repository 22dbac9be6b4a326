package rpc

import (
	"time"

	"github.com/quintet-chain/quintet/zkvm"
)

const (
	// MaxConnections bounds the listener that is given to [Server.Serve].
	MaxConnections = 900

	// maxRequestBytes fits a simulation, which travels as hex, of the largest
	// transaction that any chain's parameters can allow.
	maxRequestBytes = 2*zkvm.MaxTxBytes + 64<<10
	// maxRequestCommas bounds the JSON values in a request. Decoded, each takes
	// up to a hundred times the bytes of its text.
	maxRequestCommas = 1 << 16
	// maxHeldBytes bounds all the requests in hand that are larger than smallRequest.
	maxHeldBytes = 64 << 20
	smallRequest = 64 << 10
	readTimeout  = 10 * time.Second
	writeTimeout = 30 * time.Second

	// A batch starts no further call once it has sent so much, or run so long.
	maxBatchCalls = 100
	maxBatchBytes = 64 << 20
	maxBatchTime  = 10 * time.Second

	searchesAtOnce = 2
	readsAtOnce    = 4
	maxTurnWait    = 8 * time.Second
	// maxUnsentBytes bounds the large answers that clients have yet to read.
	maxUnsentBytes = 256 << 20
	largeAnswer    = 64 << 10

	maxQueryBytes = 512
	// maxSearchKeys is how many entries of the index one search may read.
	maxSearchKeys  = 2_000_000
	defaultPerPage = 30
	maxPerPage     = 100
	// maxPageBytes bounds a list of transactions or blocks, before it is encoded.
	// Encoding a page takes over ten times as much.
	maxPageBytes = 8 << 20
	// maxProvedBytes bounds the blocks that are read for one page's proofs.
	maxProvedBytes = 128 << 20

	maxSubscribers   = 100
	maxSubscriptions = 256 // of one WebSocket
	// A subscriber may fall behind by so many bytes, or by so many of the largest
	// block if that is more.
	backlogBytes  = 64 << 20
	backlogBlocks = 4
	pingPeriod    = 25 * time.Second
	maxSilence    = time.Minute

	// maxCommitWaits bounds the calls of broadcast_tx_commit that wait for a block.
	maxCommitWaits = 100
)
