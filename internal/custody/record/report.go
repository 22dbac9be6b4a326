package record

import (
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/wire"
)

// Failure is why a custodian cannot run a job, however often it tries.
type Failure uint8

// The failures.
const (
	BadDeal Failure = iota + 1
	BadContent
	BadSealingKey
)

func (f Failure) String() string {
	switch f {
	case BadDeal:
		return "the owner's key deal is unusable"
	case BadContent:
		return "the dataset's ciphertexts or evaluation key are malformed, or not under the dealt key"
	case BadSealingKey:
		return "nothing can be sealed to the buyer's key"
	}
	return fmt.Sprintf("Failure(%d)", uint8(f))
}

// Report is a custodian's message in one step of a job. Before the last step it
// holds shares. In the last it holds the answer, or a failure, or nothing, which
// says that the answer is suppressed. Its size depends on public facts alone.
type Report struct {
	Job     uint64
	Step    int
	Failure Failure
	Sealed  []byte
}

// Call returns the contract call, which needs no fee.
func (a Report) Call() contracts.Call {
	w := New(a.Job, uint64(a.Step))
	w.Byte(byte(a.Failure))
	w.Fixed(a.Sealed)
	return contracts.Call{Contract: Contract, Method: "report", Args: w}
}

// Decode reads the call's arguments, after their version.
func (a *Report) Decode(r *wire.Reader) {
	*a = Report{r.Uint(), ReadIndex(r), Failure(r.Byte()), r.Rest()}
}
