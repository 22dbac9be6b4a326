package rpc

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	cmtdb "github.com/cometbft/cometbft-db"
	abcitypes "github.com/cometbft/cometbft/abci/types"
	cmtquery "github.com/cometbft/cometbft/libs/pubsub/query"
	blockindex "github.com/cometbft/cometbft/state/indexer/block/kv"
	"github.com/cometbft/cometbft/state/txindex"
	txkv "github.com/cometbft/cometbft/state/txindex/kv"
	"github.com/cometbft/cometbft/types"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newEvent(eventType string, pairs ...string) abcitypes.Event {
	e := abcitypes.Event{Type: eventType}
	for pair := range slices.Chunk(pairs, 2) {
		e.Attributes = append(e.Attributes, abcitypes.EventAttribute{Key: pair[0], Value: pair[1], Index: true})
	}
	return e
}

func newTx(height int64, index int, events ...abcitypes.Event) *abcitypes.TxResult {
	return &abcitypes.TxResult{Height: height, Index: uint32(index), Tx: fmt.Append(nil, height, index), Result: abcitypes.ExecTxResult{Events: events}}
}

// indexed has CometBFT write the index, as it does in every release. A block gets
// the events of its first transaction.
func indexed(t testing.TB, txs []*abcitypes.TxResult) Index {
	db := cmtdb.NewMemDB()
	index := Index{db, cmtdb.NewPrefixDB(db, []byte("block_events"))}
	err, blocks := txkv.NewTxIndex(db).AddBatch(&txindex.Batch{Ops: txs}), blockindex.New(index.Blocks)
	for _, tx := range txs {
		if tx.Index == 0 {
			err = errors.Join(err, blocks.Index(types.EventDataNewBlockEvents{Height: tx.Height, Events: tx.Result.Events}))
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return index
}

// clause is a condition as the model knows it.
type clause struct{ eventType, key, op, operand string }

func (c clause) String() string {
	switch c.op {
	case "EXISTS":
		return c.eventType + "." + c.key + " EXISTS"
	case "CONTAINS", "=":
		return fmt.Sprintf("%s.%s %s '%s'", c.eventType, c.key, c.op, c.operand)
	}
	return fmt.Sprintf("%s.%s %s %s", c.eventType, c.key, c.op, c.operand)
}

func (c clause) holds(e abcitypes.Event) bool {
	return e.Type == c.eventType && slices.ContainsFunc(e.Attributes, func(a abcitypes.EventAttribute) bool {
		n, notNumber := strconv.Atoi(a.Value)
		bound, _ := strconv.Atoi(c.operand)
		return a.Key == c.key && (c.op == "EXISTS" || c.op == "=" && a.Value == c.operand || c.op == "CONTAINS" && strings.Contains(a.Value, c.operand) ||
			notNumber == nil && (c.op == "<" && n < bound || c.op == "<=" && n <= bound || c.op == ">" && n > bound || c.op == ">=" && n >= bound))
	})
}

func TestSearchesAgreeWithAModel(t *testing.T) {
	const latest = 1200
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	value := func() string { return pick("7", "7", "7", "12", "100", "7/11", "12ab") }
	var txs []*abcitypes.TxResult
	for height := int64(1); height <= latest; height++ {
		count := random.IntN(3)
		if height%111 == 0 {
			count = 2 * seekKeys
		}
		for index := range count {
			events := []abcitypes.Event{newEvent("all", "x", "7", "y", value()), newEvent("all", "x", value(), "y", value())}
			if random.IntN(40) == 0 {
				events = append(events, newEvent("rare", "x", value(), "y", value()))
			}
			txs = append(txs, newTx(height, index, events...))
		}
	}
	index, nonEmpty := indexed(t, txs), 0
	for range 120 {
		var groups [][]clause // each must hold in one event
		for _, eventType := range []string{"all", "rare"} {
			var group []clause
			for _, key := range []string{"x", "y"}[:random.IntN(3)] {
				c := clause{eventType, key, pick("=", "=", "=", "EXISTS", "CONTAINS", "<", ">="), value()}
				if c.op == "<" || c.op == ">=" {
					c.operand = pick("12", "13")
				}
				group = append(group, c)
			}
			groups = append(groups, group)
		}
		for range random.IntN(3) {
			groups = append(groups, []clause{{"tx", "height", pick("=", "<", "<=", ">", ">="), strconv.Itoa(random.IntN([]int{12, 120, 1300}[random.IntN(3)]))}})
		}
		var parts []string
		for _, c := range slices.Concat(groups...) {
			parts = append(parts, c.String())
		}
		if parts == nil {
			continue
		}
		random.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
		query := strings.Join(parts, " AND ")

		var want, wantBlocks []hit
		for _, tx := range txs {
			events := append(slices.Clone(tx.Result.Events), newEvent("tx", "height", fmt.Sprint(tx.Height)))
			if !slices.ContainsFunc(groups, func(group []clause) bool {
				return !slices.ContainsFunc(events, func(e abcitypes.Event) bool {
					return !slices.ContainsFunc(group, func(c clause) bool { return !c.holds(e) })
				})
			}) {
				if want = append(want, hit{height: tx.Height, index: tx.Index}); tx.Index == 0 {
					wantBlocks = append(wantBlocks, hit{height: tx.Height})
				}
			}
		}
		same := func(a, b hit) bool { return byPlace(a, b) == 0 }
		if got := must(findTxs(t.Context(), index, query, latest)); !slices.EqualFunc(got, want, same) {
			t.Errorf("%s: %d transactions, want %d", query, len(got), len(want))
		}
		nonEmpty += min(len(want), 1)
		if len(groups[0])+len(groups[1]) == 0 {
			continue // blocks without transactions match too
		}
		total, heightAt, err := findBlocks(t.Context(), index, strings.ReplaceAll(query, "tx.height", "block.height"), 1, latest)
		var got []hit
		for i := range total {
			got = append(got, hit{height: heightAt(i)})
		}
		if err != nil || !slices.EqualFunc(got, wantBlocks, same) {
			t.Errorf("%s: %d blocks and %v, want %d", query, total, err, len(wantBlocks))
		}
	}
	if nonEmpty < 50 {
		t.Errorf("only %d queries matched anything", nonEmpty)
	}
}

func TestWhatAQueryMeans(t *testing.T) {
	first := newTx(3, 0, newEvent("call", "vault", "a", "entry", "buy"), newEvent("call", "vault", "b", "entry", "sell"), newEvent("quintet", "applied", "true"))
	index := indexed(t, []*abcitypes.TxResult{first, newTx(4, 0, newEvent("quintet", "applied", "true"))})
	hash := fmt.Sprintf("tx.hash='%X'", types.Tx(first.Tx).Hash())
	for query, c := range map[string]struct{ want, cometBFT int }{
		"quintet.applied='true'":                       {2, 2},
		"call.vault='a' AND call.entry='buy'":          {1, 1},
		"call.vault='a' AND call.entry='sell'":         {0, 0},
		"tx.height=4":                                  {1, 1},
		"tx.height>3.5":                                {1, 1},
		"tx.height<99999999999999999999999":            {2, 2},
		hash:                                           {1, 1},
		"tm.event='Tx' AND " + hash:                    {1, 1},
		"tx.hash='00'":                                 {0, 0},
		"quintet.applied='true' AND call.vault EXISTS": {1, 0},
		"call.vault='a' AND call.vault='b'":            {1, 0},
		"tm.event='Tx' AND quintet.applied='true'":     {2, 0},
		hash + " AND tx.height=4":                      {0, 1},
	} {
		got, theirs := must(findTxs(t.Context(), index, query, 9)), must(txkv.NewTxIndex(index.Txs).Search(t.Context(), cmtquery.MustCompile(query)))
		if len(got) != c.want || len(theirs) != c.cometBFT {
			t.Errorf("%s: %d matches, and %d by CometBFT; want %v", query, len(got), len(theirs), c)
		}
	}
	for query, want := range map[string]string{
		"":                                       "failed to parse",
		"tx.hash='0xAB'":                         "without 0x",
		"tx.hash EXISTS":                         "'HEX'",
		"a.b='" + strings.Repeat("x", 512) + "'": "512 bytes",
	} {
		if _, err := findTxs(t.Context(), index, query, 9); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %s", query, err, want)
		}
	}
	if total, heightAt, err := findBlocks(t.Context(), index, "block.height>5", 1, 1e9); err != nil || total != 1e9-5 || heightAt(0) != 6 {
		t.Errorf("a range of blocks has %d, and %v", total, err)
	}
}

func TestWorkFollowsTheQueryAndNotTheChain(t *testing.T) {
	const latest, budget = 30_000, 10_000
	var txs []*abcitypes.TxResult
	for height := int64(1); height <= latest; height++ {
		txs = append(txs, newTx(height, 1, newEvent("all", "x", "true")))
	}
	txs = append(txs, newTx(21, 2, newEvent("all", "x", "true"), newEvent("rare", "x", "a")), newTx(29_000, 2, newEvent("all", "x", "true"), newEvent("rare", "x", "b")))
	index := indexed(t, txs)
	for query, want := range map[string]int{
		"all.x='true' AND rare.x EXISTS":      2,
		"all.x='true' AND tx.height<10":       9,
		"all.x='true' AND tx.height>29000":    1000,
		"all.x='true' AND tx.height<=21":      22,
		"all.x='true'":                        -1,
		"all.x CONTAINS 'no' AND tx.height=5": -1,
	} {
		s := newSearch(t.Context(), cmtquery.MustCompile(query).Syntax(), types.TxHeightKey, types.EventTx, 1, latest)
		s.keysLeft = budget
		if got, err := s.run(txScanner(index.Txs, latest)); errors.Is(err, errTooBroad) != (want < 0) || len(got) != max(want, 0) {
			t.Errorf("%s: %d matches and %v, want %d", query, len(got), err, want)
		}
	}
}

func TestPages(t *testing.T) {
	for _, c := range []struct {
		total, page, perPage int
		order, want          string
	}{
		{5, 2, 2, "asc", "[2 3] <nil>"},
		{5, 3, 2, "desc", "[0] <nil>"},
		{0, 1, 2, "asc", "[] <nil>"},
		{31, 2, -1, "asc", "[30] <nil>"},
		{101, 2, 1000, "asc", "[100] <nil>"},
		{4, 3, 2, "asc", "[] page should be within [1, 2] range, given 3"},
		{4, 0, 2, "asc", "[] page should be within [1, 2] range, given 0"},
		{4, 1, 2, "up", "[] expected order_by to be either `asc` or `desc` or empty"},
	} {
		if got := fmt.Sprint(PageOf(c.total, &c.page, &c.perPage, c.order)); got != c.want {
			t.Errorf("%v: got %s", c, got)
		}
	}
}
