package store

import (
	"crypto/sha256"
	"encoding/binary"
)

// nodeID is IAVL's name for a node: the version that wrote it, and its number in
// that version, from 1 for the root.
type nodeID struct{ version, nonce int64 }

const iavlNodePrefix = 's'

func (id nodeID) appendKey(key []byte) []byte {
	key = binary.BigEndian.AppendUint64(append(key, iavlNodePrefix), uint64(id.version))
	return binary.BigEndian.AppendUint32(key, uint32(id.nonce))
}

func (id nodeID) databaseKey() string { return string(id.appendKey([]byte(treeSpace))) }

func parseNodeKey(key []byte) (id nodeID, ok bool) {
	if len(key) != 1+8+4 || key[0] != iavlNodePrefix {
		return id, false
	}
	return nodeID{int64(binary.BigEndian.Uint64(key[1:])), int64(binary.BigEndian.Uint32(key[9:]))}, true
}

// record is a node as IAVL stores it. A leaf has the height zero and a value. An
// inner node has a hash and two children, and its key is the least on its right.
type record struct {
	height, size     int64
	key, value, hash []byte
	left, right      nodeID
}

// parseRecord returns slices of data.
func parseRecord(data []byte) (r record, ok bool) {
	ok = true
	number := func() int64 {
		value, n := binary.Varint(data)
		ok, data = ok && n > 0, data[max(n, 0):]
		return value
	}
	field := func() (content []byte) {
		size, n := binary.Uvarint(data)
		if ok = ok && n > 0 && size <= uint64(len(data)-n); ok {
			content, data = data[n:][:size], data[n:][size:]
		}
		return content
	}
	if r.height, r.size, r.key = number(), number(), field(); r.height == 0 {
		r.value = field()
		return r, ok
	}
	r.hash = field()
	legacyChildren := number()
	r.left, r.right = nodeID{number(), number()}, nodeID{number(), number()}
	return r, ok && r.height > 0 && r.height <= maxTreeHeight && len(r.hash) == sha256.Size && legacyChildren == 0
}

func (r *record) append(data []byte) []byte {
	data = appendField(appendNumbers(data, r.height, r.size), r.key)
	if r.height == 0 {
		return appendField(data, r.value)
	}
	return appendNumbers(appendField(data, r.hash), 0, r.left.version, r.left.nonce, r.right.version, r.right.nonce)
}

func appendNumbers(data []byte, numbers ...int64) []byte {
	for _, number := range numbers {
		data = binary.AppendVarint(data, number)
	}
	return data
}

func appendField(data, content []byte) []byte {
	return append(binary.AppendUvarint(data, uint64(len(content))), content...)
}

// nodeHash is IAVL's. The fields are an inner node's children's hashes, or a
// leaf's key and the hash of its value.
func nodeHash(height, size, version int64, first, second []byte) [sha256.Size]byte {
	var room [160]byte
	return sha256.Sum256(appendField(appendField(appendNumbers(room[:0], height, size, version), first), second))
}

func leafHash(version int64, key, value []byte) [sha256.Size]byte {
	valueHash := sha256.Sum256(value)
	return nodeHash(0, 1, version, key, valueHash[:])
}
