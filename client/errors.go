package client

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/internal/fault"
)

// Failures on the client's side, which no transaction has as its result.
var (
	ErrUnreachable  = fault.NewLocal(700, "Unreachable", "no node answers")
	ErrBadAnswer    = fault.NewLocal(701, "BadAnswer", "malformed answer")
	ErrTxNotFound   = fault.NewLocal(702, "TxNotFound", "transaction not found")
	ErrCommitted    = fault.NewLocal(703, "AlreadyCommitted", "transaction is already committed")
	ErrUnconfirmed  = fault.NewLocal(704, "Unconfirmed", "transaction was sent and is not confirmed")
	ErrUnverified   = fault.NewLocal(705, "Unverified", "the node's answer fails verification")
	ErrUnverifiable = fault.NewLocal(706, "Unverifiable", "the answer has no proof")
)

// Error is a failure that the chain reported, for a transaction or a query.
type Error struct {
	Code uint32
	Log  string
}

// Error returns the node's message.
func (e *Error) Error() string { return cmp.Or(e.Log, fmt.Sprintf("result code %d", e.Code)) }

// Unwrap returns the code's sentinel error, if the program links the package
// that declares it.
func (e *Error) Unwrap() error { return fault.ByCode(e.Code) }

func resultError(code uint32, log string) error {
	if code == 0 {
		return nil
	}
	return &Error{Code: code, Log: log}
}

// refusal is an error of CometBFT's RPC server, which has only text to go by.
type refusal struct{ message, detail string }

func (r *refusal) Error() string { return "the node refuses: " + cmp.Or(r.detail, r.message) }

func (r *refusal) Is(target error) bool {
	return target == api.ErrBusy && strings.HasPrefix(r.detail, api.ErrBusy.Error())
}

func refusedWith(err error, phrases ...string) bool {
	if r, ok := errors.AsType[*refusal](err); ok {
		for _, phrase := range phrases {
			if strings.Contains(r.detail, phrase) {
				return true
			}
		}
	}
	return false
}
