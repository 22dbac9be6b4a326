package dataset

import (
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
)

// Limits of the contract. Those of the queue are in [Params].
const (
	MaxCustodians      = threshold.MaxCustodians
	MaxColumns         = 1024
	MaxChunkBytes      = record.MaxChunkBytes
	MaxChunks          = 20_000 // so that one block can delete a dataset
	MaxCooldownSeconds = 100 * 365 * 24 * 3600
	MaxJobBytes        = 16 << 10
	MaxReportBytes     = 512 << 10
	MaxPage            = 200 // entries in a query's answer
	MaxAboutBytes      = 4096
	MaxReasonBytes     = 512
	ReviewSeconds      = 7 * 24 * 3600 // after which a pending job expires

	maxQueueJobs = 1024 // the hook reads them all, unmetered
	maxSweep     = 32   // pending jobs that the hook ends from one index
)
