package store

import (
	"cmp"
	"fmt"
)

// orphans lists the nodes of a version that the next one does not share. IAVL's
// own pruning reads over three times as many nodes, and after a failed read it
// deletes live ones and reports success.
func (s *Store) orphans(view *View, version int64) (orphans []nodeID, err error) {
	shared, err := view.inherited(version + 1)
	if err != nil {
		return nil, err
	}
	for stack := []nodeID{{version, 1}}; len(stack) > 0; {
		id := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; shared[id] {
			continue
		}
		node := s.nodes.getRecent(id)
		if node == nil {
			node = view.read(id.databaseKey())
		}
		if _, left, right, inner := parseInnerNode(node); inner {
			stack = append(stack, right, left)
		} else if !isLeafNode(node) {
			return nil, cmp.Or(view.err, errDamagedVersion(id.version))
		}
		orphans = append(orphans, id)
	}
	return orphans, nil
}

// inherited returns the roots of the subtrees that a version takes from older
// ones. Its own nodes name them, and lie side by side, parents first.
func (v *View) inherited(version int64) (map[nodeID]bool, error) {
	older, awaited := map[nodeID]bool{}, map[nodeID]bool{{version, 1}: true}
	v.scan(treeSpace, string(iavlNodePrefix)+Number(uint64(version)), "", func(key string, node []byte) bool {
		if _, left, right, inner := parseInnerNode(node); inner {
			for _, child := range []nodeID{left, right} {
				if child.version < version {
					older[child] = true
				} else {
					awaited[child] = true
				}
			}
		} else if !isLeafNode(node) {
			return false
		}
		id, _ := parseNodeKey([]byte(key))
		delete(awaited, id)
		return true
	})
	if len(awaited) > 0 {
		return nil, cmp.Or(v.err, errDamagedVersion(version))
	}
	return older, v.err
}

func errDamagedVersion(version int64) error {
	return fmt.Errorf("a node of tree version %d is missing or damaged", version)
}
