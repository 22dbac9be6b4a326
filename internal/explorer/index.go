package explorer

import (
	"strings"

	coretypes "github.com/cometbft/cometbft/rpc/core/types"

	"github.com/quintet-chain/quintet/contracts"
)

// searchEvents returns a page of the transactions that match, newest first.
// The query must hold no text from a user, but for names that the chain has.
func (v *visit) searchEvents(query string, page, rows int) (*coretypes.ResultTxSearch, error) {
	found, err := v.source.rpc.TxSearch(v.ctx, query, false, &page, &rows, "desc")
	if err != nil {
		return nil, v.indexFailure(err)
	}
	return found, nil
}

// indexedTx is a transaction that a search found.
type indexedTx struct {
	Hash   string
	Height int64
	events []contracts.Event
}

func newIndexedTx(found *coretypes.ResultTx) indexedTx {
	tx := indexedTx{Hash: found.Hash.String(), Height: found.Height}
	for _, e := range found.TxResult.Events {
		event := contracts.Event{Type: e.Type}
		for _, a := range e.Attributes {
			event.Attributes = append(event.Attributes, contracts.Attribute{Key: a.Key, Value: a.Value})
		}
		tx.events = append(tx.events, event)
	}
	return tx
}

// searchRows is searchEvents for a multiple of ten rows. Transactions come whole,
// so it asks for fewer at a time if they are too large for one answer.
func (v *visit) searchRows(query string, page, rows int) (txs []indexedTx, total int, err error) {
	for _, step := range []int{rows, rows / 10, 1} {
		txs = nil
		for first := (page - 1) * rows; first < page*rows; first += step {
			var found *coretypes.ResultTxSearch
			if found, err = v.searchEvents(query, first/step+1, step); err != nil {
				break
			}
			for _, tx := range found.Txs {
				txs = append(txs, newIndexedTx(tx))
			}
			if total = found.TotalCount; first+step >= total {
				break
			}
		}
		if err == nil || !strings.Contains(err.Error(), "lower per_page") {
			break
		}
	}
	return txs, total, err
}

// searchPage returns the page of a search that a parameter of the URL asks for.
func (v *visit) searchPage(query, parameter string, rows int) (paged[indexedTx], error) {
	txs, total, err := v.searchRows(query, 1, rows) // a page past the end is refused
	p := v.paginate(parameter, total, rows)
	if err == nil && p.First > 1 {
		txs, _, err = v.searchRows(query, p.First/rows+1, rows)
	}
	return paged[indexedTx]{txs, p}, err
}
