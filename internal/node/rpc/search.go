package rpc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"sort"
	"strings"

	cmtquery "github.com/cometbft/cometbft/libs/pubsub/query"
	"github.com/cometbft/cometbft/libs/pubsub/query/syntax"
	"github.com/cometbft/cometbft/types"
)

// ParseQuery reads a search or a subscription, within the limits.
func ParseQuery(text string) (*cmtquery.Query, error) {
	if len(text) > maxQueryBytes {
		return nil, fmt.Errorf("maximum query length exceeded: the limit is %d bytes", maxQueryBytes)
	}
	query, err := cmtquery.New(text)
	if err != nil {
		return nil, fmt.Errorf("failed to parse query: %w", err)
	}
	for _, c := range query.Syntax() {
		if c.Arg != nil && c.Arg.Type == syntax.TNumber && c.Arg.Number() == nil { // CometBFT would panic on it
			return nil, fmt.Errorf("failed to parse query: %s is not a number", c.Arg)
		}
	}
	return query, nil
}

// hit is the place of an event. Those of a block itself have index 0.
type hit struct {
	height int64
	index  uint32
	event  uint32 // tells the events of one place apart
}

func byPlace(a, b hit) int {
	return cmp.Or(cmp.Compare(a.height, b.height), cmp.Compare(a.index, b.index))
}

func byEvent(a, b hit) int { return cmp.Or(byPlace(a, b), cmp.Compare(a.event, b.event)) }

// condition is one part of a query. Those of one group must hold in one event.
type condition struct {
	syntax.Condition
	group int
}

// search finds places by the keys of the index alone.
type search struct {
	ctx        context.Context
	keysLeft   int
	conditions []condition
	// Whatever matches is between two heights, and once narrowed is among places.
	low, high int64
	narrowed  bool
	places    []hit
}

// newSearch takes the heights out of a query, and the tm.event that all it can find
// would have. Conditions on one type of event form a group, up to an attribute
// that is to equal a second value.
func newSearch(ctx context.Context, query syntax.Query, heightTag, kind string, low, high int64) *search {
	s := &search{ctx: ctx, keysLeft: maxSearchKeys, low: low, high: high}
	groups := map[string]int{}
	for i, c := range query {
		if c.Tag == heightTag && s.limitHeights(c) || c.Tag == types.EventTypeKey && c.Arg.Value() == kind {
			continue
		}
		eventType := c.Tag[:max(strings.LastIndexByte(c.Tag, '.'), 0)]
		group, open := groups[eventType]
		if !open || c.Op == syntax.TEq && slices.ContainsFunc(s.conditions, func(earlier condition) bool {
			return earlier.group == group && earlier.Tag == c.Tag && earlier.Op == syntax.TEq
		}) {
			group, groups[eventType] = i, i
		}
		s.conditions = append(s.conditions, condition{c, group})
	}
	return s
}

// limitHeights applies a condition on the height, if it is one that bounds can express.
func (s *search) limitHeights(c syntax.Condition) bool {
	if c.Op == syntax.TExists {
		return true
	}
	bound := c.Arg.Number()
	if bound == nil || c.Op == syntax.TContains {
		return false
	}
	first := func(order int) int64 { // the first height that compares so with the bound
		return firstBetween(s.low, s.high, func(height int64) bool { return new(big.Float).SetInt64(height).Cmp(bound) >= order })
	}
	reaching, passing := first(0), first(1)
	switch c.Op {
	case syntax.TEq:
		s.low, s.high = reaching, passing-1
	case syntax.TGeq:
		s.low = reaching
	case syntax.TGt:
		s.low = passing
	case syntax.TLeq:
		s.high = passing - 1
	case syntax.TLt:
		s.high = reaching - 1
	}
	return true
}

// firstBetween bisects for the first number that passes a test, or else gives high+1.
func firstBetween(low, high int64, passes func(int64) bool) int64 {
	return low + int64(sort.Search(int(max(high-low+1, 0)), func(i int) bool { return passes(low + int64(i)) }))
}

// wantedFrom returns the first height that can still match, from a given one on.
// It is above s.high if there is none.
func (s *search) wantedFrom(height int64) int64 {
	height = max(height, s.low)
	if !s.narrowed {
		return height
	}
	if at, _ := slices.BinarySearchFunc(s.places, hit{height: height}, byPlace); at < len(s.places) {
		return s.places[at].height
	}
	return s.high + 1
}

func (s *search) wants(h hit) bool {
	_, among := slices.BinarySearchFunc(s.places, h, byPlace)
	return s.low <= h.height && h.height <= s.high && (among || !s.narrowed)
}

// narrow keeps the places of sorted hits.
func (s *search) narrow(hits []hit) {
	s.narrowed, s.places = true, slices.CompactFunc(slices.Clone(hits), func(a, b hit) bool { return byPlace(a, b) == 0 })
}

var errTooBroad = fmt.Errorf("the search is too broad: it would read more than %d index entries; "+
	"compare an attribute with =, and give a range of heights", maxSearchKeys)

func (s *search) spend(keys int) error {
	if s.keysLeft -= keys; s.keysLeft < 0 {
		return errTooBroad
	}
	return s.ctx.Err()
}

// scanner visits at least those entries of an attribute that can meet a condition.
// Under =, it visits no other value.
type scanner func(s *search, c syntax.Condition, visit func(value []byte, at hit)) error

// rounds are what one condition may read at its first, second and last try. The
// selective ones finish early, and then the broad ones need to look at few heights.
var rounds = []int{maxSearchKeys / 500, maxSearchKeys / 20, maxSearchKeys}

// run returns the places that meet every condition, in ascending order.
func (s *search) run(scan scanner) ([]hit, error) {
	groups := map[int][]hit{}
	apply := func(c condition) error {
		if s.wantedFrom(0) > s.high {
			return nil
		}
		var hits []hit
		accepts := acceptor(c.Condition)
		earlier, grouped := groups[c.group]
		err := scan(s, c.Condition, func(value []byte, at hit) {
			if _, sameEvent := slices.BinarySearchFunc(earlier, at, byEvent); (sameEvent || !grouped) && s.wants(at) && accepts(value) {
				hits = append(hits, at)
			}
		})
		if err == nil {
			slices.SortFunc(hits, byEvent)
			groups[c.group] = hits
			s.narrow(hits)
		}
		return err
	}
	pending := s.conditions
	for round, allowance := range rounds {
		var broad []condition
		for i, c := range pending {
			last, reserve := round == len(rounds)-1 || i == len(pending)-1 && broad == nil, 0
			if !last {
				reserve = max(s.keysLeft-allowance, 0)
			}
			s.keysLeft -= reserve
			err := apply(c)
			s.keysLeft += reserve
			if errors.Is(err, errTooBroad) && !last {
				broad = append(broad, c)
			} else if err != nil {
				return nil, err
			}
		}
		pending = broad
	}
	return slices.DeleteFunc(s.places, func(h hit) bool { return h.height < s.low || h.height > s.high }), nil
}

// acceptor returns the test of an attribute's value.
func acceptor(c syntax.Condition) func(value []byte) bool {
	switch c.Op {
	case syntax.TEq, syntax.TExists:
		return func([]byte) bool { return true }
	case syntax.TContains:
		return func(value []byte) bool { return strings.Contains(string(value), c.Arg.Value()) }
	}
	alone, _ := cmtquery.Compile(syntax.Query{c}) // it has compiled as part of its query
	return func(value []byte) bool {
		// CometBFT's matcher would read the digits that an id starts with as a number.
		if c.Arg.Type == syntax.TNumber && strings.Trim(string(value), "0123456789.") != "" {
			return false
		}
		matched, _ := alone.Matches(map[string][]string{c.Tag: {string(value)}})
		return matched
	}
}
