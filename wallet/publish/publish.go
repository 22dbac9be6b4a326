// Package publish encrypts a table and stores it on the chain as a dataset.
//
// [Prepare] says how large and costly that will be, and [Upload.Run] does it.
// Nothing is kept on disk: the dataset's key derives from the owner's wallet
// key, a salt on the chain and the table itself, so preparing the same table
// again after an interruption sends only what is missing.
package publish

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"slices"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/crypto/privacy"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/wallet"
)

// Options describe the dataset; see [dataset.Description].
type Options struct {
	// ID is the [wallet.Request.ID] of the last transaction; see [Finish].
	ID              string
	Name            string
	K               uint64
	CooldownSeconds uint64
	Profile         string // "" is the cheapest that holds the rows
	// Terms need protocol 2. To change them later, send a [dataset.Offer].
	Terms dataset.Terms
	// Privacy, from [dataset.NewPrivacy], makes the dataset private. The table's schema
	// and number of rows get no noise, so they must not have been fitted to its cells.
	Privacy dataset.Privacy
	// Caps need Privacy. To change them later, send a [dataset.Cap].
	Caps dataset.Caps
	// Genesis is the content of the chain's genesis.json, which names the first
	// custodians; later ones are verified from its validators. With no genesis,
	// witness or verifying client, the node could name itself, and would be dealt
	// the whole key.
	Genesis []byte
	// Witness is a verifying client that must confirm the custodians. It wins over
	// Genesis, and also catches a node that names the first ones after they left.
	Witness *client.Client
	// Redeal uploads no ciphertexts, and deals the key of a complete dataset to the
	// newest committee. The table must be the one that was published; K,
	// CooldownSeconds and Profile may be left out.
	Redeal bool
}

// Upload is a publication that is ready to run.
type Upload struct {
	Description  dataset.Description
	Bytes        int64  // of the whole dataset
	Remaining    int64  // fewer than Bytes when it resumes
	Transactions int    // still to send
	Gas, Fee     uint64 // estimates for those
	// Committee is the newest one, to which the key will be dealt.
	Committee dataset.Committee

	wallet  *wallet.Wallet
	table   filtervm.Table
	profile *fhe.Profile
	format  int
	layout  dataset.Layout
	chainID string
	options Options
	intent  string // empty without an ID
	id      uint64 // 0 until the dataset is created
	missing []int
	window  int    // the most bytes of chunks in flight
	cells   []byte // the table's hash
	seed    [32]byte
	digest  [32]byte // of the first deal, when dealing again
}

const saltSize = 16

// Format returns the format in which a table is published under a name: that of
// the dataset that has the name, or else the newest that the chain takes.
func Format(ctx context.Context, node *client.Client, name string) (int, error) {
	if existing, err := node.Dataset(ctx, name); err == nil {
		return existing.Format(), nil
	} else if !errors.Is(err, dataset.ErrDatasetNotFound) {
		return 0, err
	}
	status, err := node.Status(ctx)
	if err != nil {
		return 0, err
	}
	if rules, err := protocol.Lookup(max(status.Protocol, 1)); err != nil || !rules.Tables {
		return 1, err
	}
	return 2, nil
}

// Prepare reads the table and the chain, and submits nothing.
func Prepare(ctx context.Context, w *wallet.Wallet, table filtervm.Table, options Options) (*Upload, error) {
	u := &Upload{wallet: w, table: table, options: options}
	if err := options.Terms.Check(); err != nil {
		return nil, err
	}
	if options.Caps != (dataset.Caps{}) && options.Privacy == (dataset.Privacy{}) {
		return nil, fmt.Errorf("%w: only a private dataset has a budget to cap", dataset.ErrPrivacyMode)
	}
	var err error
	if u.format, err = Format(ctx, w.Client(), options.Name); err != nil {
		return nil, err
	}
	prepare := u.prepareRedeal
	if !options.Redeal {
		if err := u.absorbTable(ctx, options); err != nil {
			return nil, err
		}
		prepare = u.prepareUpload
	}
	status, err := w.Client().Status(ctx)
	if err != nil {
		return nil, err
	}
	u.chainID = status.ChainID
	if u.Committee, err = u.readCommittee(ctx); err != nil {
		return nil, err
	}
	if err := prepare(ctx); err != nil {
		return nil, err
	}
	if u.intent, err = intentOf(ctx, table, options); err != nil {
		return nil, err
	}
	return u, u.estimate(ctx, status.Params)
}

func (u *Upload) prepareUpload(ctx context.Context) error {
	if existing, err := u.wallet.Client().Dataset(ctx, u.options.Name); errors.Is(err, dataset.ErrDatasetNotFound) {
		u.start()
	} else if err != nil {
		return err
	} else if err := u.resume(ctx, existing); err != nil {
		return err
	}
	// The chain does not say to which committee the noise that it has was dealt.
	parts, err := record.NewLayout(u.Description.Profile, u.Description.Rows, u.Description.Schema)
	if err != nil {
		return err
	}
	u.missing = slices.DeleteFunc(u.missing, func(chunk int) bool { return chunk >= parts.NoiseChunk() })
	for chunk := parts.NoiseChunk(); chunk < u.layout.Chunks(); chunk++ {
		u.missing = append(u.missing, chunk)
	}
	for _, chunk := range u.missing {
		u.Remaining += int64(u.layout.ChunkBytes(chunk))
	}
	return nil
}

// absorbTable describes the table and hashes its cells.
func (u *Upload) absorbTable(ctx context.Context, o Options) (err error) {
	if err := u.describe(o); err != nil {
		return err
	}
	u.cells, err = u.readTable(func(int, [][]uint64) error { return ctx.Err() })
	return err
}

func (u *Upload) describe(o Options) (err error) {
	room := 0
	if o.Privacy != (dataset.Privacy{}) {
		if room = 2 * privacy.Room; u.format < 2 {
			return fmt.Errorf("a private dataset %w, and %q gets format 1: it has that already, or the chain runs protocol 1", filtervm.ErrNeedsVersion2, o.Name)
		}
	}
	if o.Profile == "" {
		// A table that leaves too little room even in the largest is refused below.
		u.profile, err = fhe.Choose(u.format, max(u.table.Rows, min(u.table.Rows+room, fhe.Large.MaxRows())), 0)
	} else {
		u.profile, err = fhe.Named(o.Profile)
	}
	if err != nil {
		return err
	}
	if u.profile = u.profile.AtLeast(u.format); max(u.profile.Format, u.table.Schema.Version()) > u.format {
		return fmt.Errorf("the table or its profile %w, and %q gets format 1: it has that already, or the chain runs protocol 1", filtervm.ErrNeedsVersion2, o.Name)
	}
	u.Description = dataset.Description{
		Name: o.Name, Schema: u.table.Schema, Rows: u.table.Rows, Profile: u.profile.Name, K: o.K, CooldownSeconds: o.CooldownSeconds,
		Privacy: o.Privacy,
	}
	if err := u.Description.Validate(); err != nil {
		return err
	}
	if u.layout, err = u.Description.Layout(); err != nil {
		return err
	}
	u.Bytes = u.layout.Bytes()
	return nil
}

func (u *Upload) start() {
	var salt [saltSize]byte
	rand.Read(salt[:])
	u.derive(salt[:])
	for chunk := range u.layout.Chunks() {
		u.missing = append(u.missing, chunk)
	}
}

func (u *Upload) resume(ctx context.Context, existing *dataset.Dataset) (err error) {
	u.derive(existing.Fingerprint[:saltSize])
	same := existing.Fingerprint == u.Description.Fingerprint
	switch name := existing.Name; {
	case existing.Owner != u.wallet.Key().Identity():
		return fmt.Errorf("%w: %q is another key's; choose another name", dataset.ErrDatasetExists, name)
	case existing.Status == dataset.Ready && same:
		return fmt.Errorf("%w: %q is complete, and holds this very table", dataset.ErrDatasetExists, name)
	case existing.Status == dataset.Ready:
		return fmt.Errorf("%w: %q; delete it first, or choose another name", dataset.ErrDatasetExists, name)
	case !same:
		return fmt.Errorf("%w: %q is an unfinished upload of other rows or options; repeat that one to finish it, or delete it", dataset.ErrDatasetExists, name)
	}
	u.id = existing.ID
	if u.missing, err = u.wallet.Client().MissingChunks(ctx, existing.Name); err != nil {
		return err
	}
	last := -1
	for _, chunk := range u.missing {
		if chunk <= last || chunk >= u.layout.Chunks() {
			return fmt.Errorf("%w: the missing chunks are out of order or range", client.ErrBadAnswer)
		}
		last = chunk
	}
	return nil
}

// derive sets the key's seed and the public fingerprint. Both are keyed with the
// owner's secret, so nobody else can test a guess at the table against them.
func (u *Upload) derive(salt []byte) {
	described := u.Description.Digest(nil)
	keyed := func(purpose string) []byte {
		secret := u.wallet.Key().Derive(purpose)
		mac := hmac.New(sha256.New, secret[:])
		mac.Write(slices.Concat(salt, described[:], u.cells, []byte(u.chainID)))
		return mac.Sum(nil)
	}
	u.seed = [32]byte(keyed("dataset key"))
	u.Description.Fingerprint = [32]byte(slices.Concat(salt, keyed("dataset fingerprint")))
}

// readTable checks each batch against the schema, visits it, and returns the
// hash of all the cells.
func (u *Upload) readTable(visit func(batch int, columns [][]uint64) error) ([]byte, error) {
	cells, slots, batch := sha256.New(), u.profile.Slots(), 0
	for columns, err := range u.table.Batches(slots) {
		if err != nil {
			return nil, err
		}
		if err := u.absorb(cells, columns, batch*slots); err != nil {
			return nil, err
		}
		if err := visit(batch, columns); err != nil {
			return nil, err
		}
		batch++
	}
	if batch != u.profile.Batches(u.table.Rows) {
		return nil, fmt.Errorf("%w: the table ends before its %d rows", dataset.ErrInvalidDataset, u.table.Rows)
	}
	return cells.Sum(nil), nil
}

func (u *Upload) absorb(cells hash.Hash, columns [][]uint64, firstRow int) error {
	rows := min(u.profile.Slots(), u.table.Rows-firstRow)
	if rows < 1 || len(columns) != len(u.table.Schema) || slices.ContainsFunc(columns, func(c []uint64) bool { return len(c) != rows }) {
		return fmt.Errorf("%w: the table is not %d rows of %d columns", dataset.ErrInvalidDataset, u.table.Rows, len(u.table.Schema))
	}
	encoded := make([]byte, 8*rows)
	for i, column := range u.table.Schema {
		for row, cell := range columns[i] {
			if _, fits := column.Pack(cell); !fits {
				return fmt.Errorf("%w: row %d of column %q does not fit %d bits", filtervm.ErrInvalidValue, firstRow+row+1, column.Name, column.Width)
			}
			binary.LittleEndian.PutUint64(encoded[8*row:], cell)
		}
		cells.Write(encoded)
	}
	return nil
}
