package abci

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	abcicli "github.com/cometbft/cometbft/abci/client"
	abcitypes "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/libs/service"

	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/app/api"
)

const (
	maxQueueTxs   = 8192
	maxQueueBytes = 64 << 20
	maxCheckBatch = 512
	// flushPatience is how long a commit waits for the queue before the rest
	// of it is turned away.
	flushPatience = 500 * time.Millisecond
)

// NewABCIClient returns one of a node's connections to the adapter. It takes no
// lock: the state machine is safe for the calls that CometBFT makes at once.
func (a *Adapter) NewABCIClient() (abcicli.Client, error) {
	c := &client{Application: a, adapter: a}
	c.BaseService = *service.NewBaseService(nil, "quintet", c)
	return c, nil
}

// client queues pool checks. One goroutine answers them in batches, which grow
// by themselves: whatever arrives during one batch is the next.
type client struct {
	service.BaseService
	abcitypes.Application
	adapter *Adapter

	mu       sync.Mutex
	callback abcicli.Callback
	queue    []*abcicli.ReqRes
	bytes    int
	drained  chan struct{} // nil while no goroutine is answering
	shedding bool
}

func (c *client) Error() error { return nil }

func (c *client) Echo(_ context.Context, message string) (*abcitypes.ResponseEcho, error) {
	return &abcitypes.ResponseEcho{Message: message}, nil
}

func (c *client) SetResponseCallback(callback abcicli.Callback) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.callback = callback
}

func (c *client) OnStop() { _ = c.Flush(context.Background()) }

func isRecheck(check *abcicli.ReqRes) bool {
	return check.Request.GetCheckTx().Type == abcitypes.CheckTxType_Recheck
}

func (c *client) CheckTxAsync(_ context.Context, req *abcitypes.RequestCheckTx) (*abcicli.ReqRes, error) {
	check := abcicli.NewReqRes(abcitypes.ToRequestCheckTx(req))
	c.mu.Lock()
	defer c.mu.Unlock()
	if !isRecheck(check) && (len(c.queue) >= maxQueueTxs || c.bytes+len(req.Tx) > maxQueueBytes) {
		respond(check, app.Admission{Err: api.ErrBusy}, nil)
		return check, nil
	}
	c.queue, c.bytes = append(c.queue, check), c.bytes+len(req.Tx)
	if c.drained == nil {
		c.drained = make(chan struct{})
		go c.drain()
	}
	return check, nil
}

// Flush returns once every queued check is answered. CometBFT calls it before
// a commit, and panics if an answer comes later.
func (c *client) Flush(context.Context) error {
	c.mu.Lock()
	drained := c.drained
	c.mu.Unlock()
	if drained == nil {
		return nil
	}
	select {
	case <-drained:
	case <-time.After(flushPatience):
		c.mu.Lock()
		c.shedding = c.drained == drained
		c.mu.Unlock()
		<-drained
	}
	return nil
}

func (c *client) drain() {
	var postponed []*abcicli.ReqRes
	for {
		c.mu.Lock()
		taken := min(len(c.queue), maxCheckBatch-len(postponed))
		batch, shedding, callback := slices.Concat(postponed, c.queue[:taken]), c.shedding, c.callback
		for _, check := range c.queue[:taken] {
			c.bytes -= len(check.Request.GetCheckTx().Tx)
		}
		if c.queue = c.queue[taken:]; len(batch) == 0 {
			close(c.drained)
			c.queue, c.drained, c.shedding = nil, nil, false
			c.mu.Unlock()
			return
		}
		c.mu.Unlock()
		postponed = c.answer(batch, shedding, callback)
	}
}

// answer responds to the front of a batch and returns the rest, keeping the
// order that CometBFT relies on in a recheck.
func (c *client) answer(batch []*abcicli.ReqRes, shedding bool, callback abcicli.Callback) []*abcicli.ReqRes {
	if shedding && !isRecheck(batch[0]) {
		respond(batch[0], app.Admission{Err: api.ErrBusy}, callback)
		return batch[1:]
	}
	txs := make([][]byte, len(batch))
	for i, check := range batch {
		txs[i] = check.Request.GetCheckTx().Tx
	}
	for i, admission := range c.adapter.admit(txs) {
		if errors.Is(admission.Err, api.ErrBusy) {
			return batch[i:]
		}
		if admission.Err == nil {
			admission.Err = c.adapter.pool.add(txs[i], admission, isRecheck(batch[i]))
		}
		respond(batch[i], admission, callback)
	}
	return nil
}

func respond(check *abcicli.ReqRes, admission app.Admission, callback abcicli.Callback) {
	check.Response = abcitypes.ToResponseCheckTx(checkResponse(admission))
	check.Done()
	if callback != nil {
		callback(check.Request, check.Response)
	}
	check.InvokeCallback()
}
