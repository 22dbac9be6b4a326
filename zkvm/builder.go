package zkvm

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"slices"
)

// Builder writes a program and keeps the openings that proving it will need.
// The zero value is an empty program. Methods chain; the first mistake is kept
// and returned by whichever method finishes the work.
type Builder struct {
	MinTime uint64
	MaxTime uint64 // zero means no expiry

	program  []byte
	openings map[Point]Opening
	err      error
}

// Coin is an output that holds one value under a key, with its openings.
type Coin struct {
	Output *Output
	Lock   Lock
	Amount Amount
}

// Clone returns an independent copy.
func (b *Builder) Clone() *Builder {
	c := *b
	c.program, c.openings = slices.Clone(b.program), maps.Clone(b.openings)
	return &c
}

// Program returns the code so far.
func (b *Builder) Program() ([]byte, error) { return slices.Clip(b.program), b.err }

// Openings returns the secrets known so far, in the order of their commitments.
func (b *Builder) Openings() []Opening {
	openings := make([]Opening, 0, len(b.openings))
	for _, p := range slices.SortedFunc(maps.Keys(b.openings), comparePoints) {
		openings = append(openings, b.openings[p])
	}
	return openings
}

func comparePoints(a, b Point) int { return bytes.Compare(a[:], b[:]) }

// Know gives the prover openings, for commitments anywhere in the transaction:
// in a snapshot or a called program too.
func (b *Builder) Know(openings ...Opening) *Builder {
	for _, o := range openings {
		b.know(o)
	}
	return b
}

func (b *Builder) know(o Opening) Point {
	if b.openings == nil {
		b.openings = map[Point]Opening{}
	}
	p := o.Commitment()
	b.openings[p] = o
	return p
}

func (b *Builder) fail(err error) *Builder {
	if b.err == nil {
		b.err = err
	}
	return b
}

func (b *Builder) emit(in Instruction) *Builder {
	var err error
	b.program, err = in.AppendBinary(b.program)
	return b.fail(err)
}

func (b *Builder) counted(op Opcode, m, n int) *Builder {
	if min(m, n) < 0 || max(m, n) > math.MaxInt32 {
		return b.fail(fmt.Errorf("%w: a count of %s is negative or huge", ErrImmediate, op))
	}
	return b.emit(Instruction{Op: op, M: uint32(m), N: uint32(n)})
}

// Append adds code as it is.
func (b *Builder) Append(program []byte) *Builder {
	b.program = append(b.program, program...)
	return b
}

// Op adds instructions that have no immediate data.
func (b *Builder) Op(ops ...Opcode) *Builder {
	for _, op := range ops {
		if op.operand() != noOperand {
			return b.fail(fmt.Errorf("%w: %s needs some", ErrImmediate, op))
		}
		b.emit(Instruction{Op: op})
	}
	return b
}

// Push pushes scalars, points and strings.
func (b *Builder) Push(items ...Item) *Builder {
	for _, item := range items {
		switch item := item.(type) {
		case Scalar:
			b.emit(Instruction{Op: OpScalar, Data: item[:]})
		case Point:
			b.emit(Instruction{Op: OpPoint, Data: item[:]})
		case String:
			b.emit(Instruction{Op: OpString, Data: item})
		default:
			b.fail(fmt.Errorf("%w: only a scalar, a point or a string can be pushed", ErrType))
		}
	}
	return b
}

// Commit pushes the commitment to an opening, which the prover then knows.
func (b *Builder) Commit(o Opening) *Builder { return b.Push(b.know(o)) }

// Peek copies the item that has k above it to the top.
func (b *Builder) Peek(k int) *Builder { return b.counted(OpPeek, k, 0) }

// Roll moves the item that has k above it to the top.
func (b *Builder) Roll(k int) *Builder { return b.counted(OpRoll, k, 0) }

// Bury moves the top item below the next k.
func (b *Builder) Bury(k int) *Builder { return b.counted(OpBury, k, 0) }

// Range checks that the scalar on top fits in so many bits.
func (b *Builder) Range(bits int) *Builder { return b.counted(OpRange, bits, 0) }

// ZkRange proves that the variable on top fits in so many bits.
func (b *Builder) ZkRange(bits int) *Builder { return b.counted(OpZkRange, bits, 0) }

// Data logs a string.
func (b *Builder) Data(data []byte) *Builder { return b.Push(String(data)).Op(OpData) }

// Input spends one output and leaves its contract, still to be opened.
func (b *Builder) Input(out *Output, lock Lock) *Builder {
	return b.Know(lock.Opening()).Push(String(out.Snapshot()), Point(lock.Predicate)).counted(OpInputs, 1, 0)
}

// Spend spends coins by signature and leaves their values. The keys are
// revealed in sorted order, which says nothing of whose output is whose. So the
// values of several coins come in no useful order, and must go through Cloak.
func (b *Builder) Spend(coins ...Coin) *Builder {
	keys := make([]Point, len(coins))
	for i, coin := range coins {
		b.Know(coin.Amount.Openings()).Know(coin.Lock.Opening()).Push(String(coin.Output.Snapshot()))
		keys[i] = Point(coin.Lock.Predicate)
	}
	slices.SortFunc(keys, comparePoints)
	for _, key := range keys {
		b.Push(key)
	}
	b.counted(OpInputs, len(coins), 0)
	for range coins {
		if len(coins) > 1 {
			b.Roll(len(coins) - 1)
		}
		b.Op(OpSignTx)
	}
	return b
}

// Cloak merges and splits the top m values into outputs, the last on top.
func (b *Builder) Cloak(m int, outputs ...Amount) *Builder {
	for _, amount := range outputs {
		quantity, flavor := amount.Openings()
		b.Commit(flavor).Commit(quantity)
	}
	return b.counted(OpCloak, m, len(outputs))
}

// Output stores the top k items under a [Lock.Commitment].
func (b *Builder) Output(k int, lock Point) *Builder { return b.Push(lock).counted(OpOutput, k, 0) }

// Issue leaves a new value of the issuer's flavor, for which the issuer signs.
// The flavor is public, so only the amount's quantity and its blinding count.
func (b *Builder) Issue(amount Amount, issuer Predicate) *Builder {
	quantity, _ := amount.Openings()
	return b.Commit(quantity).Push(Point(issuer)).Op(OpIssue, OpSignTx)
}

// Borrow leaves a debt, and above it the value owed.
func (b *Builder) Borrow(amount Amount) *Builder {
	quantity, flavor := amount.Openings()
	return b.Commit(quantity).Commit(flavor).Op(OpBorrow)
}

// Retire destroys the value on top.
func (b *Builder) Retire() *Builder { return b.Op(OpRetire) }

// Import leaves an unblinded value of the [ImportedFlavor]. The bridge signs.
func (b *Builder) Import(quantity uint64, bridge Predicate, asset, reference []byte) *Builder {
	return b.Push(NewScalar(quantity), String(asset), String(reference), Point(bridge)).Op(OpImport)
}

// Export destroys the imported value on top, which must have this quantity.
func (b *Builder) Export(quantity uint64, bridge Predicate, asset, destination []byte) *Builder {
	return b.Push(NewScalar(quantity), String(asset), String(destination), Point(bridge)).Op(OpExport)
}

// Nonce makes the transaction unique without an input. The key signs.
func (b *Builder) Nonce(key Predicate) *Builder { return b.Push(Point(key)).Op(OpNonce, OpSignTx) }

// Authorize has a key sign the transaction without spending anything.
func (b *Builder) Authorize(key Predicate) *Builder { return b.Contract(0, key).Op(OpSignTx) }

// Contract wraps the top k items in a contract.
func (b *Builder) Contract(k int, p Predicate) *Builder {
	return b.Push(Point(p)).counted(OpContract, k, 0)
}

// Left narrows the contract on top from Or(left, right) to left.
func (b *Builder) Left(left, right Predicate) *Builder {
	return b.Push(Point(left), Point(right)).Op(OpLeft)
}

// Right narrows the contract on top from Or(left, right) to right.
func (b *Builder) Right(left, right Predicate) *Builder {
	return b.Push(Point(left), Point(right)).Op(OpRight)
}

// Call opens the contract on top with the program of its [ProgramPredicate].
func (b *Builder) Call(program []byte) *Builder { return b.Push(String(program)).Op(OpCall) }

// Delegate opens the contract on top with a program that its key has signed;
// see [SecretKey.Delegate].
func (b *Builder) Delegate(program []byte, signature [64]byte) *Builder {
	return b.Push(String(program), String(signature[:])).Op(OpDelegate)
}
