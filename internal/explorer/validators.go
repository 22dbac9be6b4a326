package explorer

import (
	"bytes"
	"context"
	"errors"
	"net/http"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	rpchttp "github.com/cometbft/cometbft/rpc/client/http"

	"github.com/quintet-chain/quintet/client"
)

var errAllDown = errors.New("no validator answers")

type validator struct {
	Name, URL string
	node      *client.Client
	// rpc has what only CometBFT knows: headers, signatures and the event index.
	rpc     *rpchttp.HTTP
	address atomic.Pointer[[]byte] // known once it has answered
}

func newValidator(index int, url string) (*validator, error) {
	node, err := client.New(url)
	if err != nil {
		return nil, err
	}
	// Only a new connection shows that the validator still listens.
	rpc, err := rpchttp.NewWithClient(url, "/websocket", &http.Client{Transport: &http.Transport{DisableKeepAlives: true}})
	return &validator{Name: "validator " + strconv.Itoa(index), URL: url, node: node, rpc: rpc}, err
}

type condition string

const (
	up      condition = "up"
	syncing condition = "syncing"
	slow    condition = "slow"
	down    condition = "down"
)

// health is a validator's answer to a probe.
type health struct {
	*validator
	State    condition
	Height   int64
	earliest int64 // the oldest block that it keeps
}

func (v *validator) probe(ctx context.Context) health {
	status, err := v.rpc.Status(ctx)
	switch {
	case err != nil && ctx.Err() != nil:
		return health{validator: v, State: slow}
	case err != nil:
		return health{validator: v, State: down}
	}
	v.address.Store(new(status.ValidatorInfo.Address.Bytes()))
	h := health{v, up, status.SyncInfo.LatestBlockHeight, max(status.SyncInfo.EarliestBlockHeight, 1)}
	if status.SyncInfo.CatchingUp {
		h.State = syncing
	}
	return h
}

// probeAll asks every validator at once; one that hangs costs only probeGrace.
func (e *explorer) probeAll(ctx context.Context) []health {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	startGrace := sync.OnceFunc(func() { time.AfterFunc(probeGrace, cancel) })
	all := make([]health, len(e.validators))
	var probes sync.WaitGroup
	for i, v := range e.validators {
		probes.Go(func() {
			if all[i] = v.probe(ctx); all[i].State == up {
				startGrace()
			}
		})
	}
	probes.Wait()
	return all
}

// connect chooses the validator that has executed the most blocks, so that a
// transaction which any of them has confirmed is found.
func (e *explorer) connect(ctx context.Context, r *http.Request) (*visit, error) {
	v := &visit{explorer: e, ctx: ctx, request: r, health: e.probeAll(ctx)}
	for _, h := range v.health {
		if h.Height == 0 || v.status != nil && h.Height <= v.status.Height {
			continue
		}
		status, err := h.node.Status(ctx)
		if err == nil && status.ChainID == e.ChainID && (v.status == nil || status.Height > v.status.Height) {
			v.source, v.node, v.status = h, h.node, status
		}
	}
	if v.status == nil {
		return nil, errAllDown
	}
	return v, nil
}

// validatorName names the validator that has a consensus address.
func (e *explorer) validatorName(address []byte) string {
	for _, v := range e.validators {
		if known := v.address.Load(); known != nil && bytes.Equal(*known, address) {
			return v.Name
		}
	}
	return short(hexText(address))
}
