package rpc

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/cometbft/cometbft/libs/pubsub"
	cmtquery "github.com/cometbft/cometbft/libs/pubsub/query"
	"github.com/cometbft/cometbft/libs/pubsub/query/syntax"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
	"github.com/gorilla/websocket"
)

// socket is one WebSocket. It queues no answers: a client that does not read is
// not read from.
type socket struct {
	conn   *websocket.Conn
	feed   *feed
	reader *reader

	mu            sync.Mutex // also held to write
	subscriptions []*subscription
}

type subscription struct {
	request rpctypes.RPCRequest // for its id
	query   *cmtquery.Query
	from    uint64 // the number of the first event that it may get
	opening []byte // how each of its messages starts
}

// Browsers apply no CORS to WebSockets, and CometBFT takes them from any origin.
var upgrader = websocket.Upgrader{CheckOrigin: func(*http.Request) bool { return true }}

func (s *Server) serveSocket(w http.ResponseWriter, r *http.Request) {
	conn, err := upgrader.Upgrade(w, r, nil)
	if err != nil {
		return // it has answered
	}
	ctx, hangUp := context.WithCancel(r.Context())
	defer hangUp()
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	r = r.WithContext(ctx)

	k := &socket{conn: conn, feed: s.feed, reader: &reader{wake: make(chan struct{}, 1)}}
	defer s.feed.leave(k.reader)
	go func() {
		defer hangUp()
		k.push(ctx)
	}()
	heard := func(string) error { return conn.SetReadDeadline(time.Now().Add(maxSilence)) }
	for heard("") == nil {
		conn.SetPongHandler(heard)
		_, message, err := conn.NextReader()
		conn.SetPongHandler(nil) // no pong prolongs half a message, which holds room
		if err != nil || conn.SetReadDeadline(time.Now().Add(readTimeout)) != nil || s.serveMessage(k, r, message) != nil {
			return
		}
	}
}

func (s *Server) serveMessage(k *socket, r *http.Request, message io.Reader) error {
	text, release, err := s.bodies.read(message)
	defer release()
	var c call
	if err == nil {
		c, err = parseCall(text)
	}
	switch {
	case errors.Is(err, errNoRoom):
		return k.send(refusal(http.StatusOK, rpctypes.RPCServerError(nil, err)))
	case err != nil:
		return k.send(refusal(http.StatusOK, rpctypes.RPCParseError(fmt.Errorf("error unmarshaling request: %w", err))))
	case c.ID == nil:
		return nil
	case c.Method == "subscribe" || c.Method == "unsubscribe" || c.Method == "unsubscribe_all":
		return k.manage(c.RPCRequest)
	}
	return k.send(s.runCall(r, c))
}

func (k *socket) send(a *answer) error {
	defer a.release()
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.write(a.body)
}

// maxJoinedBytes is the largest message that is copied to send it in one frame.
const maxJoinedBytes = 2 << 20

// write sends the parts as one message.
func (k *socket) write(parts ...[]byte) error {
	if err := k.conn.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
		return err
	}
	if len(parts) == 1 {
		return k.conn.WriteMessage(websocket.TextMessage, parts[0])
	}
	if !slices.ContainsFunc(parts, func(part []byte) bool { return len(part) > maxJoinedBytes }) {
		return k.conn.WriteMessage(websocket.TextMessage, slices.Concat(parts...))
	}
	message, err := k.conn.NextWriter(websocket.TextMessage)
	if err != nil {
		return err
	}
	for _, part := range parts {
		if _, err := message.Write(part); err != nil {
			return err
		}
	}
	return message.Close()
}

// manage changes the subscriptions, and answers before any event that follows from that.
func (k *socket) manage(request rpctypes.RPCRequest) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	response := rpctypes.NewRPCSuccessResponse(request.ID, struct{}{})
	if err := k.change(request); err != nil {
		response = rpctypes.RPCInternalError(request.ID, err)
	}
	if len(k.subscriptions) == 0 {
		k.feed.leave(k.reader)
	}
	return k.write(encode(response))
}

// maxIDBytes bounds the id of a subscription, which is kept and sent with each event.
const maxIDBytes = 512

func (k *socket) change(request rpctypes.RPCRequest) error {
	if request.Method == "unsubscribe_all" {
		if len(k.subscriptions) == 0 {
			return pubsub.ErrSubscriptionNotFound
		}
		k.subscriptions = nil
		return nil
	}
	text, err := queryParameter(request.Params)
	if err != nil {
		return err
	}
	query, err := ParseQuery(text)
	if err != nil {
		return err
	}
	canonical := query.String()
	at := slices.IndexFunc(k.subscriptions, func(s *subscription) bool { return s.query.String() == canonical })
	id, _ := json.Marshal(request.ID) // a number or a string
	switch {
	case request.Method == "unsubscribe" && at < 0:
		return pubsub.ErrSubscriptionNotFound
	case request.Method == "unsubscribe":
		k.subscriptions = slices.Delete(k.subscriptions, at, at+1)
		return nil
	case at >= 0:
		return pubsub.ErrAlreadySubscribed
	case len(k.subscriptions) == maxSubscriptions:
		return fmt.Errorf("max_subscriptions_per_client %d reached", maxSubscriptions)
	case len(id) > maxIDBytes:
		return fmt.Errorf("the id of a subscription has at most %d bytes", maxIDBytes)
	}
	from, err := k.feed.join(k.reader)
	if err != nil {
		return err
	}
	quoted, _ := json.Marshal(text)
	opening := fmt.Appendf(nil, `{"jsonrpc":"2.0","id":%s,"result":{"query":%s,`, id, quoted)
	k.subscriptions = append(k.subscriptions, &subscription{rpctypes.RPCRequest{ID: request.ID}, query, from, opening})
	return nil
}

func queryParameter(params json.RawMessage) (string, error) {
	var named struct{ Query string }
	var listed []string
	if json.Unmarshal(params, &named) == nil {
		return named.Query, nil
	}
	if json.Unmarshal(params, &listed) == nil && len(listed) == 1 {
		return listed[0], nil
	}
	return "", errors.New(`the params must be {"query": "…"}`)
}

// push sends events and pings until the context ends or a write fails.
func (k *socket) push(ctx context.Context) {
	ping := time.NewTicker(pingPeriod)
	defer ping.Stop()
	for {
		var err error
		select {
		case <-ctx.Done():
			return
		case <-ping.C:
			err = k.conn.WriteControl(websocket.PingMessage, nil, time.Now().Add(writeTimeout))
		case <-k.reader.wake:
			err = k.pushNext()
		}
		if err != nil {
			return
		}
	}
}

func (k *socket) pushNext() error {
	k.mu.Lock()
	defer k.mu.Unlock()
	e, err := k.feed.take(k.reader)
	if err != nil {
		return k.cancelAll(err)
	} else if e == nil {
		return nil
	}
	k.reader.signal() // there may be more
	matched := k.match(e)
	if len(matched) == 0 {
		return nil
	}
	shared, err := e.json()
	if err != nil {
		return k.cancelAll(err)
	}
	defer runtime.KeepAlive(shared)
	for _, s := range matched {
		if err := k.write(s.opening, *shared, []byte("}}")); err != nil {
			return err
		}
	}
	return nil
}

func (k *socket) cancelAll(cause error) error {
	canceled := k.subscriptions
	k.subscriptions = nil
	k.feed.leave(k.reader)
	for _, s := range canceled {
		if err := k.write(encode(rpctypes.RPCServerError(s.request.ID, cause))); err != nil {
			return err
		}
	}
	return nil
}

func (k *socket) match(e *event) (matched []*subscription) {
	k.feed.matching <- struct{}{}
	defer k.feed.matching.leave()
	for _, s := range k.subscriptions {
		if e.number >= s.from && matches(s.query, e.Events()) {
			matched = append(matched, s)
		}
	}
	return matched
}

// matches tries the equalities first, as CometBFT's matcher copies the whole event.
func matches(query *cmtquery.Query, attributes map[string][]string) bool {
	for _, c := range query.Syntax() {
		if c.Op == syntax.TEq && c.Arg.Type == syntax.TString && c.Arg.Value() != "" && !slices.Contains(attributes[c.Tag], c.Arg.Value()) {
			return false
		}
	}
	matched, _ := query.Matches(attributes) // it never fails
	return matched
}
