package devchain

const (
	// maxYear is the last that a block header can hold.
	maxYear  = 9999
	maxMined = 100_000
	// maxHeaders is how many the route blockchain lists, as in CometBFT.
	maxHeaders = 20
)
