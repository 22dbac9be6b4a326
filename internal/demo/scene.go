package demo

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/human"
)

// output is what the story reads of any command's output.
type output struct {
	failed bool
	stderr string

	Hash       client.Hash
	GasUsed    uint64 `json:"gas_used"`
	JobGasUsed uint64 `json:"job_gas_used"`
	Fee        units

	Name, Address, Vault, Entry, State string
	Amount, Result                     units
	Balances                           map[string]units
	PaidOut                            map[string]units `json:"paid_out"`
	Frozen                             bool
	Stdout                             []string
	Slots                              []struct{}
	Rows, Job                          int
	Bytes                              int64
}

// units is a whole number that JSON holds as a string.
type units int64

func (u units) MarshalText() ([]byte, error) { return strconv.AppendInt(nil, int64(u), 10), nil }

func (u *units) UnmarshalText(text []byte) error {
	n, err := strconv.ParseInt(string(text), 10, 64)
	*u = units(n)
	return err
}

func (u units) String() string { return human.Number(int64(u)) }

func amount(n units, of string) string { return n.String() + " " + of }

func amounts(byAsset map[string]units) string {
	var list []string
	for _, asset := range slices.Sorted(maps.Keys(byAsset)) {
		list = append(list, amount(byAsset[asset], asset))
	}
	return strings.Join(list, " and ")
}

// scene is a command, and what must come of it.
type scene struct {
	chapter, vm, story, command string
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
		// The message opens with the number of the call, which says nothing here.
		result = strings.TrimPrefix(out.stderr, "call 0 (vault.call): ")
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

// payer is the key that pays the command's fee.
func (s scene) payer() string {
	args := words(s.command)
	if args[0] == "send" {
		return args[1]
	}
	return args[len(args)-1] // after --from
}
