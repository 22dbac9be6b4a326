package node

import (
	"context"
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

func createCustodianKey(home string) error {
	file, err := worker.NewKey().Encode()
	if err != nil {
		return err
	}
	return privatefile.Replace(CustodianKeyFile(home), file)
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
