package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/txview"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

// pendingError is the answer for a transaction that is only in the mempool. It
// is a failure, since scripts take the success of a lookup for a commit.
type pendingError struct{ raw []byte }

func (e *pendingError) Error() string {
	return fmt.Sprintf("%s is pending: it waits in the node's mempool and may commit, so do not send it again", client.HashOf(e.raw))
}

func (e *pendingError) Unwrap() error { return errPending }

type txLookUp func(context.Context, [32]byte) (*client.Receipt, error)

// findTx looks a transaction up, or simulates the one in a file.
func (c *cli) findTx(ctx context.Context, node *client.Client, argument string, lookUp txLookUp) (*client.Receipt, error) {
	id, onChain, err := c.txArgument(argument)
	if err != nil {
		return nil, err
	}
	if onChain {
		return findSentTx(ctx, node, id, lookUp)
	}
	raw, err := c.readTx(argument)
	if err != nil {
		return nil, err
	}
	receipt, err := findSentTx(ctx, node, client.HashOf(raw), lookUp)
	if errors.Is(err, errPending) {
		c.warnf("%v", err)
	} else if !errors.Is(err, client.ErrTxNotFound) {
		return receipt, err
	}
	if receipt, err = node.Simulate(ctx, raw); receipt == nil {
		return nil, err
	}
	if hint := otherChainHint(ctx, node, raw, err); hint != "" {
		c.warnf("%s", hint)
	}
	return receipt, nil // a failure is part of what is shown
}

// findSentTx looks in the blocks and in the mempool.
func findSentTx(ctx context.Context, node *client.Client, id client.Hash, lookUp txLookUp) (*client.Receipt, error) {
	if receipt, err := lookUp(ctx, id); !errors.Is(err, client.ErrTxNotFound) {
		return receipt, err
	}
	raw, notPending := node.MempoolTx(ctx, id)
	if notPending == nil {
		return nil, &pendingError{raw}
	}
	receipt, err := lookUp(ctx, id) // a block may have taken it in between
	if errors.Is(err, client.ErrTxNotFound) && errors.Is(notPending, client.ErrTxNotFound) {
		err = fmt.Errorf("%w, and no block that it has indexed does", notPending)
	}
	return receipt, err
}

func (c *cli) printPending(ctx context.Context, node *client.Client, pending *pendingError) error {
	contents, err := readTxContents(ctx, node, pending.raw, nil)
	if err != nil {
		return pending
	}
	result := struct {
		Hash    client.Hash `json:"hash"`
		Bytes   int         `json:"bytes"`
		Pending bool        `json:"pending"`
		*txContents
	}{client.HashOf(pending.raw), len(pending.raw), true, contents}
	return c.printAndFail(pending, result, func(w io.Writer) {
		fmt.Fprintf(w, "hash      %s\nsize      %d bytes\nheight    none: pending in the node's mempool\n", result.Hash, result.Bytes)
		contents.write(w, c.extra, txview.ShownBytes)
	})
}

// explainTxFile adds to the refusal of a raw transaction that it may be another
// chain's, if that could be the cause.
func explainTxFile(ctx context.Context, node *client.Client, raw []byte, refusal error) error {
	if hint := otherChainHint(ctx, node, raw, refusal); hint != "" {
		return fmt.Errorf("%w; %s", refusal, hint)
	}
	return refusal
}

// otherChainHint is empty if the chain is not in doubt. A raw transaction does
// not name its chain, but its proof and signature hold only there.
func otherChainHint(ctx context.Context, node *client.Client, raw []byte, refusal error) string {
	if _, refused := errors.AsType[*client.Error](refusal); !refused || errors.Is(refusal, client.ErrUnconfirmed) {
		return ""
	}
	status, err := node.Status(ctx)
	if err != nil {
		return ""
	}
	_, err = zkvm.Verify(raw, zkvm.Options{ChainID: status.ChainID, Schedule: status.Params.Prices})
	switch {
	case errors.Is(err, zkvm.ErrBadSignature), errors.Is(err, zkvm.ErrInvalidProof), errors.Is(err, zkvm.ErrEncrypt):
		return fmt.Sprintf("the file was made for another chain than %q, such as a testnet before its reset, or was altered; make it again on this one", status.ChainID)
	case err == nil && errors.Is(refusal, ledger.ErrSpent):
		return "another transaction took that input, or the chain was restored to before it was made"
	}
	return ""
}
