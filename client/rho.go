package client

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/gas"
)

// rhoReadGas bounds the work that a verifying client does for one read.
const rhoReadGas = 1_000_000_000

// RhoChannel returns the messages that wait on a Rholang name, given as text such
// as `@"scores"`. A verifying client checks a proof for each.
func (c *Client) RhoChannel(ctx context.Context, name string) (channel rho.Channel, err error) {
	if c.Verifies() {
		var height int64 // the first read fixes it for the others
		return rho.Reader(func(key string) (value []byte, err error) {
			value, height, err = c.read(ctx, contracts.StorageKey(rho.Name, key), height)
			return value, err
		}).Channel(name, gas.NewMeter(rhoReadGas))
	}
	answer, err := c.Query(ctx, rho.Name, rho.QueryRead, []byte(name))
	if err != nil {
		return channel, err
	}
	if err := json.Unmarshal(answer, &channel); err != nil {
		return channel, fmt.Errorf("%w: %w", ErrBadAnswer, err)
	}
	return channel, nil
}
