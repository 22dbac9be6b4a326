package devchain

import "github.com/quintet-chain/quintet/zkvm"

const (
	// maxYear is the last that a block header can hold.
	maxYear  = 9999
	maxMined = 100_000
	// maxRequestBytes fits a simulation, which travels as hex, of any transaction.
	maxRequestBytes = 2*zkvm.MaxTxBytes + 64<<10
	// maxHeaders is how many the route blockchain lists, as in CometBFT.
	maxHeaders = 20
)
