package store

// nodeCacheBytes bounds the recent versions that stay in memory.
const nodeCacheBytes = 128 << 20

// nodeCache holds encoded nodes, in place of IAVL's own cache, which has no bound
// in bytes and gives the garbage collector several objects for each node. A
// node never changes, so nothing here can be out of date.
type nodeCache struct {
	recent []versionNodes // consecutive versions
	size   int
	// fetched has older nodes that the block being staged needs.
	fetched []map[nodeID][]byte
}

type versionNodes struct {
	version int64
	data    []byte
	spans   []span // by nonce
}

type span struct{ start, end uint32 }

func (c *nodeCache) get(id nodeID) []byte {
	if node := c.getRecent(id); node != nil {
		return node
	}
	for _, nodes := range c.fetched {
		if node := nodes[id]; node != nil {
			return node
		}
	}
	return nil
}

func (c *nodeCache) getRecent(id nodeID) []byte {
	if len(c.recent) == 0 {
		return nil
	}
	i := id.version - c.recent[0].version
	if i < 0 || i >= int64(len(c.recent)) || id.nonce < 1 || id.nonce >= int64(len(c.recent[i].spans)) {
		return nil
	}
	if at := c.recent[i].spans[id.nonce]; at.end > 0 {
		return c.recent[i].data[at.start:at.end:at.end]
	}
	return nil
}

// begin starts the next version, and drops the oldest to make room.
func (c *nodeCache) begin(version int64) {
	for c.size > nodeCacheBytes {
		c.size -= c.recent[0].bytes()
		c.recent[0], c.recent = versionNodes{}, c.recent[1:]
	}
	c.recent, c.fetched = append(c.recent, versionNodes{version: version}), nil
	c.size += versionNodes{}.bytes()
}

// add keeps a node of the version that has begun, unless that alone fills the cache.
func (c *nodeCache) add(id nodeID, node []byte) {
	if len(c.recent) == 0 {
		return
	}
	v := &c.recent[len(c.recent)-1]
	before := v.bytes()
	if id.version != v.version || before > nodeCacheBytes {
		return
	}
	if missing := int(id.nonce) + 1 - len(v.spans); missing > 0 {
		v.spans = append(v.spans, make([]span, missing)...)
	}
	v.spans[id.nonce] = span{uint32(len(v.data)), uint32(len(v.data) + len(node))}
	v.data = append(v.data, node...)
	c.size += v.bytes() - before
}

func (v versionNodes) bytes() int {
	const header, spanBytes = 56, 8
	return header + cap(v.data) + spanBytes*cap(v.spans)
}
