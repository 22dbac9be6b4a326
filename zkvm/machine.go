package zkvm

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/crypto/transcript"
	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

// Options says where and how a transaction runs. The zero value works.
type Options struct {
	// ChainID goes into the transaction id, so that a signature or proof made
	// for one chain is invalid on all others.
	ChainID string
	// BlockVersion is the version of the block that holds the transaction; zero
	// means [Version]. Only a later block may hold a later transaction.
	BlockVersion uint64
	// Schedule prices the run, under the limit [MaxGas]; nil is the default one.
	Schedule *gas.Schedule
	// Meter, if set, is charged instead, under its own prices and limit.
	Meter  *gas.Meter
	Tracer Tracer
}

func (o Options) meter() *gas.Meter {
	switch {
	case o.Meter != nil:
		return o.Meter
	case o.Schedule != nil:
		return o.Schedule.NewMeter(MaxGas)
	default:
		return gas.NewMeter(MaxGas)
	}
}

// Result is what a transaction does, if its deferred checks hold.
type Result struct {
	TxID             ID
	MinTime, MaxTime uint64
	Log              []Entry
	Signers          []Predicate // in order of use; a key may repeat
	GasUsed          uint64      // includes the deferred checks
	Multipliers      int
}

// Inputs returns the log's inputs.
func (r *Result) Inputs() []*Input { return entries[*Input](r.Log) }

// Outputs returns the log's outputs.
func (r *Result) Outputs() []*Output { return entries[*Output](r.Log) }

func entries[T Entry](log []Entry) (found []T) {
	for _, entry := range log {
		if e, ok := entry.(T); ok {
			found = append(found, e)
		}
	}
	return found
}

// place is where an instruction stands.
type place struct{ offset, depth int }

type frame struct {
	program []byte
	offset  int
}

// machine is the interpreter. It proves if it has openings and a prover, and
// otherwise verifies.
type machine struct {
	tx     *Tx
	meter  *gas.Meter
	tracer Tracer

	stack  []item
	frames []frame // the last one runs
	now    Instruction
	place  place

	result *Result
	leaves []ID // of the transaction id
	claims []ID // what may be logged only once
	unique bool

	points    []*point // all that the point instruction pushed
	statement curve.Statement

	transcript  *transcript.Transcript
	cs          *r1cs.System
	secondPhase bool // some multiplier waits for a challenge
	verifier    *r1cs.Verifier
	prover      *r1cs.Prover
	openings    map[Point]Opening
}

var proofDomain = transcript.New("ZkVM.r1cs")

// newMachine has room for a payment.
func newMachine(tx *Tx, opts Options) *machine {
	return &machine{
		tx: tx, meter: opts.meter(), tracer: opts.Tracer,
		stack:      make([]item, 0, 16),
		frames:     []frame{{program: tx.Program}},
		result:     &Result{MinTime: tx.MinTime, MaxTime: tx.MaxTime, Log: make([]Entry, 0, 8)},
		leaves:     make([]ID, 0, 9),
		claims:     make([]ID, 0, 4),
		points:     make([]*point, 0, 12),
		transcript: proofDomain.Clone(),
	}
}

// run executes the transaction and fills in the result.
func (m *machine) run(opts Options) error {
	if err := m.tx.checkHeader(opts.BlockVersion); err != nil {
		return err
	}
	before := m.meter.Used()
	if err := m.charge(priceTx, len(m.tx.Program)); err != nil {
		return err
	}
	m.leaves = append(m.leaves, headerLeaf(opts.ChainID, m.tx))
	for len(m.frames) > 0 {
		current := &m.frames[len(m.frames)-1]
		if current.offset == len(current.program) {
			m.frames = m.frames[:len(m.frames)-1]
			continue
		}
		if err := m.step(current); err != nil {
			return m.failure(err)
		}
		if m.tracer != nil {
			m.trace()
		}
	}
	m.result.GasUsed = m.meter.Used() - before
	return m.finish()
}

func (m *machine) step(current *frame) (err error) {
	m.place = place{current.offset, len(m.frames) - 1}
	var rest []byte
	if m.now, rest, err = Decode(current.program[current.offset:]); err != nil {
		return err
	}
	current.offset = len(current.program) - len(rest)

	row := &unassigned
	if m.now.Op.Assigned() {
		row = &opcodes[m.now.Op]
	} else if extension := m.tx.Version > Version; !extension {
		return ErrUnknownOpcode
	}
	if err := m.need(len(row.takes)); err != nil {
		return err
	}
	for depth := range row.takes {
		if err := m.expect(row.takes[len(row.takes)-1-depth], depth, 1); err != nil {
			return err
		}
	}
	units := 0
	if row.units != nil {
		units = row.units(m)
	}
	if err := m.charge(row.price, units); err != nil {
		return err
	}
	if err := row.handler(m); err != nil {
		return err
	}
	if len(m.stack) > MaxStack {
		return fmt.Errorf("%w: the limit is %d", ErrStackOverflow, MaxStack)
	}
	return nil
}

func (m *machine) finish() error {
	if len(m.stack) > 0 {
		return fmt.Errorf("%w: %d, with a %s on top", ErrStackNotEmpty, len(m.stack), m.at(0).kind())
	}
	m.stack = nil // its array still holds what was popped, and the checks outlive the run
	if !m.unique {
		return ErrNotUnique
	}
	if err := m.cs.Err(); err != nil {
		return err
	}
	txid := merkleRoot(m.leaves)
	m.result.TxID = txid
	for _, entry := range m.result.Log {
		if out, ok := entry.(*Output); ok {
			out.TxID = txid
			out.ID = outputID(out.Snapshot())
		}
	}
	// The proof's own transcript holds no constraint. The id fixes them all
	// before the first challenge is drawn.
	m.transcript.Append("txid", m.result.TxID[:])
	return nil
}

// failure ties an error to the current instruction.
func (m *machine) failure(err error) error {
	return &Error{Op: m.now.Op, Offset: m.place.offset, Depth: m.place.depth, Err: err}
}

func (m *machine) charge(op gas.Op, units int) error { return m.meter.Charge(op, uint64(units)) }

// record logs an entry that holds size bytes of strings.
func (m *machine) record(entry Entry, size int) error {
	if len(m.result.Log) == MaxLogEntries {
		return fmt.Errorf("%w: the limit is %d", ErrLogFull, MaxLogEntries)
	}
	if err := m.charge(priceLog, size); err != nil {
		return err
	}
	m.result.Log = append(m.result.Log, entry)
	m.leaves = append(m.leaves, entryLeaf(entry))
	return nil
}

// recordOnce is record for an entry that may not repeat.
func (m *machine) recordOnce(entry Entry, size int, id ID, repeated error) error {
	if err := m.record(entry, size); err != nil {
		return err
	}
	return m.claim(id, repeated)
}

func (m *machine) claim(id ID, repeated error) error {
	if slices.Contains(m.claims, id) {
		return repeated
	}
	m.claims = append(m.claims, id)
	return nil
}

// reserve pays for n more multipliers. A proof is padded to a power of two, so
// only those that double it cost anything.
func (m *machine) reserve(n int) error {
	before, after := m.result.Multipliers, m.result.Multipliers+n
	if after > MaxMultipliers {
		return fmt.Errorf("%w: %d, and the limit is %d", ErrTooManyMultipliers, after, MaxMultipliers)
	}
	m.result.Multipliers = after
	if growth := padded(after) - padded(before); growth > 0 {
		return m.charge(priceMultiplier, growth)
	}
	return nil
}

func padded(multipliers int) int { return 1 << bits.Len(uint(max(multipliers, 1)-1)) }

// commit adds a commitment to the constraint system.
func (m *machine) commit(p r1cs.Compressed) (r1cs.Variable, error) {
	if err := m.charge(priceCommit, 0); err != nil {
		return r1cs.Variable{}, err
	}
	if m.prover == nil {
		return m.verifier.Commit(p), nil
	}
	opening, ok := m.openings[Point(p)]
	if !ok && Point(p) != (Point{}) {
		return r1cs.Variable{}, fmt.Errorf("%w: %s", ErrMissingOpening, Point(p))
	}
	_, wire := m.prover.Commit(opening.Value.field(), opening.Blinding.field())
	return wire, nil
}

// learn tells the prover the opening of an unblinded commitment.
func (m *machine) learn(p Point, public Scalar) {
	if m.prover == nil {
		return
	}
	if _, known := m.openings[p]; !known {
		m.openings[p] = Opening{Value: public}
	}
}
