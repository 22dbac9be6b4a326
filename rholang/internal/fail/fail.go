// Package fail defines the errors of a Rholang deploy, and how to abort
// one. Any failure ends the whole deploy, so the stages unwind with a private
// panic, and the entry points turn it back into an error.
package fail

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/fault"
)

// The sentinels are documented where package rholang exports them.
var (
	ErrSyntax         = fault.New(600, "RhoSyntax", "syntax error")
	ErrVariable       = fault.New(601, "RhoVariable", "misused variable")
	ErrPattern        = fault.New(602, "RhoPattern", "misused pattern")
	ErrBytecode       = fault.New(603, "RhoBytecode", "invalid Rholang bytecode")
	ErrVersion        = fault.New(604, "RhoVersion", "Rholang format from a newer release")
	ErrType           = fault.New(610, "RhoType", "wrong type")
	ErrDivisionByZero = fault.New(611, "RhoDivisionByZero", "division by zero")
	ErrOverflow       = fault.New(612, "RhoOverflow", "integer overflow")
	ErrIndex          = fault.New(613, "RhoIndex", "index out of range")
	ErrMethod         = fault.New(614, "RhoMethod", "no such method")
	ErrArgument       = fault.New(615, "RhoArgument", "bad argument")
	ErrUnknownURI     = fault.New(616, "RhoUnknownURI", "no such system channel")
	ErrForbidden      = fault.New(617, "RhoForbidden", "forbidden use of a channel")
	ErrAborted        = fault.New(618, "RhoAborted", "aborted")
	ErrStranded       = fault.New(619, "RhoStranded", "funds would be lost")
	ErrTooLarge       = fault.New(620, "RhoTooLarge", "too large")
	ErrTooDeep        = fault.New(621, "RhoTooDeep", "nested too deeply")
	ErrMemory         = fault.New(622, "RhoMemory", "memory limit reached")
	ErrCorrupt        = fault.New(630, "RhoCorrupt", "damaged tuple space")
)

type abort struct{ err error }

// With stops the deploy with err.
func With(err error) { panic(abort{err}) }

// If stops the deploy unless err is nil.
func If(err error) {
	if err != nil {
		panic(abort{err})
	}
}

// Withf stops the deploy with a sentinel and its detail.
func Withf(kind error, format string, args ...any) {
	With(fmt.Errorf("%w: %s", kind, fmt.Sprintf(format, args...)))
}

// Catch runs work and returns the error that stopped it. Other panics pass.
func Catch(work func()) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case abort:
			err = r.err
		default:
			panic(r)
		}
	}()
	work()
	return nil
}
