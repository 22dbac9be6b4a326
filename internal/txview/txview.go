// Package txview says what a transaction's log and calls mean, so that the
// commands and the explorer tell the same story.
package txview

import (
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

// Tx is what anyone can read from a transaction's log.
type Tx struct {
	*zkvm.Result
	Effects *ledger.Effects
	Calls   []contracts.Call
}

// Read sorts out the log of a program that has run. It fails where the chain would.
func Read(result *zkvm.Result) (*Tx, error) {
	effects, err := ledger.ReadLog(result)
	if err != nil {
		return nil, err
	}
	tx := &Tx{Result: result, Effects: effects}
	for _, entry := range result.Log {
		if data := chainData(entry); contracts.IsCall(data) {
			call, err := contracts.DecodeCall(data)
			if err != nil {
				return nil, err
			}
			tx.Calls = append(tx.Calls, call)
		}
	}
	return tx, nil
}

// Entries describes the log, in order.
func (tx *Tx) Entries() []Entry { return Describe(tx.Log, tx.Effects.Fee, tx.Calls) }

// chainData returns an entry's bytes if the chain reads them.
func chainData(entry zkvm.Entry) []byte {
	if data, ok := entry.(*zkvm.Data); ok && data.TopLevel {
		text, _ := data.Item.(zkvm.String)
		return text
	}
	return nil
}
