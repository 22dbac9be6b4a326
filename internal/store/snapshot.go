package store

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/iavl"

	"github.com/quintet-chain/quintet/internal/wire"
)

// A snapshot is a stream of records, each a four-byte length and a body. The
// first holds the tree's version. The tree's nodes follow in post-order, and a
// leaf that names a blob is followed by the blob. Inner nodes travel without
// their keys: IAVL does not hash those, so a peer could forge them.
const (
	maxRecordBytes = 8 << 20
	maxTreeHeight  = 64
	restoreFlush   = 8 << 20 // bytes held in memory between writes
)

// ErrBadSnapshot is wrapped when a snapshot's content is at fault.
var ErrBadSnapshot = errors.New("corrupt snapshot")

// Export writes the view as a snapshot, the same bytes on every node.
func (v *View) Export(ctx context.Context, out io.Writer) error {
	tree, err := newTree(treeDB{reader: v.snapshot}, 0).GetImmutable(v.Head.version)
	if err != nil {
		return err
	}
	nodes, err := tree.Export()
	if err != nil {
		return err
	}
	defer nodes.Close()
	err = writeRecord(out, []byte(Number(uint64(v.Head.version))))
	// Counting is what notices a failed read: the exporter just ends early.
	for left := 2*tree.Size() - 1; left > 0 && err == nil; left-- {
		var node *iavl.ExportNode
		if node, err = nodes.Next(); err == nil {
			err = errors.Join(v.exportNode(out, node), v.err, ctx.Err())
		}
	}
	return err
}

func (v *View) exportNode(out io.Writer, node *iavl.ExportNode) error {
	var w wire.Writer
	w.Byte(byte(node.Height))
	w.Uint(uint64(node.Version))
	if node.Height > 0 {
		return writeRecord(out, w)
	}
	w.Bytes(node.Key)
	w.Bytes(node.Value)
	blob := blobOf(string(node.Key), node.Value)
	if err := writeRecord(out, w); err != nil || blob == "" {
		return err
	}
	return writeRecord(out, v.readBlob(blob))
}

func writeRecord(out io.Writer, body []byte) error {
	_, err := out.Write(append(binary.BigEndian.AppendUint32(nil, uint32(len(body))), body...))
	return err
}

// readRecord returns io.EOF only between records.
func readRecord(in io.Reader) ([]byte, error) {
	var header [4]byte
	if _, err := io.ReadFull(in, header[:]); err != nil {
		return nil, err
	}
	size := binary.BigEndian.Uint32(header[:])
	if size > maxRecordBytes {
		return nil, fmt.Errorf("a record of %d bytes", size)
	}
	body := make([]byte, size)
	if _, err := io.ReadFull(in, body); err != nil {
		return nil, io.ErrUnexpectedEOF
	}
	return body, nil
}

// Indexer returns the index entry that a value implies, or an empty key.
type Indexer func(key string, value []byte) (indexKey string, indexValue []byte)

// Restore replaces the store's content with a snapshot. Only head's height and
// hash are trusted. If it fails or is interrupted, the store is empty.
func (s *Store) Restore(in io.Reader, head Head, index Indexer) error {
	if err := s.hold(); err != nil {
		return err
	}
	defer s.views.Done()
	s.leaves.Store(nil)
	if err := errors.Join(s.wipe(), s.db.SetSync([]byte(restoringKey), []byte{})); err != nil {
		return err
	}
	r := &restorer{in: bufio.NewReader(in), writes: &heldWrites{db: s.db}, index: index}
	err := r.restore(s, head)
	return errors.Join(err, s.load())
}

// discardPartialRestore empties a database whose restore did not finish.
func (s *Store) discardPartialRestore() error {
	if partial, err := s.db.Has([]byte(restoringKey)); err != nil || !partial {
		return err
	}
	return s.wipe()
}

func (s *Store) wipe() error { return s.engine.DeleteRange([]byte{0}, []byte{0xff}, nil) }

type restorer struct {
	in      io.Reader
	writes  *heldWrites
	index   Indexer
	held    int
	lastKey []byte
	// subtrees are those that wait for their parent, left to right.
	subtrees []subtree
}

type subtree struct {
	height   int8
	firstKey []byte
}

func (r *restorer) restore(s *Store, head Head) error {
	record, err := readRecord(r.in)
	head.version = int64(wire.NewReader(record).Uint64())
	if err != nil || head.version < 1 || head.version > head.Height+1 {
		return fmt.Errorf("%w: bad header", ErrBadSnapshot)
	}
	tree := newTree(treeDB{reader: s.engine, writes: r.writes}, 0)
	importer, err := tree.Import(head.version)
	if err != nil {
		return err
	}
	defer importer.Close()
	rootVersion, err := r.importNodes(importer)
	if err == nil {
		err = importer.Commit()
	}
	switch {
	case r.writes.err != nil:
		return r.writes.err
	case err != nil:
		return fmt.Errorf("%w: %w", ErrBadSnapshot, err)
	case rootVersion != head.version || !bytes.Equal(tree.Hash(), head.Hash):
		return fmt.Errorf("%w: it does not have the app hash %X", ErrBadSnapshot, head.Hash)
	}
	r.writes.put(versionSpace+Number(uint64(head.Height)), []byte(Number(uint64(head.version))))
	r.writes.put(headKey, head.encode())
	r.writes.put(restoringKey, nil)
	return r.writes.flush(dbm.Batch.WriteSync)
}

func (r *restorer) importNodes(importer *iavl.Importer) (rootVersion int64, err error) {
	for {
		record, err := readRecord(r.in)
		if errors.Is(err, io.EOF) {
			return rootVersion, nil
		} else if err != nil {
			return 0, err
		}
		node, err := r.decodeNode(record)
		if err != nil {
			return 0, err
		}
		if err := importer.Add(node); err != nil {
			return 0, err
		}
		rootVersion = node.Version
		if r.held += len(record); r.held > restoreFlush {
			r.held = 0
			if err := r.writes.flush(dbm.Batch.Write); err != nil {
				return 0, err
			}
		}
	}
}

func (r *restorer) decodeNode(record []byte) (*iavl.ExportNode, error) {
	fields := wire.NewReader(record)
	node := &iavl.ExportNode{Height: int8(fields.Byte()), Version: int64(fields.Uint())}
	if node.Height == 0 {
		node.Key, node.Value = fields.Bytes(), fields.Bytes()
	}
	if err := fields.Done(); err != nil {
		return nil, err
	}
	if node.Height == 0 {
		return node, r.addLeaf(node.Key, node.Value)
	}
	n := len(r.subtrees)
	if n < 2 || node.Height > maxTreeHeight || node.Height != 1+max(r.subtrees[n-2].height, r.subtrees[n-1].height) {
		return nil, errors.New("an inner node does not fit its children")
	}
	node.Key = r.subtrees[n-1].firstKey
	r.subtrees = r.subtrees[:n-1]
	r.subtrees[n-2].height = node.Height
	return node, nil
}

func (r *restorer) addLeaf(key, leaf []byte) error {
	if bytes.Compare(key, r.lastKey) <= 0 || len(leaf) == 0 || len(r.subtrees) > maxTreeHeight {
		return errors.New("a leaf is empty or out of order")
	}
	r.lastKey = key
	r.subtrees = append(r.subtrees, subtree{firstKey: key})
	r.writes.put(leafSpace+string(key), leaf)
	value := leaf
	if blob := blobOf(string(key), leaf); blob != "" {
		content, err := readRecord(r.in)
		if hash := sha256.Sum256(content); err != nil || blob != string(key)+string(hash[:]) {
			return fmt.Errorf("blob %q does not have its hash", key)
		}
		r.held += len(content)
		if r.writes.putBlob(blob, content); isHashed(leaf) {
			value = content
		}
	}
	if indexKey, indexValue := r.index(string(key), value); indexKey != "" {
		r.writes.put(indexSpace+indexKey, indexValue)
	}
	return nil
}
