package publish

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/wallet"
)

// Finish returns the receipt of the last transaction, if an earlier run with the
// options' ID has signed that. Otherwise it returns nil, and [Prepare] starts or
// resumes the upload.
func Finish(ctx context.Context, w *wallet.Wallet, table filtervm.Table, options Options) (*client.Receipt, error) {
	if options.ID == "" {
		return nil, nil
	}
	if _, err := w.Lookup(ctx, options.ID); errors.Is(err, wallet.ErrNoSuchID) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	intent, err := intentOf(ctx, table, options)
	if err != nil {
		return nil, err
	}
	return w.Send(ctx, wallet.Request{ID: options.ID, Intent: intent})
}

// intentOf stands for a publication, whose deal comes out differently each time.
func intentOf(ctx context.Context, table filtervm.Table, o Options) (string, error) {
	if o.ID == "" {
		return "", nil
	}
	hash := sha256.New()
	fmt.Fprintln(hash, o.Name, o.K, o.CooldownSeconds, o.Profile, o.Redeal, o.Privacy, o.Caps)
	if err := errors.Join(json.NewEncoder(hash).Encode(o.Terms), json.NewEncoder(hash).Encode(table.Schema)); err != nil {
		return "", err
	}
	const batchRows = 1 << 14
	for columns, err := range table.Batches(batchRows) {
		for _, column := range columns {
			err = errors.Join(err, binary.Write(hash, binary.LittleEndian, column))
		}
		if err = errors.Join(err, ctx.Err()); err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil)), nil
}
