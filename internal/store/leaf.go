package store

import (
	"bytes"
	"crypto/sha256"
)

// A leaf is what the tree holds for a key. Most are the value itself. Two kinds
// name a blob, which lies beside the tree under the key and its SHA-256 hash.
const (
	// blobPrefix starts the keys whose value is the hash of a blob.
	blobPrefix = "blob/"
	// hashedMark starts the leaves that stand for a long value.
	hashedMark = "quintet/sha256-of:"
)

// maxLeafBytes bounds work that no gas pays for: IAVL loads and hashes a leaf
// whenever its neighbour changes, or is proved absent.
const maxLeafBytes = 16 << 10

// BlobKey returns the tree key under which a blob's SHA-256 hash is kept.
func BlobKey(key string) string { return blobPrefix + key }

// Leaf returns what the tree holds, and a proof shows, for a value. A short
// value that looks like a hashed one is hashed too, so no two share a leaf.
func Leaf(value []byte) []byte {
	if len(value) <= maxLeafBytes && !isHashed(value) {
		return value
	}
	hash := sha256.Sum256(value)
	return append([]byte(hashedMark), hash[:]...)
}

func isHashed(leaf []byte) bool { return bytes.HasPrefix(leaf, []byte(hashedMark)) }

func namesBlob(key, leaf []byte) bool {
	return isHashed(leaf) || bytes.HasPrefix(key, []byte(blobPrefix))
}

// blobOf returns the name of the blob that a leaf stands for, or "".
func blobOf(key string, leaf []byte) string {
	if leaf != nil && namesBlob([]byte(key), leaf) {
		return key + string(bytes.TrimPrefix(leaf, []byte(hashedMark)))
	}
	return ""
}

// keyOfBlob returns the tree key in a blob's name.
func keyOfBlob(blob string) string { return blob[:len(blob)-sha256.Size] }
