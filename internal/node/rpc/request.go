package rpc

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"

	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
	"golang.org/x/sync/semaphore"

	"github.com/quintet-chain/quintet/app/api"
)

// Screen holds another server of CometBFT's routes to a node's limits on requests.
func Screen(routes http.Handler) http.Handler {
	held := newBodies()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, release, ok := held.admit(w, r)
		defer release()
		if !ok {
			return
		}
		switch calls, err := parseCalls(body); {
		case errors.Is(err, errLongBatch):
			respond(w, refusal(http.StatusOK, rpctypes.RPCInvalidRequestError(nil, err)))
			return
		case err == nil && len(calls) > 0: // or else CometBFT names the mistake
			r.Body = io.NopCloser(bytes.NewReader(joinCalls(calls)))
		}
		routes.ServeHTTP(w, r)
	})
}

// bodies bounds the memory of the requests that are being read or answered.
type bodies struct{ room *semaphore.Weighted }

func newBodies() bodies { return bodies{semaphore.NewWeighted(maxHeldBytes)} }

var errNoRoom = fmt.Errorf("%w: it holds %d MiB of large requests", api.ErrBusy, maxHeldBytes>>20)

// admit reads a body and leaves it to be read again, or else refuses the request.
func (b bodies) admit(w http.ResponseWriter, r *http.Request) (body []byte, release func(), ok bool) {
	body, release, err := b.read(http.MaxBytesReader(w, r.Body, maxRequestBytes+1))
	if errors.Is(err, errNoRoom) {
		respond(w, refusal(http.StatusServiceUnavailable, rpctypes.RPCServerError(nil, err)))
	} else if err != nil {
		respond(w, refusal(http.StatusBadRequest, rpctypes.RPCInvalidRequestError(nil, err)))
	}
	r.Body = io.NopCloser(bytes.NewReader(body))
	return body, release, err == nil
}

// read takes room as the bytes arrive, so that announcing them holds none. A small
// request needs no room. Call release once the request is answered or refused.
func (b bodies) read(r io.Reader) (body []byte, release func(), err error) {
	var text bytes.Buffer
	var held int64
	release = func() { b.room.Release(held) }
	r = io.LimitReader(r, maxRequestBytes+1)
	for {
		if _, err := io.CopyN(&text, r, smallRequest); errors.Is(err, io.EOF) {
			return text.Bytes(), release, checkRequest(text.Bytes())
		} else if err != nil {
			return nil, release, fmt.Errorf("error reading request body: %w", err)
		}
		if !b.room.TryAcquire(smallRequest) {
			release()
			_, _ = io.Copy(io.Discard, r) // a client that is still writing would miss the answer
			return nil, func() {}, errNoRoom
		}
		held += smallRequest
	}
}

func checkRequest(body []byte) error {
	commas := 0
	for _, comma := range []string{",", "%2C", "%2c"} { // a form may hold JSON too
		commas += bytes.Count(body, []byte(comma))
	}
	switch {
	case len(body) > maxRequestBytes:
		return fmt.Errorf("request body too large: the limit is %d bytes", maxRequestBytes)
	case commas > maxRequestCommas:
		return fmt.Errorf("the request has too many values: the limit is %d", maxRequestCommas)
	}
	return nil
}

func joinCalls(calls []call) []byte {
	if len(calls) == 1 {
		return calls[0].text
	}
	texts := make([][]byte, len(calls))
	for i, c := range calls {
		texts[i] = c.text
	}
	return slices.Concat([]byte("["), bytes.Join(texts, []byte(",")), []byte("]"))
}
