package contracts

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/store"
)

var (
	priceRead      = gas.Named("store.read")
	priceLoad      = gas.Named("store.load")
	priceWrite     = gas.Named("store.write")
	priceDelete    = gas.Named("store.delete")
	priceScan      = gas.Named("store.scan")
	priceKeep      = gas.Named("store.keep")
	priceBlobWrite = gas.Named("store.blob_write")
	priceBlobKeep  = gas.Named("store.blob_keep")
)

// StorageKey returns the tree key of a contract's key, for reading it with a
// proof.
func StorageKey(contract, key string) []byte { return []byte(namespace(contract) + key) }

// namespace cannot be a prefix of another, since names hold no slash.
func namespace(contract string) string { return "contract/" + contract + "/" }

func (c *Context) key(key string) string { return namespace(c.contract) + key }

// Get returns the value stored under key, or nil.
func (c *Context) Get(key string) ([]byte, error) {
	if err := c.run.Meter.Charge(priceRead, 0); err != nil {
		return nil, err
	}
	value, err := c.run.State.GetPaid(c.key(key), func(length int) error { return c.run.Meter.Charge(priceLoad, uint64(length)) })
	return bytes.Clone(value), err
}

// Set stores a value, which must not be empty. Its bytes cost extra for lasting,
// even in place of others: nodes keep past versions.
func (c *Context) Set(key string, value []byte) error {
	if err := c.chargeWrite(priceWrite, key, value); err != nil {
		return err
	}
	if err := c.run.Meter.Charge(priceKeep, uint64(len(key)+len(value))); err != nil {
		return err
	}
	c.run.State.Set(c.key(key), bytes.Clone(value))
	return nil
}

func (c *Context) chargeWrite(price gas.Op, key string, value []byte) error {
	switch {
	case c.readOnly:
		return ErrReadOnly
	case len(key) > MaxKeyBytes:
		return fmt.Errorf("%w: a key of %d bytes; the limit is %d", ErrTooLarge, len(key), MaxKeyBytes)
	case len(value) > MaxValueBytes:
		return fmt.Errorf("%w: a value of %d bytes; the limit is %d", ErrTooLarge, len(value), MaxValueBytes)
	case len(value) == 0:
		return fmt.Errorf("%w: an empty value cannot be stored", ErrBadArguments)
	}
	return c.run.Meter.Charge(price, uint64(len(key)+len(value)))
}

// Delete removes a key, if it is there.
func (c *Context) Delete(key string) error { return c.delete(c.key(key)) }

func (c *Context) delete(treeKey string) error {
	if c.readOnly {
		return ErrReadOnly
	}
	if err := c.run.Meter.Charge(priceDelete, 0); err != nil {
		return err
	}
	c.run.State.Delete(treeKey)
	return nil
}

// Scan visits, in ascending order, the keys that start with prefix and come
// after the key after. It is for queries and short ranges: entries that the
// block has deleted are skipped without a charge.
func (c *Context) Scan(prefix, after string, visit func(key string, value []byte) (more bool, err error)) error {
	err := c.run.Meter.Charge(priceRead, 0)
	if err != nil {
		return err
	}
	from := ""
	if after != "" {
		from = c.key(after) + "\x00"
	}
	c.run.State.Scan(c.key(prefix), from, func(key string, value []byte) (more bool) {
		if err = c.run.Meter.Charge(priceScan, uint64(len(value))); err == nil {
			more, err = visit(key[len(namespace(c.contract)):], bytes.Clone(value))
		}
		return more && err == nil
	})
	return err
}

// PutBlob stores a large value beside the tree and returns its SHA-256 hash.
// Blobs have their own keys, apart from those of [Context.Set].
func (c *Context) PutBlob(key string, data []byte) ([32]byte, error) {
	if err := c.chargeWrite(priceBlobWrite, key, data); err != nil {
		return [32]byte{}, err
	}
	if err := c.run.Meter.Charge(priceBlobKeep, uint64(len(key)+len(data))); err != nil {
		return [32]byte{}, err
	}
	return c.run.State.PutBlob(c.key(key), bytes.Clone(data)), nil
}

// BlobHash returns the hash of a blob, and whether there is one.
func (c *Context) BlobHash(key string) (hash [32]byte, ok bool, err error) {
	if err := c.run.Meter.Charge(priceRead, 0); err != nil {
		return hash, false, err
	}
	ok = copy(hash[:], c.run.State.Get(store.BlobKey(c.key(key)))) > 0
	return hash, ok, nil
}

// DeleteBlob removes a blob, if it is there.
func (c *Context) DeleteBlob(key string) error { return c.delete(store.BlobKey(c.key(key))) }

// Blob returns a blob. It works only outside consensus, so that no result
// depends on what a node has pruned.
func (c *Context) Blob(key string) ([]byte, error) {
	if !c.run.offChain {
		return nil, errors.New("a blob cannot be read in a block")
	}
	blob := c.run.State.Base().Blob(c.key(key))
	if blob == nil {
		return nil, fmt.Errorf("blob %q: %w", key, ErrNotFound)
	}
	return blob, c.run.Meter.Charge(priceLoad, uint64(len(blob)))
}
