package contracts

// Describer is a contract that can spell out its calldata and return values for
// people: `tx show`, `tx sign` and the explorer ask it. It runs outside
// consensus, on bytes that may be anything. Where it returns no details, the
// raw bytes are shown.
type Describer interface {
	// DescribeCall must leave out nothing that changes what the call does,
	// since a signer approves what it says.
	DescribeCall(method string, args []byte) []Detail
	// DescribeResult may abbreviate.
	DescribeResult(method string, returned []byte) []Detail
}

// Detail is one labelled part of a call or of its result. Whoever shows it
// escapes and shortens the text.
type Detail struct {
	Label string
	Text  string
	Kind  DetailKind
}

// DetailKind says how to lay out a detail, or what it names.
type DetailKind string

// The kinds of detail. The zero value is plain text.
const (
	DetailListing DetailKind = "listing" // many lines, such as a program
	DetailVault   DetailKind = "vault"   // a vault's name
	DetailPolicy  DetailKind = "policy"  // the name of one of the caller's policy sets
	DetailJob     DetailKind = "job"     // a job's id
)
