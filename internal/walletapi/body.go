package walletapi

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"golang.org/x/sync/semaphore"

	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/wallet"
)

var errNoRoom = fmt.Errorf("%w: a token may have %d MiB of bodies in hand, counting %d bytes more for each JSON value", ErrFlood, maxHeldBytes>>20, valueBytes)

// readBody takes room for a body before anything decodes it. Call release once the
// request is answered or refused.
func readBody(r io.Reader, room *semaphore.Weighted) (body []byte, release func(), err error) {
	const step = 64 << 10
	var text bytes.Buffer
	var held int64
	release = func() { room.Release(held) }
	take := func(size int64) bool {
		taken := room.TryAcquire(size)
		if taken {
			held += size
		}
		return taken
	}
	r = io.LimitReader(r, MaxBodyBytes+1)
	for err == nil {
		var read int64
		if read, err = io.CopyN(&text, r, step); !take(read) {
			release()
			_, _ = io.Copy(io.Discard, r) // a caller that is still writing would miss the answer
			return nil, func() {}, errNoRoom
		}
	}
	switch values := min(source.JSONValues(text.Bytes()), maxBodyValues); { // decoding refuses more
	case !errors.Is(err, io.EOF):
		return nil, release, fmt.Errorf("%w: its body: %w", wallet.ErrRequest, err)
	case text.Len() > MaxBodyBytes:
		return nil, release, fmt.Errorf("%w: the limit is %d bytes", ErrBodyTooLarge, MaxBodyBytes)
	case !take(int64(values) * valueBytes):
		return nil, release, errNoRoom
	}
	return text.Bytes(), release, nil
}
