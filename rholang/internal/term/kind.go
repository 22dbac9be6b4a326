package term

// Kind says what a term is. Its number is stored, and is the first key of the
// canonical order, so the list only grows at its end.
type Kind uint8

// The comments give the fields in use. A kind that binds has Num variables in
// scope in its last child.
const (
	Nil        Kind = iota
	Bool            // Num is 0 or 1
	Int             // Num
	BigInt          // Num is the sign, Text the big-endian magnitude
	String          // Text
	URI             // Text
	Bytes           // Text
	List            // elements, and in a pattern perhaps a Rest
	Tuple           // elements
	Set             // sorted elements, and perhaps a Rest
	Map             // keys and values in turn, sorted by key, and perhaps a Rest
	Name            // made by `new`: Newest is the deploy, Num counts within it; see [NewPurse]
	DeployID        // Newest is the deploy
	DeployerID      // Text is the key
	System          // Text is the URI
	Bundle          // Num is the rights; content
	Par             // two or more sorted parts
	Send            // channel, arguments
	SendAlways      // as Send
	Receive         // binds; Binds, body
	Contract        // as Receive
	Peek            // as Receive
	Bind            // pattern, channel
	Select          // Receives, and perhaps a process to run if none is ready, in an Else
	Else            // body
	New             // binds; a URI or Nil for each name, body
	Match           // subject, Cases
	Case            // binds; pattern, body
	Var             // Num counts binders outwards, from 0
	Method          // Text; target, arguments
	Matches         // subject, pattern
	Not
	Neg
	Mul
	Div
	Mod
	Interpolate
	Add
	Sub
	Concat
	Diff
	Less
	LessEq
	Greater
	GreaterEq
	Eq
	NotEq
	And
	Or
	AndThen
	OrElse
	TypeOf // Num is a Kind
	Both
	Either
	Except
	Binder // Num counts within the pattern, or the join
	Wildcard
	Rest  // a Binder or Wildcard
	Guard // condition, body; it stands only for the body of a receive or a Case

	kinds
)

// The rights of a bundle.
const (
	CanReceive = 1 << iota
	CanSend
)

// fields says which parts of a term a kind uses.
type fields uint8

const (
	hasNum fields = 1 << iota
	hasText
	hasDeploy
	hasKids
)

const many = -1

type shape struct {
	name        string // a type's name, or an operator's spelling
	fields      fields
	least, most int // children
}

func operator(spelling string) shape { return shape{spelling, hasKids, 2, 2} }

var shapes = [kinds]shape{
	Nil:         {name: "Nil"},
	Bool:        {name: "Bool", fields: hasNum},
	Int:         {name: "Int", fields: hasNum},
	BigInt:      {name: "BigInt", fields: hasNum | hasText},
	String:      {name: "String", fields: hasText},
	URI:         {name: "Uri", fields: hasText},
	Bytes:       {name: "ByteArray", fields: hasText},
	List:        {"List", hasKids, 0, many},
	Tuple:       {"Tuple", hasKids, 0, many},
	Set:         {"Set", hasKids, 0, many},
	Map:         {"Map", hasKids, 0, many},
	Name:        {name: "Name", fields: hasNum | hasDeploy},
	DeployID:    {name: "DeployId", fields: hasDeploy},
	DeployerID:  {name: "DeployerId", fields: hasText},
	System:      {name: "System", fields: hasText},
	Bundle:      {"bundle", hasNum | hasKids, 1, 1},
	Par:         {"|", hasKids, 2, many},
	Send:        {"!", hasKids, 1, many},
	SendAlways:  {"!!", hasKids, 1, many},
	Receive:     {"<-", hasNum | hasKids, 2, MaxJoin + 1},
	Contract:    {"<=", hasNum | hasKids, 2, MaxJoin + 1},
	Peek:        {"<<-", hasNum | hasKids, 2, MaxJoin + 1},
	Bind:        {"bind", hasKids, 2, 2},
	Select:      {"select", hasKids, 1, MaxJoin},
	Else:        {"else", hasKids, 1, 1},
	New:         {"new", hasNum | hasKids, 2, many},
	Match:       {"match", hasKids, 1, many},
	Case:        {"case", hasNum | hasKids, 2, 2},
	Var:         {name: "variable", fields: hasNum},
	Method:      {"method", hasText | hasKids, 1, many},
	Matches:     operator("matches"),
	Not:         {"not ", hasKids, 1, 1},
	Neg:         {"-", hasKids, 1, 1},
	Mul:         operator("*"),
	Div:         operator("/"),
	Mod:         operator("%"),
	Interpolate: operator("%%"),
	Add:         operator("+"),
	Sub:         operator("-"),
	Concat:      operator("++"),
	Diff:        operator("--"),
	Less:        operator("<"),
	LessEq:      operator("<="),
	Greater:     operator(">"),
	GreaterEq:   operator(">="),
	Eq:          operator("=="),
	NotEq:       operator("!="),
	And:         operator("and"),
	Or:          operator("or"),
	AndThen:     operator("&&"),
	OrElse:      operator("||"),
	TypeOf:      {name: "type", fields: hasNum},
	Both:        operator(`/\`),
	Either:      operator(`\/`),
	Except:      {"~", hasKids, 1, 1},
	Binder:      {name: "binder", fields: hasNum},
	Wildcard:    {name: "_"},
	Rest:        {"...", hasKids, 1, 1},
	Guard:       operator("where"),
}

// String returns a type's name or an operator's spelling.
func (k Kind) String() string { return shapes[k].name }

// IsCollection reports whether k is List, Tuple, Set or Map.
func (k Kind) IsCollection() bool { return List <= k && k <= Map }

// IsUnforgeable reports whether only the machine may make terms of this kind.
func (k Kind) IsUnforgeable() bool { return Name <= k && k <= System }

// IsReceive reports whether k is Receive, Contract or Peek.
func (k Kind) IsReceive() bool { return Receive <= k && k <= Peek }

// IsExpression reports whether k is an operator or a method call.
func (k Kind) IsExpression() bool { return Method <= k && k <= OrElse }

// IsConnective reports whether k is Both, Either or Except.
func (k Kind) IsConnective() bool { return Both <= k && k <= Except }

// IsPatternPart reports whether k has a meaning only in a pattern.
func (k Kind) IsPatternPart() bool { return TypeOf <= k && k <= Rest }

// Binds reports whether the last child has Num more variables in scope.
func (k Kind) Binds() bool { return k.IsReceive() || k == New || k == Case }

// HoldsPattern reports whether the child at index is a pattern of the term's
// own. To a pattern around the term, it is plain structure.
func (k Kind) HoldsPattern(index int) bool {
	return (k == Bind || k == Case) && index == 0 || k == Matches && index == 1
}

// Stride is the number of children in one element of a collection.
func (k Kind) Stride() int {
	if k == Map {
		return 2
	}
	return 1
}
