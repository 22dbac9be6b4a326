package zkvm

// Version is the newest transaction version, and the newest block version,
// that this release knows.
const Version = 1

// Limits on one transaction. Each is checked before the work that it bounds.
const (
	MaxTxBytes     = 2 << 20     // the encoded transaction
	MaxGas         = 100_000_000 // the program and its deferred checks
	MaxStack       = 1024        // items on the stack
	MaxCallDepth   = 64          // programs nested by call and delegate
	MaxMultipliers = 4096        // multipliers in the constraint system
	MaxExpression  = 4096        // terms and connectives in one variable or constraint
	MaxCloak       = 64          // m and n of cloak, and m of inputs
	MaxLogEntries  = 1024        // entries in the log
	MaxOutputBytes = 64 << 10    // one encoded output
	MaxBridgeBytes = 256         // a foreign asset id, reference or destination
)

const (
	maxPayload   = 255 // items in a contract: its count is one byte
	quantityBits = 64
)
