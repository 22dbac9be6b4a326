package cli

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/connect"
	"github.com/quintet-chain/quintet/internal/fault"
)

// The command line's own failures.
var (
	errUsage       = fault.NewLocal(740, "Usage", "the command, its arguments or its flags are wrong")
	errInterrupted = fault.NewLocal(741, "Interrupted", "the command was interrupted")
	errUnreported  = fault.NewLocal(742, "Unreported", "the transaction is committed, but its receipt could not be printed")
	errGasDiffers  = fault.NewLocal(743, "GasDiffers", "gas differs from the snapshot")
	errPending     = fault.NewLocal(744, "Pending", "the transaction is in the mempool, and in no block yet")
	errTestsFailed = fault.NewLocal(745, "TestsFailed", "a test failed")
	errWarned      = fault.NewLocal(748, "Warned", "there are warnings, and --strict makes them errors")
	errFailed      = fault.NewLocal(749, "Failed", "a failure without a code of its own; see the message")
)

// codedError gives an error a sentinel's code, and leaves its message alone.
type codedError struct{ sentinel, cause error }

func (e codedError) Error() string   { return e.cause.Error() }
func (e codedError) Unwrap() []error { return []error{e.sentinel, e.cause} }

func usageError(err error) error { return codedError{errUsage, err} }

// execute runs a command line. What fails before a command starts its work, or
// names no subcommand of a group, is a usage error.
func execute(ctx context.Context, root *cobra.Command, args []string) error {
	started := false
	eachCommand(root, func(cmd *cobra.Command) {
		if run := cmd.RunE; run != nil && !cmd.HasSubCommands() {
			cmd.RunE = func(cmd *cobra.Command, args []string) error {
				started = true
				return run(cmd, args)
			}
		}
	})
	root.SetArgs(args)
	err := root.ExecuteContext(ctx)
	if err != nil && !started {
		return usageError(err)
	}
	return err
}

// asksForJSON looks for --json by itself, since the parser stops at the first
// bad flag, and leaves those after 'gas estimate COMMAND' to that command.
func asksForJSON(args []string) (asks bool) {
	for _, arg := range args {
		if arg == "--" {
			break
		}
		if value, ok := strings.CutPrefix(arg, "--json="); ok {
			asks, _ = strconv.ParseBool(value) // false if it is no boolean
		}
		asks = asks || arg == "--json"
	}
	return asks
}

// remarksJSON holds the fields that any command's object may have.
type remarksJSON struct {
	Error failureDetail `json:"error,omitzero"`
	// Hash is that of the last transaction that a failed command sent.
	Hash     client.Hash `json:"hash,omitzero"`
	Warnings []string    `json:"warnings,omitempty"`
}

func (c *cli) remarks(failure error) remarksJSON {
	r := remarksJSON{Warnings: c.transcript.addResult()}
	if failure != nil {
		r.Error = describeFailure(failure)
		r.Hash, _ = c.transcript.progress()
	}
	return r
}

type failureDetail struct {
	Code    uint32 `json:"code"`
	Name    string `json:"name"`
	Message string `json:"message"`
}

func describeFailure(err error) failureDetail {
	found := fault.Find(err)
	refusal, refused := errors.AsType[*client.Error](err)
	switch {
	case found != nil:
	case refused: // by a newer node, or a contract that this binary lacks
		found = &fault.Fault{Code: refusal.Code, Name: "Unknown"}
	case errors.Is(err, connect.ErrNoTestnet), errors.Is(err, connect.ErrStopped):
		found = fault.Find(client.ErrUnreachable)
	case errors.Is(err, context.Canceled):
		found = fault.Find(errInterrupted)
	default:
		found = fault.Find(errFailed)
	}
	return failureDetail{found.Code, found.Name, err.Error()}
}

// printFailure reports the error that ended a command, with the hash of what it
// sent. Standard output gets one JSON object at most.
func (c *cli) printFailure(err error) {
	sent, printed := c.transcript.progress()
	if sent != (client.Hash{}) && !strings.Contains(err.Error(), sent.String()) {
		err = fmt.Errorf("%w; the last transaction sent was %s", err, sent)
	}
	c.notef("quintet: %v", err)
	if c.json && !printed {
		_ = c.printJSON(struct{}{}, err) // stderr has it all
	}
}
