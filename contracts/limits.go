package contracts

// Limits of the host.
const (
	MaxCalls      = 16 // in one transaction
	MaxCallDepth  = 8
	MaxNameBytes  = 64
	MaxKeyBytes   = 256
	MaxValueBytes = 4 << 20 // a stored value, a blob or a call's return value
	MaxEventBytes = 16 << 10
	MaxJSONBytes  = 256 << 10

	MaxFunds          = 8  // assets in a call's Funds, and in its MinOut
	MaxReturnedAssets = 64 // attached to a call at one time
)
