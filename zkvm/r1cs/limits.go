package r1cs

// Limits on one constraint system, over both phases.
const (
	MaxMultipliers = 1 << 15
	MaxCommitments = 1 << 15
	// MaxTerms bounds the terms in all constraints; an empty one counts as one.
	MaxTerms = 1 << 20
)
