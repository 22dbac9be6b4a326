package vil

// Limits on programs and their data.
const (
	// MaxCodeBytes bounds a program or subroutine.
	MaxCodeBytes = 256 << 10
	// MaxItems bounds the length of a vector or a list of labels.
	MaxItems = 1 << 20
	// MaxUnsortedLabels bounds each list of a join, unless both ascend.
	MaxUnsortedLabels = 1 << 16
	// MaxStack bounds the values on the stack, over all active calls.
	MaxStack = 1 << 17
	// MaxCallDepth bounds the nesting of B and FOLD.
	MaxCallDepth = 64
	// MaxMemoryBytes bounds the buffers that one run sets aside for vectors
	// and labels.
	MaxMemoryBytes = 128 << 20
)

const (
	maxRegisters = 256
	// maxLiteralBytes leaves room for any amount with separators and leading zeros.
	maxLiteralBytes = 128
)
