package publish

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
)

// Result is a finished publication.
type Result struct {
	ID           uint64
	Seal         *client.Receipt // of the last transaction
	GasUsed, Fee uint64          // of all that this run sent
	// Committee holds the key. It is not the upload's if the custodians changed.
	Committee dataset.Committee
}

func (r *Result) add(receipt *client.Receipt) {
	gasUsed, fee := receipt.Total()
	r.GasUsed += gasUsed
	r.Fee += fee
}

// Run encrypts the table, uploads it and deals its key to the custodians. It
// tells progress, which may be nil, how many bytes are on the chain. After a
// failure, [Prepare] again to resume.
func (u *Upload) Run(ctx context.Context, progress func(done, total int64)) (*Result, error) {
	if err := u.checkFunds(ctx); err != nil {
		return nil, err
	}
	result := &Result{ID: u.id}
	if u.id == 0 {
		receipt, err := u.wallet.Send(ctx, u.withTerms(u.Description.Call()))
		if err != nil {
			return nil, err
		}
		if len(receipt.Returns) == 0 {
			return nil, fmt.Errorf("%w: creating the dataset returned nothing", client.ErrBadAnswer)
		}
		if result.ID, err = dataset.ReturnedID(receipt.Returns[0]); err != nil {
			return nil, err
		}
		result.add(receipt)
	}
	dealer := threshold.NewDealer(u.profile, u.seed, nil).For(u.Committee.Number, u.Committee.SealingKeys())
	var hashes [][32]byte
	if !u.options.Redeal {
		var err error
		if hashes, err = u.sendChunks(ctx, dealer, result, progress); err != nil {
			return nil, err
		}
	}
	if err := u.deal(ctx, dealer, hashes, result); err != nil {
		return nil, err
	}
	if u.Description.Private() && progress != nil {
		progress(u.Bytes, u.Bytes) // the noise went with the deal
	}
	return result, nil
}

// sendChunks sends the missing chunks, and returns the hashes of all.
func (u *Upload) sendChunks(ctx context.Context, dealer *threshold.Dealer, result *Result, progress func(done, total int64)) (hashes [][32]byte, err error) {
	done := u.Bytes - u.Remaining
	chunks := u.newPipeline(result, func(bytes int) {
		if done += int64(bytes); progress != nil {
			progress(done, u.Bytes)
		}
	})
	err = u.eachPart(dealer, func(part []byte) error {
		for data := range slices.Chunk(part, dataset.MaxChunkBytes) {
			if _, missing := slices.BinarySearch(u.missing, len(hashes)); missing {
				if err := chunks.send(ctx, len(hashes), data); err != nil {
					return err
				}
			}
			hashes = append(hashes, sha256.Sum256(data))
		}
		return ctx.Err()
	})
	return hashes, cmp.Or(err, chunks.finish(ctx))
}

// eachPart makes the parts one by one, in the layout's order.
func (u *Upload) eachPart(dealer *threshold.Dealer, visit func(part []byte) error) error {
	for _, part := range [][]byte{record.EvaluationKeyPart: dealer.Key.EvaluationKey(), record.CorrectionPart: dealer.Correction()} {
		if err := visit(part); err != nil {
			return err
		}
	}
	cells, err := u.readTable(func(batch int, columns [][]uint64) error {
		for i, column := range u.table.Schema {
			packed := make([]uint64, len(columns[i]))
			for row, cell := range columns[i] {
				packed[row], _ = column.Pack(cell) // readTable has checked that it fits
			}
			for bit := range column.Bits() {
				if err := visit(dealer.Key.Encrypt(packed, batch, i, bit)); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err == nil && !bytes.Equal(cells, u.cells) {
		return fmt.Errorf("%w: the table changed during the upload; delete %q and publish it again", dataset.ErrInvalidDataset, u.Description.Name)
	}
	return err
}
