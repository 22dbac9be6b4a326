package rpc

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"weak"

	cmtjson "github.com/cometbft/cometbft/libs/json"
	"github.com/cometbft/cometbft/libs/pubsub"
	cmtquery "github.com/cometbft/cometbft/libs/pubsub/query"
	"github.com/cometbft/cometbft/types"
)

// feed keeps one copy of the events that some subscriber has yet to see.
// Consensus only appends to it, and so never waits for a subscriber.
type feed struct {
	matching turns // so that subscribers' queries cannot take every core

	mu      sync.Mutex
	events  []*event
	first   uint64 // the number of events[0]
	bytes   int
	backlog int // the most bytes to keep
	readers map[*reader]struct{}
}

// reader is a subscriber's place in the feed.
type reader struct {
	next uint64
	wake chan struct{}
}

func (r *reader) signal() {
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

type event struct {
	pubsub.Message
	number uint64
	bytes  int

	encoding sync.Mutex
	encoded  weak.Pointer[[]byte] // shared by those who are sending it
}

func newFeed(bus *types.EventBus) (*feed, error) {
	all, err := bus.SubscribeUnbuffered(context.Background(), "WebSockets", cmtquery.All)
	if err != nil {
		return nil, err
	}
	f := &feed{matching: make(turns, max(1, runtime.GOMAXPROCS(0)/4)), backlog: backlogBytes, readers: map[*reader]struct{}{}}
	go func() { // for as long as the bus, which would block without it
		for {
			select {
			case message := <-all.Out():
				f.add(message)
			case <-all.Canceled():
				return
			}
		}
	}()
	return f, nil
}

// eventBytes is about what an event takes besides the block that it points into.
const eventBytes = 1 << 10

func (f *feed) add(message pubsub.Message) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.readers) == 0 {
		return
	}
	e := &event{Message: message, number: f.end(), bytes: eventBytes}
	if block, ok := message.Data().(types.EventDataNewBlock); ok { // it comes before its transactions' events
		e.bytes += block.ResultFinalizeBlock.Size()
		for _, tx := range block.Block.Txs {
			e.bytes += len(tx)
		}
		f.backlog = max(f.backlog, backlogBlocks*(e.bytes+len(block.Block.Txs)*eventBytes))
	}
	f.events, f.bytes = append(f.events, e), f.bytes+e.bytes
	for r := range f.readers {
		r.signal()
	}
	f.trim()
}

func (f *feed) end() uint64 { return f.first + uint64(len(f.events)) }

// trim drops what all have seen, and what only the too slow have not.
func (f *feed) trim() {
	wanted := f.end()
	for r := range f.readers {
		if r.next >= f.first {
			wanted = min(wanted, r.next)
		}
	}
	for f.first < wanted || f.bytes > f.backlog {
		f.bytes -= f.events[0].bytes
		f.events[0] = nil
		f.events, f.first = f.events[1:], f.first+1
	}
}

// join starts a reader if it is not reading, and returns the number of the next event.
func (f *feed) join(r *reader) (uint64, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if _, reading := f.readers[r]; !reading {
		if len(f.readers) == maxSubscribers {
			return 0, fmt.Errorf("max_subscription_clients %d reached", maxSubscribers)
		}
		f.readers[r], r.next = struct{}{}, f.end()
	}
	return f.end(), nil
}

func (f *feed) leave(r *reader) {
	f.mu.Lock()
	defer f.mu.Unlock()
	delete(f.readers, r)
	f.trim()
}

var errTooSlow = errors.New("subscription was canceled (reason: the client is not pulling messages fast enough)")

// take returns a reader's next event, or nil if it has seen them all.
func (f *feed) take(r *reader) (*event, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if _, reading := f.readers[r]; !reading || r.next == f.end() {
		return nil, nil
	}
	if r.next < f.first {
		return nil, errTooSlow
	}
	r.next++
	return f.events[r.next-1-f.first], nil
}

// json returns the members of a ResultEvent that are the same for every query.
func (e *event) json() (*[]byte, error) {
	e.encoding.Lock()
	defer e.encoding.Unlock()
	if text := e.encoded.Value(); text != nil {
		return text, nil
	}
	text, err := cmtjson.Marshal(struct {
		Data   types.TMEventData   `json:"data"`
		Events map[string][]string `json:"events"`
	}{e.Data(), e.Events()})
	if err != nil {
		return nil, err
	}
	text = text[1 : len(text)-1]
	e.encoded = weak.Make(&text)
	return &text, nil
}
