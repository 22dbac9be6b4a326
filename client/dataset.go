package client

import (
	"context"
	"fmt"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
)

// DatasetReader reads the dataset contract's records by [Client.Get], so a
// verifying client checks a proof for each.
func (c *Client) DatasetReader(ctx context.Context) dataset.Reader {
	return func(key string) ([]byte, error) { return c.Get(ctx, dataset.Name, key) }
}

// datasetSnapshot reads every record at the height of the first, so that a
// verifying client waits for one header only.
func (c *Client) datasetSnapshot(ctx context.Context) dataset.Reader {
	var height int64
	return func(key string) (value []byte, err error) {
		value, height, err = c.read(ctx, contracts.StorageKey(dataset.Name, key), height)
		return value, err
	}
}

// Dataset returns the dataset that has a name, with its schema and terms.
func (c *Client) Dataset(ctx context.Context, name string) (*dataset.Dataset, error) {
	r := c.datasetSnapshot(ctx)
	d, err := r.Dataset(name)
	if err == nil {
		d.Terms, err = r.Terms(d.ID)
	}
	return d, err
}

// Budget returns the state of a private dataset's budget, or nil for an exact one.
func (c *Client) Budget(ctx context.Context, d *dataset.Dataset) (*dataset.Budget, error) {
	if !d.Private() {
		return nil, nil
	}
	spending, err := c.DatasetReader(ctx).Spending(d.ID)
	return new(spending.Budget(d.Privacy)), err
}

// CommitteeOf returns the custodians who hold the dataset with an id.
func (c *Client) CommitteeOf(ctx context.Context, id uint64) (dataset.Committee, error) {
	return c.datasetSnapshot(ctx).CommitteeOf(id)
}

// NewestCommittee returns the custodians whom new datasets take.
func (c *Client) NewestCommittee(ctx context.Context) (dataset.Committee, error) {
	return c.datasetSnapshot(ctx).NewestCommittee()
}

// Datasets lists all datasets by name, without their schemas and descriptions.
func (c *Client) Datasets(ctx context.Context) ([]*dataset.Dataset, error) {
	listed, err := list[dataset.Dataset](ctx, c, dataset.Name, dataset.QueryDatasets, func(after string) dataset.Query {
		return dataset.Query{After: after}
	})
	if err != nil {
		return nil, err
	}
	all := make([]*dataset.Dataset, len(listed))
	for i := range listed {
		if all[i] = &listed[i]; i > 0 && listed[i].Name <= listed[i-1].Name {
			return nil, fmt.Errorf("%w: the datasets are out of order", ErrBadAnswer)
		}
	}
	return all, nil
}

// MissingChunks lists the chunks that a dataset's upload lacks. It is never
// verified, and need not be: the chain seals no dataset with a wrong chunk.
func (c *Client) MissingChunks(ctx context.Context, name string) ([]int, error) {
	progress, err := exchangeJSON[dataset.Progress](ctx, c, api.PathContract+dataset.Name+"/"+dataset.QueryProgress, dataset.Query{Name: name})
	if err != nil {
		return nil, err
	}
	return progress.Missing, nil
}
