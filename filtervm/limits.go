package filtervm

// Limits on programs.
const (
	MaxCodeBytes = 512
	MaxConsts    = 64
	MaxStack     = 8 // of each of the three stacks

	maxComparisons = 64 // the most that fit the bytecode of version 1
)

// Limits on schemas and jobs.
const (
	MaxColumns    = 1 << 16 // as many as PUSH_FIELD can name
	MaxWidth      = 64      // bits of a cell
	MaxDecimals   = 19      // 10^19 is the largest power of ten in a cell
	MaxSummedBits = 2048    // widths of a job's columns with a weight other than zero
	MaxGroups     = 256     // the group of missing cells comes on top

	maxBoundBits = 248 // of a floor or a ceiling, so that a rounded result has at most 256
	maxExponent  = 40  // of a literal such as 1e6

	maxNumeralDigits = 100 // of a literal, with its separators
)

// Limits on the text of an expression.
const (
	MaxSourceBytes = 64 << 10
	MaxNesting     = 512
)
