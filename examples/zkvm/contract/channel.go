package contract

import (
	"fmt"

	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// Channel lets two sides pay each other off the chain by signing numbered
// states. Either side can post a state that the other signed; a later state
// replaces it, and one that stands for Delay seconds is paid out. Get the first
// state signed before opening the channel. Sign and accept only the next number,
// and keep every state: answering a posting takes the state that was posted.
//
// A state is a program, signed with delegate. That signature opens every
// contract under its key, so Keys must be new keys, used for nothing else.
type Channel struct {
	Keys     [2]zkvm.Predicate
	Payees   [2]zkvm.Lock
	Capacity zkvm.Amount
	Delay    uint64 // seconds to answer a posted state
	Window   uint64 // the widest time bounds of a posting, so none can put off the payout
	Salt     zkvm.Scalar
}

// Side is 0 or 1.
type Side int

// State splits the capacity. A final one is paid out as soon as it is posted,
// so sign it only to close the channel.
type State struct {
	Number uint64 // from 1
	Shares [2]zkvm.Amount
	Final  bool
}

// NewState returns a state in which side 0 has so much, and side 1 the rest.
func (c Channel) NewState(number, first uint64) State {
	return State{Number: number, Shares: [2]zkvm.Amount{
		zkvm.NewAmount(first, c.Capacity.Flavor), zkvm.NewAmount(c.Capacity.Quantity-first, c.Capacity.Flavor),
	}}
}

// Payout returns what a state pays one side.
func (c Channel) Payout(s State, to Side) Payment { return Payment{s.Shares[to], c.Payees[to]} }

// The channel's payload is always [value number deadline].

// posting takes [... program signature payload] and runs the program. One side
// wrote it and the other signs the transaction, so both have agreed to it.
func (c Channel) posting(by Side) *node {
	return program(salted(c.Salt).Authorize(c.Keys[by]).Contract(3, c.Keys[1-by]).Bury(2).Op(zkvm.OpDelegate))
}

// payOut consumes [value].
func (c Channel) payOut(b *zkvm.Builder, s State) *zkvm.Builder {
	return b.Cloak(1, s.Shares[:]...).Output(1, c.Payees[1].Commitment()).Output(1, c.Payees[0].Commitment())
}

// settling consumes the payload once its deadline has come.
func (c Channel) settling(s State) *node {
	b := requireNonNegative(salted(c.Salt).Op(zkvm.OpNeg, zkvm.OpConst, zkvm.OpMinTime, zkvm.OpZkAdd))
	return program(c.payOut(b.Op(zkvm.OpDrop), s))
}

// code is what the sides sign. It consumes [deadline value number deadline].
func (c Channel) code(s State) []byte {
	b := new(zkvm.Builder).Op(zkvm.OpDrop)
	if s.Final {
		return program(c.payOut(b.Op(zkvm.OpDrop), s).Op(zkvm.OpDrop)).program
	}
	// The state on the chain is older.
	b.Op(zkvm.OpNeg).Push(zkvm.NewScalar(s.Number - 1)).Op(zkvm.OpAdd).Range(64).Op(zkvm.OpDrop)
	b.Push(zkvm.NewScalar(s.Number)).Roll(2) // value number deadline

	// deadline = maxtime + delay, and maxtime ≤ mintime + window.
	b.Op(zkvm.OpDup, zkvm.OpConst).Push(zkvm.NewScalar(c.Delay)).Op(zkvm.OpConst, zkvm.OpMaxTime, zkvm.OpZkAdd, zkvm.OpZkEq, zkvm.OpVerify)
	b.Push(zkvm.NewScalar(c.Window)).Op(zkvm.OpConst, zkvm.OpMinTime, zkvm.OpZkAdd, zkvm.OpMaxTime, zkvm.OpZkNeg, zkvm.OpZkAdd)
	return program(requireNonNegative(b).Output(3, c.disputed(s).lock().Commitment())).program
}

func (c Channel) open() guard            { return guard{either(c.posting(0), c.posting(1)), c.Salt} }
func (c Channel) disputed(s State) guard { return guard{either(c.open().node, c.settling(s)), c.Salt} }

// Sign returns one side's signature of a state, for the other side to keep.
func (c Channel) Sign(s State, own zkvm.SecretKey) ([64]byte, error) {
	if err := c.check(s); err != nil {
		return [64]byte{}, err
	}
	return own.Delegate(c.code(s)), nil
}

// Accept checks a state and the other side's signature before relying on them.
func (c Channel) Accept(s State, from Side, signature [64]byte) error {
	if err := c.check(s); err != nil {
		return err
	}
	return c.Keys[from].CheckDelegation(c.code(s), signature)
}

// check refuses a state that could be posted but never paid out.
func (c Channel) check(s State) error {
	first, second, capacity := s.Shares[0], s.Shares[1], c.Capacity
	if s.Number == 0 || first.Flavor != capacity.Flavor || second.Flavor != capacity.Flavor ||
		first.Quantity > capacity.Quantity || second.Quantity != capacity.Quantity-first.Quantity ||
		first.Value() == second.Value() && c.Payees[0].Commitment() == c.Payees[1].Commitment() {
		return fmt.Errorf("%w: state %d does not split the capacity", ErrTerms, s.Number)
	}
	return nil
}

// Open moves the capacity from a wallet into the channel.
func (c Channel) Open() wallet.Request {
	return c.open().fund(c.Capacity, zkvm.Scalar{}, zkvm.Scalar{})
}

// Posted is the channel as it stands on the chain.
type Posted struct {
	Output   *zkvm.Output
	State    *State // nil until one is posted
	Deadline uint64
}

func (c Channel) guardOf(p Posted) guard {
	if p.State == nil {
		return c.open()
	}
	return c.disputed(*p.State)
}

// Find returns the channel as a transaction opens it.
func (c Channel) Find(result *zkvm.Result) (Posted, error) {
	out, err := c.open().find(result, c.Capacity.Value(), zkvm.Scalar{}, zkvm.Scalar{})
	return Posted{Output: out}, err
}

// FindState returns the channel as a transaction that posts s leaves it.
func (c Channel) FindState(result *zkvm.Result, s State) (Posted, error) {
	deadline := result.MaxTime + c.Delay
	out, err := c.disputed(s).find(result, c.Capacity.Value(), zkvm.NewScalar(s.Number), zkvm.NewScalar(deadline))
	return Posted{out, &s, deadline}, err
}

// Post puts a state on the chain, given the other side's signature. The
// transaction is valid for Window seconds from now.
func (c Channel) Post(on Posted, s State, signature [64]byte, now uint64, own zkvm.SecretKey) wallet.Request {
	by := Side(0)
	if own.Predicate() == c.Keys[1] {
		by = 1
	}
	return wallet.Request{MinTime: now, MaxTime: now + c.Window, Script: &wallet.Script{
		Open: func(b *zkvm.Builder) error {
			return c.guardOf(on).call(c.know(b, s), on.Output, c.posting(by),
				zkvm.NewScalar(now+c.Window+c.Delay), zkvm.String(c.code(s)), zkvm.String(signature[:]))
		},
		Keys: []zkvm.SecretKey{own},
	}}
}

// Settle pays out a posted state whose deadline has come. Either side can.
func (c Channel) Settle(on Posted) wallet.Request {
	if on.State == nil {
		return refuse(fmt.Errorf("%w: no state is posted", ErrTerms))
	}
	s := *on.State
	return wallet.Request{MinTime: on.Deadline, Script: &wallet.Script{
		Open: func(b *zkvm.Builder) error { return c.disputed(s).call(c.know(b, s), on.Output, c.settling(s)) },
	}}
}

func (c Channel) know(b *zkvm.Builder, s State) *zkvm.Builder {
	return b.Know(c.Capacity.Openings()).Know(s.Shares[0].Openings()).Know(s.Shares[1].Openings())
}
