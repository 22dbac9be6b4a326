package fault

import "errors"

// local is a failure on the user's side of the RPC. It is no [Fault], so [Of]
// never makes it a transaction's result, and [ByCode] never lets a node's answer
// pose as it.
type local struct{ described *Fault }

func (l *local) Error() string { return l.described.Message }

// NewLocal declares a sentinel error of the client (700-709), the wallet
// (710-739, 760-769), the command line (740-749) or the wallet API (770-799).
// Its code is for scripts alone.
func NewLocal(code uint32, name, message string) error {
	return &local{register(code, name, message)}
}

type numbered interface {
	error
	fault() *Fault
}

func (f *Fault) fault() *Fault { return f }
func (l *local) fault() *Fault { return l.described }

// Find is [Of] for local errors too. It returns nil if err wraps no code.
func Find(err error) *Fault {
	if n, ok := errors.AsType[numbered](err); ok {
		return n.fault()
	}
	if f := Of(err); f != Internal {
		return f
	}
	return nil
}
