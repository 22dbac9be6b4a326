package abci

import (
	"context"
	"errors"
	"io"

	abcitypes "github.com/cometbft/cometbft/abci/types"

	"github.com/quintet-chain/quintet/internal/node/statesync"
	"github.com/quintet-chain/quintet/internal/store"
)

// snapshotFormat is the version of the snapshot stream and its chunking.
const snapshotFormat = 1

type incomingSnapshot struct {
	*statesync.Download
	height  int64
	appHash []byte // verified by the light client
}

// ListSnapshots lists what this node can serve.
func (a *Adapter) ListSnapshots(context.Context, *abcitypes.RequestListSnapshots) (*abcitypes.ResponseListSnapshots, error) {
	response := new(abcitypes.ResponseListSnapshots)
	for _, s := range a.snapshots.List() {
		response.Snapshots = append(response.Snapshots, &abcitypes.Snapshot{
			Height: s.Height, Format: snapshotFormat, Chunks: s.Manifest.Chunks(), Hash: s.Manifest.Hash(), Metadata: s.Manifest,
		})
	}
	return response, nil
}

// LoadSnapshotChunk returns one chunk, or none if the node no longer has it.
func (a *Adapter) LoadSnapshotChunk(_ context.Context, req *abcitypes.RequestLoadSnapshotChunk) (*abcitypes.ResponseLoadSnapshotChunk, error) {
	if req.Format != snapshotFormat {
		return new(abcitypes.ResponseLoadSnapshotChunk), nil
	}
	return &abcitypes.ResponseLoadSnapshotChunk{Chunk: a.snapshots.Chunk(req.Height, req.Chunk)}, nil
}

// OfferSnapshot starts a download, if the offer is consistent.
func (a *Adapter) OfferSnapshot(_ context.Context, req *abcitypes.RequestOfferSnapshot) (*abcitypes.ResponseOfferSnapshot, error) {
	offer := req.GetSnapshot()
	if offer.GetFormat() != snapshotFormat {
		return &abcitypes.ResponseOfferSnapshot{Result: abcitypes.ResponseOfferSnapshot_REJECT_FORMAT}, nil
	}
	manifest := statesync.Manifest(offer.Metadata)
	if !manifest.Describes(offer.Chunks, offer.Hash) {
		return &abcitypes.ResponseOfferSnapshot{Result: abcitypes.ResponseOfferSnapshot_REJECT}, nil
	}
	download, err := a.snapshots.Receive(manifest)
	if err != nil {
		return nil, a.fatal(err)
	}
	a.incoming = &incomingSnapshot{Download: download, height: int64(offer.Height), appHash: req.AppHash}
	return &abcitypes.ResponseOfferSnapshot{Result: abcitypes.ResponseOfferSnapshot_ACCEPT}, nil
}

// ApplySnapshotChunk keeps a chunk that matches the manifest, and after the last
// one restores the state. A manifest can lie too; the app hash catches that.
func (a *Adapter) ApplySnapshotChunk(_ context.Context, req *abcitypes.RequestApplySnapshotChunk) (*abcitypes.ResponseApplySnapshotChunk, error) {
	if a.incoming == nil {
		return &abcitypes.ResponseApplySnapshotChunk{Result: abcitypes.ResponseApplySnapshotChunk_REJECT_SNAPSHOT}, nil
	}
	complete, err := a.incoming.Add(req.Index, req.Chunk)
	if complete {
		err = a.incoming.Consume(func(stream io.Reader) error { return a.app.Restore(stream, a.incoming.height, a.incoming.appHash) })
		a.incoming = nil
	}
	response := &abcitypes.ResponseApplySnapshotChunk{Result: abcitypes.ResponseApplySnapshotChunk_ACCEPT}
	switch {
	case errors.Is(err, statesync.ErrBadChunk):
		response.Result = abcitypes.ResponseApplySnapshotChunk_RETRY
		response.RefetchChunks, response.RejectSenders = []uint32{req.Index}, []string{req.Sender}
	case errors.Is(err, store.ErrBadSnapshot):
		response.Result = abcitypes.ResponseApplySnapshotChunk_REJECT_SNAPSHOT
	case err != nil:
		return nil, a.fatal(err)
	}
	if err != nil {
		a.options.Logger.Warn("refused snapshot data", "sender", req.Sender, "cause", err)
	}
	return response, nil
}
