package publish

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/wallet"
)

const (
	// Blocks count as no larger than maxBlockBytes, since a payment waits for all
	// that is ahead of it.
	maxBlockBytes = 4 << 20
	// From likeBytes up, an eighth of a chunk's gas pays for a few more inputs and
	// outputs than the last one had.
	likeBytes = 256 << 10
)

// window returns how many bytes of chunks may be in flight. Three eighths of a
// block's bytes and gas are left for others, even if all land in one. With a fifth
// left, an upload was 4% faster, and payments took half as long again.
func window(params api.Params, fullChunkGas uint64) int {
	byGas := params.BlockGas / max((fullChunkGas+fullChunkGas/8)/dataset.MaxChunkBytes, 1)
	return int(min(uint64(params.BlockBytes), byGas, maxBlockBytes) / 8 * 5)
}

// pipeline keeps chunks in flight while its caller encrypts the next. The
// contract takes them in any order, and the wallet splits its change until each
// has an output of its own to pay from.
type pipeline struct {
	upload *Upload
	result *Result
	stored func(bytes int) // is told of each chunk that is on the chain

	flying   int // bytes
	landings chan landing
	err      error // the first
	// gasUsed is what the last chunk of each size took. It spares the next one a
	// simulation, for which the whole chunk would go to the node a second time.
	// It is nil once it has misled.
	gasUsed map[int]uint64
}

// landing is the end of a chunk's flight.
type landing struct {
	chunk   dataset.Upload
	guessed bool // its gas limit came from another chunk
	receipt *client.Receipt
	err     error
}

func (u *Upload) newPipeline(result *Result, stored func(bytes int)) *pipeline {
	return &pipeline{upload: u, result: result, stored: stored, landings: make(chan landing), gasUsed: map[int]uint64{}}
}

// send waits for room and starts a chunk, unless an earlier one has failed.
func (p *pipeline) send(ctx context.Context, chunk int, data []byte) error {
	for p.flying > 0 && p.flying+len(data) > p.upload.window {
		p.land(ctx)
	}
	if p.err = cmp.Or(p.err, ctx.Err()); p.err == nil {
		p.start(ctx, dataset.Upload{Dataset: p.result.ID, Chunk: chunk, Data: data})
	}
	return p.err
}

// finish waits for the chunks in flight, and returns the first failure.
func (p *pipeline) finish(ctx context.Context) error {
	for p.flying > 0 {
		p.land(ctx)
	}
	return p.err
}

func (p *pipeline) start(ctx context.Context, chunk dataset.Upload) {
	p.flying += len(chunk.Data)
	used := p.gasUsed[len(chunk.Data)]
	go func() {
		r := request(chunk.Call())
		r.Gas = used + used/8
		receipt, err := p.upload.wallet.Send(ctx, r)
		p.landings <- landing{chunk, used != 0, receipt, err}
	}()
}

func (p *pipeline) land(ctx context.Context) {
	l := <-p.landings
	size := len(l.chunk.Data)
	if p.flying -= size; l.receipt != nil {
		p.result.add(l.receipt)
	}
	switch {
	case l.err == nil:
		if p.gasUsed != nil && size >= likeBytes {
			p.gasUsed[size] = l.receipt.GasUsed
		}
		p.stored(size)
	case p.err != nil:
	case l.guessed && wrongLimit(l.err):
		p.gasUsed = nil
		p.start(ctx, l.chunk)
	default:
		p.err = fmt.Errorf("chunk %d of %d: %w", l.chunk.Chunk+1, p.upload.layout.Chunks(), l.err)
	}
}

// wrongLimit reports whether a simulation might have found a gas limit that works.
func wrongLimit(err error) bool {
	return errors.Is(err, gas.ErrOutOfGas) || errors.Is(err, api.ErrGasLimitTooLow) ||
		errors.Is(err, wallet.ErrRequest) || errors.Is(err, wallet.ErrFeeAboveCap)
}
