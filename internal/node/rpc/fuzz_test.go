package rpc

import (
	"slices"
	"testing"

	abcitypes "github.com/cometbft/cometbft/abci/types"
)

// A search lists a transaction once, a subscription matches as CometBFT's matcher
// does, and each call of a batch means the same alone.
func FuzzQueriesAndCalls(f *testing.F) {
	for _, seed := range []string{
		"call.vault='a/3' AND call.n>=1.5", "tx.height<5 AND call.vault CONTAINS 'a'", "block.height=3 AND call.n EXISTS",
		"call.day > DATE 2024-01-01 AND call.day <= TIME 2025-01-01T00:00:00Z", `[{"id":1,"method":"a"},{"method":"b"},{"id":"c","params":["x"]}]`,
	} {
		f.Add(seed)
	}
	attributes := map[string][]string{"call.vault": {"a/3", ""}, "call.n": {"2"}, "call.day": {"2024-05-01"}}
	txs := []*abcitypes.TxResult{newTx(3, 0, newEvent("call", "vault", "a/3", "n", "2")), newTx(12, 0, newEvent("call", "vault", "a", "day", "2024-05-01"))}
	index := indexed(f, txs)
	f.Fuzz(func(t *testing.T, text string) {
		if found, err := findTxs(t.Context(), index, text, 20); err == nil && (len(found) > len(txs) || len(slices.Compact(found)) != len(found)) {
			t.Errorf("found %v", found)
		}
		if total, _, err := findBlocks(t.Context(), index, text, 1, 20); err == nil && (total < 0 || total > 20) {
			t.Errorf("found %d of 20 blocks", total)
		}
		if query, err := ParseQuery(text); err == nil {
			if want, _ := query.Matches(attributes); matches(query, attributes) != want {
				t.Errorf("CometBFT's matcher says %v", want)
			}
		}
		calls, _ := parseCalls([]byte(text))
		for _, c := range calls {
			if alone, err := parseCalls(c.text); err != nil || len(alone) != 1 || alone[0].ID != c.ID || alone[0].Method != c.Method {
				t.Errorf("%s alone is %v, %v", c.text, alone, err)
			}
		}
	})
}
