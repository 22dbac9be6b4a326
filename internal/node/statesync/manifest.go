// Package statesync keeps state-sync snapshots on disk, cut into chunks that a
// manifest of hashes describes.
package statesync

import (
	"bytes"
	"crypto/sha256"
)

// ChunkBytes is the size of every chunk but the last.
const ChunkBytes = 4 << 20

// Manifest is the SHA-256 hashes of a snapshot's chunks, joined.
type Manifest []byte

// Chunks returns the number of chunks.
func (m Manifest) Chunks() uint32 { return uint32(len(m) / sha256.Size) }

// Hash identifies the snapshot.
func (m Manifest) Hash() []byte {
	hash := sha256.Sum256(m)
	return hash[:]
}

// Describes reports whether the manifest agrees with a peer's offer.
func (m Manifest) Describes(chunks uint32, hash []byte) bool {
	return chunks > 0 && len(m) == int(chunks)*sha256.Size && bytes.Equal(hash, m.Hash())
}

func (m Manifest) matches(index uint32, chunk []byte) bool {
	hash := sha256.Sum256(chunk)
	return index < m.Chunks() && len(chunk) <= ChunkBytes && bytes.HasPrefix(m[int(index)*sha256.Size:], hash[:])
}
