package filtervm

// Limits on programs.
const (
	MaxCodeBytes = 512
	MaxConsts    = 64
	MaxStack     = 8 // of each of the three stacks
)

// Limits on schemas and jobs.
const (
	MaxColumns    = 1 << 16 // as many as PUSH_FIELD can name
	MaxWidth      = 64      // bits of a cell
	MaxDecimals   = 19      // 10^19 is the largest power of ten in a cell
	MaxSummedBits = 2048    // widths of a job's columns with a weight other than zero
)

// Limits on the text of an expression.
const (
	MaxSourceBytes = 64 << 10
	MaxNesting     = 512
)
