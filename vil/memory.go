package vil

import (
	"fmt"
	"math/bits"
)

// A buffer of class c holds 2^c items.
const (
	minClass = 2
	maxClass = 20 // MaxItems
)

// memory hands out the buffers of vectors and labels. A run pays for a buffer
// only when it has no released one of that class to reuse, so the charge follows
// the memory that it holds rather than the values that pass through.
type memory struct {
	released [maxClass + 1]int // buffers that this run paid for and is not using
	reserved int               // words that this run paid for

	spare     [maxClass + 1][][]word // unused buffers, of this run or earlier ones
	allocated int                    // words in all buffers
}

// allocate returns a buffer of n items, with arbitrary content.
func (m *machine) allocate(n int) ([]word, error) {
	if n > MaxItems {
		return nil, tooManyItems(n)
	}
	mem, class := &m.memory, bits.Len(uint(max(n, 1<<minClass)-1))
	size := 1 << class
	if mem.released[class] > 0 {
		mem.released[class]--
	} else {
		if mem.reserved += size; mem.reserved > MaxMemoryBytes/wordBytes {
			return nil, fmt.Errorf("%w: vectors and labels take more than %d MiB", ErrLimit, MaxMemoryBytes>>20)
		}
		if err := m.meter.Charge(memoryPrice, uint64(size)); err != nil {
			return nil, err
		}
	}
	if last := len(mem.spare[class]) - 1; last >= 0 {
		buffer := mem.spare[class][last]
		mem.spare[class] = mem.spare[class][:last]
		return buffer[:n], nil
	}
	mem.allocated += size
	return make([]word, n, size), nil
}

// clone returns a copy of list in a buffer of its own.
func (m *machine) clone(list []word) ([]word, error) {
	buffer, err := m.allocate(len(list))
	copy(buffer, list)
	return buffer, err
}

// release takes back a buffer from allocate.
func (mem *memory) release(buffer []word) {
	class := bits.TrailingZeros(uint(cap(buffer)))
	mem.released[class]++
	mem.spare[class] = append(mem.spare[class], buffer)
}

// empty releases what a cell holds.
func (mem *memory) empty(c *cell) {
	if c.list != nil {
		mem.release(c.list)
		c.list = nil
	}
	c.kind = 0
}

// forget ends a run's account and keeps its buffers.
func (mem *memory) forget() {
	clear(mem.released[:])
	mem.reserved = 0
}
