package demo

import (
	"errors"
	"fmt"
	"strings"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/vil"
)

// output is what the story reads of any command's output.
type output struct {
	failed bool
	stderr string

	Hash       client.Hash
	Txs        []client.Hash
	GasUsed    uint64 `json:"gas_used"`
	JobGasUsed uint64 `json:"job_gas_used"`

	Name, Amount, Result  string
	Vault, Entry, Dataset string
	Balances              map[string]string
	PaidOut               map[string]string `json:"paid_out"`
	Frozen                bool
	Files, Stdout         []string
	Slots                 []struct{}
	Stack                 []vil.Value
	Rows                  int
	Bytes                 int64
	State, Price          string
	Job                   uint64
	Payouts               []contracts.Payout
}

// scene is a command, and what must come of it.
type scene struct {
	vm, story, command string
	// tell puts the output into words, which must hold each of want.
	tell func(output) string
	want []string
	// refused says that the command must fail; its message is then the result.
	refused bool
}

func (s scene) judge(out output) (result string, err error) {
	switch {
	case out.failed && !s.refused:
		return "", errors.New(out.stderr)
	case s.refused && !out.failed:
		return "", errors.New("it was allowed, and should have been refused")
	case s.refused:
		result = out.stderr
	default:
		result = s.tell(out)
	}
	for _, want := range s.want {
		// The spaces keep 125 from passing for 25.
		if !strings.Contains(" "+strings.Join(strings.Fields(result), " ")+" ", " "+want+" ") {
			return "", fmt.Errorf("the result is %q, and should say %q", result, want)
		}
	}
	return result, nil
}
