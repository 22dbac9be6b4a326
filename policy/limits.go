package policy

// Limits on a set of policies. The compiler and the verifier both hold them.
const (
	MaxSourceBytes  = 4 << 20
	MaxBinaryBytes  = 1 << 20
	MaxPolicies     = 1024
	MaxInstructions = 65535 // in the whole set, so that any jump fits 16 bits
	MaxConstants    = 65535
	MaxFields       = 4096
	MaxStringBytes  = 4096 // a constant, intent, reason or metadata value
	MaxNameBytes    = 256  // a policy's name, a field's path or a metadata key
	MaxMetadata     = 64   // entries in one policy
	MaxStack        = 1024
	MaxArguments    = 255
	MaxCountedItems = 250 // in a list whose items "count" tests
	MaxNesting      = 200 // parentheses, calls and "not" in source; objects and arrays in a context
)

// maxTokens bounds the parser's memory, parameters' values included.
const maxTokens = 500_000

// maxContextBytes bounds the paths that a JSON context flattens into.
const maxContextBytes = 64 << 20

// What some instructions cost beyond their own step.
const (
	bytesPerStep = 96 // of compared strings; a key in hexadecimal costs nothing more
	callSteps    = 4
)
