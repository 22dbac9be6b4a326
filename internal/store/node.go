package store

import "encoding/binary"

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

// isLeafNode reports whether an encoded node has the height zero.
func isLeafNode(node []byte) bool { return len(node) > 0 && node[0] == 0 }

// parseInnerNode reads IAVL's encoding: height, size, key, hash, a mode, and the
// two children.
func parseInnerNode(node []byte) (pivot []byte, left, right nodeID, ok bool) {
	ok = true
	number := func() int64 {
		value, n := binary.Varint(node)
		ok, node = ok && n > 0, node[max(n, 0):]
		return value
	}
	field := func() (data []byte) {
		size, n := binary.Uvarint(node)
		if ok = ok && n > 0 && size <= uint64(len(node)-n); ok {
			data, node = node[n:][:size], node[n:][size:]
		}
		return data
	}
	height, _, pivot, _, mode := number(), number(), field(), field(), number()
	left, right = nodeID{number(), number()}, nodeID{number(), number()}
	return pivot, left, right, ok && height > 0 && mode == 0
}
