package store

import (
	"bytes"
	"crypto/sha256"
)

// liveTree is the latest version of the IAVL tree, changed in place. It writes
// the very records that IAVL's MutableTree would, which decodes, copies and
// allocates every node on a path anew in each block. IAVL itself serves the past
// heights, the proofs and the snapshots from those records.
type liveTree struct {
	arena
	loader
	root ref
	// values are those of the new leaves, which hold their index in left.
	values [][]byte
	// fresh lists the nodes of the hashed version, by nonce.
	fresh []ref
}

// set gives a key its leaf. It reports whether that replaced one that named a blob.
func (t *liveTree) set(key, leaf []byte) (hadBlob bool) {
	added := t.add(treeNode{size: 1, left: ref(len(t.values)), namesBlob: namesBlob(key, leaf)})
	t.setKey(added, key)
	if t.values = append(t.values, leaf); t.root == 0 {
		t.root = added
		return false
	}
	t.root, hadBlob = t.insert(t.root, added, key)
	return hadBlob
}

func (t *liveTree) insert(r, leaf ref, key []byte) (top ref, hadBlob bool) {
	node := t.load(r)
	switch order := bytes.Compare(key, t.keyOf(r)); {
	case node.height > 0 && order < 0:
		node.left, hadBlob = t.insert(node.left, leaf, key)
	case node.height > 0:
		node.right, hadBlob = t.insert(node.right, leaf, key)
	case order < 0:
		return t.join(leaf, r), false
	case order > 0:
		return t.join(r, leaf), false
	default:
		t.drop(r)
		return leaf, node.namesBlob
	}
	return t.rebalance(r), hadBlob
}

// join makes the parent of two leaves.
func (t *liveTree) join(left, right ref) ref {
	parent := t.add(treeNode{height: 1, size: 2, left: left, right: right})
	t.setKey(parent, t.keyOf(right))
	return parent
}

// remove deletes a key, if it is there, and reports whether its leaf named a blob.
func (t *liveTree) remove(key []byte) (hadBlob bool) {
	var cut removal
	if t.root != 0 {
		t.root = t.cut(t.root, key, &cut)
	}
	return cut.hadBlob
}

type removal struct {
	found, hadBlob bool
	// successor follows the key, if that was the least of the subtree being left.
	successor []byte
	room      [len(treeNode{}.key)]byte
}

// cut returns what is left of a subtree without the key.
func (t *liveTree) cut(r ref, key []byte, cut *removal) ref {
	node := t.load(r)
	order := bytes.Compare(key, t.keyOf(r))
	if node.height == 0 {
		if cut.found = order == 0; !cut.found {
			return r
		}
		cut.hadBlob = node.namesBlob
		t.drop(r)
		return 0
	}
	near, far := &node.right, node.left
	if order < 0 {
		near, far = &node.left, node.right
	}
	switch *near = t.cut(*near, key, cut); {
	case !cut.found:
		return r
	case *near == 0:
		if order < 0 {
			cut.successor = append(cut.room[:0], t.keyOf(r)...)
		}
		t.drop(r)
		return far
	case order >= 0 && cut.successor != nil:
		t.setKey(r, cut.successor)
		cut.successor = nil
	}
	return t.rebalance(r)
}

// rebalance restores the AVL rule at a node under which something has changed.
func (t *liveTree) rebalance(r ref) ref {
	node := t.at(r)
	switch lean := t.refresh(node); {
	case lean > 1:
		if t.lean(t.at(node.left)) < 0 {
			node.left = t.liftRight(node.left)
		}
		return t.liftLeft(r)
	case lean < -1:
		if t.lean(t.at(node.right)) > 0 {
			node.right = t.liftLeft(node.right)
		}
		return t.liftRight(r)
	}
	return r
}

// lean is how much higher a node's left is than its right.
func (t *liveTree) lean(node *treeNode) int8 {
	return t.load(node.left).height - t.load(node.right).height
}

// refresh marks an inner node as changed, measures it again and returns its lean.
func (t *liveTree) refresh(node *treeNode) int8 {
	left, right := t.load(node.left), t.load(node.right)
	node.id, node.height, node.size = nodeID{}, 1+max(left.height, right.height), left.size+right.size
	if t.err != nil {
		return 0 // a child is unknown, and the tree will be thrown away
	}
	return left.height - right.height
}

func (t *liveTree) liftLeft(r ref) ref {
	node := t.at(r)
	top := node.left
	node.left, t.at(top).right = t.at(top).right, r
	t.refresh(node)
	t.refresh(t.at(top))
	return top
}

func (t *liveTree) liftRight(r ref) ref {
	node := t.at(r)
	top := node.right
	node.right, t.at(top).left = t.at(top).left, r
	t.refresh(node)
	t.refresh(t.at(top))
	return top
}

// seal makes the changed nodes a version, and returns the root's hash.
func (t *liveTree) seal(version int64) []byte {
	hash := t.number(t.root, version)
	return bytes.Clone(hash[:])
}

// number gives out nonces, parents first, and returns a subtree's hash.
func (t *liveTree) number(r ref, version int64) *[sha256.Size]byte {
	node := t.at(r)
	if node.id.version != 0 {
		return &node.hash
	}
	t.fresh = append(t.fresh, r)
	if node.id = (nodeID{version, int64(len(t.fresh))}); node.height == 0 {
		node.hash = leafHash(version, t.keyOf(r), t.values[node.left])
	} else {
		left, right := t.number(node.left, version), t.number(node.right, version)
		node.hash = nodeHash(int64(node.height), node.size, version, left[:], right[:])
	}
	return &node.hash
}

// save passes on the sealed version's records, in the order of their keys, and
// reuses the bytes that it passes.
func (t *liveTree) save(put func(key, value []byte)) {
	key, data := []byte(treeSpace), []byte(nil)
	for _, r := range t.fresh {
		node := t.at(r)
		stored := record{height: int64(node.height), size: node.size, key: t.keyOf(r), hash: node.hash[:]}
		if node.height == 0 {
			stored.value = t.values[node.left]
		} else {
			stored.left, stored.right = t.at(node.left).id, t.at(node.right).id
		}
		key, data = node.id.appendKey(key[:len(treeSpace)]), stored.append(data[:0])
		put(key, data)
	}
	t.values, t.fresh = nil, nil
}
