package rpc

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"

	cmtdb "github.com/cometbft/cometbft-db"
	"github.com/cometbft/cometbft/libs/pubsub/query/syntax"
	"github.com/cometbft/cometbft/types"
	"github.com/google/orderedcode"
)

// seekKeys is what opening an iterator costs, in keys read.
const seekKeys = 64

// walk visits the keys from start and below end, for as long as visit wants more.
func (s *search) walk(db cmtdb.DB, start, end []byte, visit func(key []byte) (more bool)) error {
	if err := s.spend(seekKeys); err != nil {
		return err
	}
	keys, err := db.Iterator(start, end)
	if err != nil {
		return err
	}
	for ; err == nil && keys.Valid() && visit(keys.Key()); keys.Next() {
		err = s.spend(1)
	}
	return errors.Join(err, keys.Error(), keys.Close())
}

// past returns the least key above all that start with a prefix, whose last byte is below 255.
func past(prefix []byte) []byte {
	end := bytes.Clone(prefix)
	end[len(end)-1]++
	return end
}

// heightKey is the entry that every transaction has. Like its events' entries,
// it maps to the transaction's hash.
func heightKey(at hit) []byte {
	return fmt.Appendf(nil, "%s/%d/%[2]d/%d$es$0", types.TxHeightKey, at.height, at.index)
}

// parseTxKey reads "VALUE/HEIGHT/INDEX$es$EVENT", which follows "TYPE.ATTRIBUTE/"
// in a key. The numbers are decimal, and the value may hold slashes.
func parseTxKey(key []byte) (value []byte, at hit, ok bool) {
	last := bytes.LastIndexByte(key, '/')
	middle := bytes.LastIndexByte(key[:max(last, 0)], '/')
	if middle < 0 {
		return nil, hit{}, false
	}
	indexText, eventText, _ := bytes.Cut(key[last+1:], []byte("$es$"))
	height, heightErr := strconv.ParseInt(string(key[middle+1:last]), 10, 64)
	index, indexErr := strconv.ParseUint(string(indexText), 10, 32)
	event, eventErr := strconv.ParseUint(string(eventText), 10, 64)
	return key[:middle], hit{height, uint32(index), uint32(event)}, heightErr == nil && indexErr == nil && eventErr == nil
}

// txScanner reads the index of transactions, of a chain that has reached a height.
func txScanner(db cmtdb.DB, latest int64) scanner {
	return func(s *search, c syntax.Condition, visit func([]byte, hit)) error {
		prefix := []byte(c.Tag + "/")
		if c.Op == syntax.TEq {
			prefix = append(prefix, c.Arg.Value()+"/"...)
		}
		read := func(key []byte, low, high int64) (wanted bool) {
			value, at, ok := parseTxKey(key[len(c.Tag)+1:])
			if !ok || at.height < low || at.height > high || c.Op == syntax.TEq && string(value) != c.Arg.Value() {
				return false
			}
			visit(value, at)
			return s.wantedFrom(at.height) == at.height
		}
		heightsFollow := c.Op == syntax.TEq || c.Tag == types.TxHeightKey
		if !heightsFollow || !s.narrowed && s.low <= 1 && s.high >= latest {
			return s.walk(db, prefix, past(prefix), func(key []byte) bool {
				read(key, 0, math.MaxInt64)
				return true
			})
		}
		for shortest := int64(1); shortest <= s.high; shortest *= 10 {
			low, high := max(shortest, s.low), min(10*shortest-1, s.high)
			if err := s.walkHeights(db, prefix, low, high, func(key []byte) bool { return read(key, low, high) }); err != nil {
				return err
			}
		}
		return nil
	}
}

// walkHeights visits the keys in which a wanted height follows a prefix. Low and
// high have equally many digits, as only such heights sort by value. Other
// heights lie between them, so it leaps over any long run of unwanted keys.
func (s *search) walkHeights(db cmtdb.DB, prefix []byte, low, high int64, visit func(key []byte) (wanted bool)) error {
	keyOf := func(height int64) []byte { return fmt.Appendf(nil, "%s%d/", prefix, height) }
	for next := s.wantedFrom(low); next <= high; {
		from, strays := next, 0
		next = high + 1
		err := s.walk(db, keyOf(from), past(keyOf(high)), func(key []byte) bool {
			if strays++; visit(key) {
				strays = 0
			} else if strays == seekKeys {
				// A value with a slash can stray into the height being read, which must then be finished.
				ahead := s.wantedFrom(firstBetween(from, high, func(height int64) bool { return bytes.Compare(past(keyOf(height)), key) > 0 }))
				if strays = 0; ahead > high || !bytes.HasPrefix(key, keyOf(ahead)) {
					next = ahead
					return false
				}
			}
			return true
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// blockScanner reads the index of blocks. Its keys are the ordered codes of
// attribute, value, height and event, so heights sort by value.
func blockScanner(db cmtdb.DB) scanner {
	return func(s *search, c syntax.Condition, visit func([]byte, hit)) error {
		start, err := orderedcode.Append(nil, c.Tag)
		if err != nil {
			return err
		}
		end := past(start)
		if c.Op == syntax.TEq {
			var endErr error
			start, err = orderedcode.Append(nil, c.Tag, c.Arg.Value(), s.wantedFrom(0))
			end, endErr = orderedcode.Append(nil, c.Tag, c.Arg.Value(), s.high+1)
			if err := errors.Join(err, endErr); err != nil {
				return err
			}
		}
		return s.walk(db, start, end, func(key []byte) bool {
			var tag, value string
			var height, event int64
			if _, err := orderedcode.Parse(string(key), &tag, &value, &height, &event); err == nil {
				visit([]byte(value), hit{height: height, event: uint32(event)})
			}
			return true
		})
	}
}
