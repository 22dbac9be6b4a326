package store

import (
	"cmp"
	"fmt"
)

// orphans lists the nodes of a version that the next one does not share. IAVL's
// own pruning reads over three times as many nodes, and after a failed read it
// deletes live ones and reports success.
func (v *View) orphans(version int64) (orphans []nodeID, err error) {
	shared, err := v.inherited(version + 1)
	if err != nil {
		return nil, err
	}
	for stack := []nodeID{{version, 1}}; len(stack) > 0; {
		id := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; shared[id] {
			continue
		}
		node, ok := parseRecord(v.read(id.databaseKey()))
		if !ok {
			return nil, cmp.Or(v.err, errDamagedVersion(id.version))
		} else if node.height > 0 {
			stack = append(stack, node.right, node.left)
		}
		orphans = append(orphans, id)
	}
	return orphans, nil
}

// inherited returns the roots of the subtrees that a version takes from older
// ones. Its own nodes name them, and lie side by side, parents first.
func (v *View) inherited(version int64) (map[nodeID]bool, error) {
	older, awaited := map[nodeID]bool{}, map[nodeID]bool{{version, 1}: true}
	v.scan(treeSpace, string(iavlNodePrefix)+Number(uint64(version)), "", func(key string, data []byte) bool {
		node, ok := parseRecord(data)
		if !ok {
			return false
		} else if node.height > 0 {
			for _, child := range []nodeID{node.left, node.right} {
				if child.version < version {
					older[child] = true
				} else {
					awaited[child] = true
				}
			}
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
