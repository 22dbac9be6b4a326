package dataset

import "github.com/quintet-chain/quintet/internal/custody/record"

// Layout is how a dataset's keys and ciphertexts are cut into chunks for upload.
type Layout struct{ parts record.Layout }

// Layout returns the layout of a valid description.
func (d Description) Layout() (Layout, error) {
	parts, err := record.NewLayout(d.Profile, d.Rows, d.Schema)
	return Layout{parts.WithBudget(d.Privacy.Budget)}, err
}

// bareLayout needs no schema.
func (d *Dataset) bareLayout() (record.Layout, error) {
	parts, err := record.NewBareLayout(d.Profile, d.Rows, d.RowBits)
	return parts.WithBudget(d.Privacy.Budget), err
}

// Bytes returns the size of the whole dataset.
func (l Layout) Bytes() int64 { return l.parts.Bytes() }

// Chunks returns the number of chunks, which is that of upload transactions.
func (l Layout) Chunks() int { return l.parts.Chunks() }

// ChunkBytes returns the size of a chunk, at most [MaxChunkBytes].
func (l Layout) ChunkBytes(chunk int) int { return l.parts.ChunkBytes(chunk) }
