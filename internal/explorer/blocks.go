package explorer

import (
	"fmt"

	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/app/api"
)

func (v *visit) overview() (p page, err error) {
	view := struct {
		*api.Status
		Health     []health
		Up         int
		Jobs, Open uint64
		Blocks     []*types.BlockMeta
		Txs        []txRow
	}{Status: v.status, Health: v.health}
	for _, h := range v.health {
		if h.State == up {
			view.Up++
		}
	}
	if view.Blocks, err = v.headers(v.status.Height, overviewRows); err != nil {
		return p, err
	}
	if view.Txs, _, err = v.transactionsFrom(place{v.status.Height, lastIndex}, overviewRows); err != nil {
		return p, err
	}
	jobs := v.node.DatasetReader(v.ctx)
	if view.Jobs, err = jobs.LastJob(); err != nil {
		return p, err
	}
	queue, err := jobs.Queue()
	view.Open = uint64(len(queue))
	return page{Title: "Overview", Section: "overview", Live: true, template: "overview", data: view}, err
}

func (v *visit) blocks() (page, error) {
	from, err := v.numberOr("from", v.status.Height)
	if err != nil {
		return page{}, err
	}
	var view struct {
		Blocks []*types.BlockMeta
		Older  int64
	}
	if view.Blocks, err = v.headers(min(from, v.status.Height), blockRows); err != nil {
		return page{}, err
	}
	if oldest := view.Blocks[len(view.Blocks)-1].Header.Height; oldest > v.source.earliest {
		view.Older = oldest - 1
	}
	return page{Title: "Blocks", Section: "blocks", Live: from >= v.status.Height, template: "blocks", data: view}, nil
}

func (v *visit) block() (page, error) {
	height, err := parseNumber("height", v.request.PathValue("height"))
	if err != nil {
		return page{}, err
	}
	header, err := v.header(height)
	if err != nil {
		return page{}, err
	}
	contents, err := v.contents(height)
	if err != nil {
		return page{}, err
	}
	commit, err := v.source.rpc.Commit(v.ctx, &height)
	if err != nil {
		return page{}, v.indexFailure(err)
	}
	view := struct {
		*types.BlockMeta
		Bytes             int64
		GasUsed, GasLimit uint64
		Signers           []string
		Txs               paged[txRow]
		Events            paged[event]
		Previous, Next    int64
	}{
		BlockMeta: header, Bytes: int64(header.BlockSize), GasUsed: contents.GasUsed, GasLimit: v.status.Params.BlockGas,
		Txs: pageOf(v, "page", contents.Txs), Events: pageOf(v, "events", v.linkEvents(contents.Events)), Previous: height - 1, Next: height + 1,
	}
	for _, signature := range commit.Commit.Signatures {
		if signature.BlockIDFlag == types.BlockIDFlagCommit {
			view.Signers = append(view.Signers, v.validatorName(signature.ValidatorAddress))
		}
	}
	return page{Title: fmt.Sprint("Block ", height), Section: "blocks", template: "block", data: view}, nil
}

func (v *visit) transactions() (p page, err error) {
	var from place
	if from.Height, err = v.numberOr("from", v.status.Height); err != nil {
		return p, err
	}
	if from.Index, err = v.numberOr("index", lastIndex); err != nil {
		return p, err
	}
	var view struct {
		Txs   []txRow
		Older *place
	}
	view.Txs, view.Older, err = v.transactionsFrom(from, blockRows)
	return page{Title: "Transactions", Section: "txs", Live: v.request.FormValue("from") == "", template: "txs", data: view}, err
}
