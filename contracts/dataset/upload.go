package dataset

import (
	"crypto/sha256"
	"fmt"

	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
)

// uploading returns the caller's dataset if it still takes chunks.
func (s state) uploading(id uint64) (*Dataset, record.Layout, error) {
	d, err := s.owned(s.header(id))
	if err != nil {
		return nil, record.Layout{}, err
	}
	if d.Status != Uploading {
		return nil, record.Layout{}, fmt.Errorf("%w: %q", ErrSealed, d.Name)
	}
	layout, err := d.bareLayout()
	return d, layout, err
}

func (s state) upload(args []byte) ([]byte, error) {
	var a Upload
	if err := record.Decode(args, a.decode); err != nil {
		return nil, err
	}
	d, layout, err := s.uploading(a.Dataset)
	if err != nil {
		return nil, err
	}
	if a.Chunk >= layout.Chunks() {
		return nil, fmt.Errorf("%w: %q has chunks 0 to %d, not %d", ErrInvalidChunk, d.Name, layout.Chunks()-1, a.Chunk)
	}
	if want := layout.ChunkBytes(a.Chunk); len(a.Data) != want {
		return nil, fmt.Errorf("%w: chunk %d has %d bytes, not %d", ErrInvalidChunk, a.Chunk, len(a.Data), want)
	}
	_, replaces, err := s.ctx.BlobHash(record.ChunkKey(d.ID, a.Chunk))
	if err != nil {
		return nil, err
	}
	if _, err := s.ctx.PutBlob(record.ChunkKey(d.ID, a.Chunk), a.Data); err != nil || replaces {
		return nil, err
	}
	d.Uploaded += int64(len(a.Data))
	return nil, s.save(d)
}

func (s state) seal(args []byte) ([]byte, error) {
	var a Seal
	if err := record.Decode(args, a.decode); err != nil {
		return nil, err
	}
	d, layout, err := s.uploading(a.Dataset)
	if err != nil {
		return nil, err
	}
	if d.Uploaded < d.Bytes {
		return nil, incomplete(d)
	}
	return nil, s.acceptDeal(d, layout, a)
}

func (s state) acceptDeal(d *Dataset, layout record.Layout, a Seal) error {
	if err := s.checkDeal(d, layout, a); err != nil {
		return err
	}
	deal := record.New()
	deal.Fixed(a.Digest[:])
	deal.Fixed(a.Deal)
	if err := s.ctx.Set(record.DealKey(d.ID), deal); err != nil {
		return err
	}
	if d.Status == Ready {
		return s.announce("redealt", d)
	}
	d.Status = Ready
	if err := s.save(d); err != nil {
		return err
	}
	if err := s.enlist(d); err != nil {
		return err
	}
	return s.announce("published", d)
}

func incomplete(d *Dataset) error {
	return fmt.Errorf("%w: %q has %d of %d bytes and is not sealed; its owner can publish it again to resume", ErrIncomplete, d.Name, d.Uploaded, d.Bytes)
}

// checkDeal checks what can be seen from outside; each custodian checks the rest.
func (s state) checkDeal(d *Dataset, layout record.Layout, a Seal) error {
	params, err := s.Params()
	if err != nil {
		return err
	}
	custodians, err := s.custodiansOf(d.ID, params)
	if err != nil {
		return err
	}
	if want := threshold.DealSize(len(custodians)); len(a.Deal) != want {
		return fmt.Errorf("%w: it has %d bytes, not %d", ErrInvalidDeal, len(a.Deal), want)
	}
	digest, err := s.digest(d, layout)
	if err == nil && digest != a.Digest {
		return fmt.Errorf("%w: it is for other content than was uploaded", ErrInvalidDeal)
	}
	return err
}

// digest stays that of the first deal, so that dealing again encrypts nothing.
func (s state) digest(d *Dataset, layout record.Layout) (digest [32]byte, err error) {
	if d.Status == Ready {
		_, digest, err = record.Deal(s.Reader, d.ID)
		return digest, err
	}
	if err := s.loadSchema(d); err != nil {
		return digest, err
	}
	hashes := make([][32]byte, layout.Chunks())
	for chunk := range hashes {
		if hashes[chunk], _, err = s.ctx.BlobHash(record.ChunkKey(d.ID, chunk)); err != nil {
			return digest, err
		}
	}
	return d.Digest(hashes), nil
}

// Digest covers a description and the SHA-256 hash of each chunk, in order.
func (d Description) Digest(chunks [][32]byte) [32]byte {
	content := record.New(uint64(d.Rows), d.K, d.CooldownSeconds)
	if d.Private() {
		content.Text("private") // which names no profile
		d.Privacy.appendTo(&content)
	}
	content.Text(d.Profile)
	content.Bytes(encodeSchema(d.Schema))
	for _, hash := range chunks {
		content.Fixed(hash[:])
	}
	return sha256.Sum256(content)
}

func (s state) deleteContent(d *Dataset) error {
	layout, err := d.bareLayout()
	if err != nil {
		return err
	}
	for chunk := range layout.Chunks() {
		if err := s.ctx.DeleteBlob(record.ChunkKey(d.ID, chunk)); err != nil {
			return err
		}
	}
	return s.ctx.Delete(record.DealKey(d.ID))
}

// Progress is the answer to [QueryProgress].
type Progress struct {
	Missing []int `json:"missing"` // chunks, in order
}

func (s state) progress(d *Dataset) (Progress, error) {
	p := Progress{Missing: []int{}}
	layout, err := d.bareLayout()
	if err != nil {
		return p, err
	}
	for chunk := range layout.Chunks() {
		if _, stored, err := s.ctx.BlobHash(record.ChunkKey(d.ID, chunk)); err != nil {
			return p, err
		} else if !stored {
			p.Missing = append(p.Missing, chunk)
		}
	}
	return p, nil
}
