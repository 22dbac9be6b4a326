// Package contract holds worked ZkVM contracts, ready for reuse.
//
// A contract is a struct of terms that its parties share off the chain. Each
// move is a method that returns a [wallet.Request], which any wallet can fund
// and send. Each Find method looks in a verified transaction for the output that
// the terms promise; a party acts only on what it has found.
//
// Every output that a contract forces has openings that its payee can compute,
// so a payer cannot make it unspendable. Give each contract a random Salt, which
// blinds its lock and keeps its unused programs from being guessed.
//
// Comments show the stack bottom first; −x is the debt that borrowing x leaves.
package contract

import "errors"

var (
	// ErrNotFound means that a transaction does not do what the terms promise.
	ErrNotFound = errors.New("the transaction does not keep the contract's terms")
	// ErrTerms means that terms are unsafe to agree to, or a move is outside them.
	ErrTerms = errors.New("unacceptable terms")
)
