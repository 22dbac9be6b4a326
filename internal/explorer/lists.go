package explorer

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/vault"
)

// stretch is as much of a contract's list as one page reads, however long the list.
type stretch[T any] struct {
	parameter string // of the URL, for the number of a page within the stretch
	items     []T
	further   string // leads to the next stretch, if there is one
}

// readStretch starts after the item that the URL names.
func readStretch[T, Query any](v *visit, parameter, contract, method string, query func(after string) Query) (stretch[T], error) {
	s, cursor := stretch[T]{parameter: parameter}, method+"_after"
	after := v.request.FormValue(cursor)
	if len(after) > queryBytes {
		return s, fmt.Errorf("%w: %s has at most %d bytes", errBadRequest, cursor, queryBytes)
	}
	for range stretchQueries {
		args, err := json.Marshal(query(after))
		if err != nil {
			return s, err
		}
		answer, err := v.node.Query(v.ctx, contract, method, args)
		if err != nil {
			return s, err
		}
		var page contracts.Page[T]
		if err := json.Unmarshal(answer, &page); err != nil {
			return s, fmt.Errorf("%w: %w", client.ErrBadAnswer, err)
		}
		if s.items, after = append(s.items, page.Items...), page.Next; after == "" {
			return s, nil
		}
	}
	next := v.request.URL.Query()
	next.Del(parameter)
	next.Set(cursor, after)
	s.further = "?" + next.Encode()
	return s, nil
}

func (s stretch[T]) only(keep func(T) bool) stretch[T] {
	s.items = slices.DeleteFunc(s.items, func(item T) bool { return !keep(item) })
	return s
}

func (s stretch[T]) page(v *visit) paged[T] {
	p := pageOf(v, s.parameter, s.items)
	p.Pager.Further = s.further
	return p
}

func vaultStretch[T any](v *visit, parameter, method, name string) (stretch[T], error) {
	return readStretch[T](v, parameter, vault.Name, method, func(after string) vault.Query { return vault.Query{Vault: name, After: after} })
}

func (v *visit) someVaults(parameter string) (stretch[vault.Info], error) {
	return vaultStretch[vault.Info](v, parameter, vault.QueryVaults, "")
}

func (v *visit) someDatasets(parameter string) (stretch[*dataset.Dataset], error) {
	return readStretch[*dataset.Dataset](v, parameter, dataset.Name, dataset.QueryDatasets, func(after string) dataset.Query { return dataset.Query{After: after} })
}

func (v *visit) somePolicySets(parameter string, owner contracts.Key) (stretch[guard.Summary], error) {
	return readStretch[guard.Summary](v, parameter, guard.Name, guard.QuerySets, func(after string) guard.Query { return guard.Query{Owner: owner, After: after} })
}
