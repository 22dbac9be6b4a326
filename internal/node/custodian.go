package node

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"path/filepath"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/worker"
	"github.com/quintet-chain/quintet/internal/privatefile"
)

// CustodianKeyFile returns the path of a home's custodian key. A node without
// that file does no homomorphic work.
func CustodianKeyFile(home string) string {
	return filepath.Join(home, "config", "custodian_key.json")
}

func createCustodianKey(home string) (json.RawMessage, error) {
	key := worker.NewKey()
	file, err := key.Encode()
	if err != nil {
		return nil, err
	}
	if err := privatefile.Replace(CustodianKeyFile(home), file); err != nil {
		return nil, err
	}
	public, err := key.Public()
	if err != nil {
		return nil, err
	}
	return json.Marshal(public)
}

// datasetGenesis makes the first validators the custodians.
func datasetGenesis(public []json.RawMessage) (string, json.RawMessage, error) {
	custodians := make([]dataset.Custodian, min(len(public), dataset.MaxCustodians))
	for i := range custodians {
		if err := json.Unmarshal(public[i], &custodians[i]); err != nil {
			return "", nil, err
		}
	}
	parameters, err := json.Marshal(dataset.DefaultParams(custodians))
	return dataset.Name, parameters, err
}

func runCustodian(ctx context.Context, n *Node) error {
	key, err := worker.LoadKey(CustodianKeyFile(n.Home))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return worker.Run(ctx, worker.Config{Key: key, Chain: custodianChain{n, key}, Log: n.Logger})
}

// custodianChain is the node as its custodian sees it.
type custodianChain struct {
	*Node
	key worker.Key
}

func (c custodianChain) Read(work func(*contracts.Context) error) error {
	return c.App.Read(dataset.Name, work)
}

func (c custodianChain) Submit(ctx context.Context, report record.Report) error {
	var now uint64
	if err := c.Read(func(state *contracts.Context) error { now = state.Time(); return nil }); err != nil {
		return err
	}
	raw, err := c.key.Transaction(c.ChainID, now, report)
	if err != nil {
		return err
	}
	return c.Node.Submit(ctx, raw)
}
