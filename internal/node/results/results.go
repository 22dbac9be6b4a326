// Package results puts what a block gave into CometBFT's types.
package results

import (
	"encoding/json"

	abcitypes "github.com/cometbft/cometbft/abci/types"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
)

// Txs converts the results of transactions. Each has its receipt as data.
func Txs(results []api.Result) (converted []*abcitypes.ExecTxResult, err error) {
	for _, result := range results {
		receipt, err := json.Marshal(result.Receipt)
		if err != nil {
			return nil, err
		}
		converted = append(converted, &abcitypes.ExecTxResult{
			Code: result.Code, Log: result.Log, Data: receipt, Events: Events(result.Events),
			GasWanted: int64(result.GasWanted), GasUsed: int64(result.GasUsed),
		})
	}
	return converted, nil
}

// Events converts events, and has all their attributes indexed.
func Events(events []contracts.Event) []abcitypes.Event {
	converted := make([]abcitypes.Event, len(events))
	for i, event := range events {
		converted[i] = abcitypes.Event{Type: event.Type, Attributes: make([]abcitypes.EventAttribute, len(event.Attributes))}
		for j, attribute := range event.Attributes {
			converted[i].Attributes[j] = abcitypes.EventAttribute{Key: attribute.Key, Value: attribute.Value, Index: true}
		}
	}
	return converted
}
