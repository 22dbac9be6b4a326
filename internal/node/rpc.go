package node

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"time"

	cmtconfig "github.com/cometbft/cometbft/config"
	rpcserver "github.com/cometbft/cometbft/rpc/jsonrpc/server"
	"github.com/rs/cors"
)

// startRPC serves CometBFT's routes. Its own server keeps connections open when
// it stops, so in a process that lives on they would reach a closed database.
func (n *Node) startRPC(config *cmtconfig.RPCConfig) error {
	comet, logger := n.comet.Load(), cometLogger{n.Logger.With("module", "rpc"), n}
	env, err := comet.ConfigureRPC()
	if err != nil {
		return err
	}
	routes, mux := env.GetRoutes(), http.NewServeMux()
	sockets := rpcserver.NewWebsocketManager(routes,
		rpcserver.ReadLimit(config.MaxBodyBytes), rpcserver.WriteChanCapacity(config.WebSocketWriteBufferSize),
		rpcserver.OnDisconnect(func(subscriber string) {
			_ = comet.EventBus().UnsubscribeAll(context.Background(), subscriber) // it may have no subscription
		}))
	sockets.SetLogger(logger)
	mux.HandleFunc("/websocket", sockets.WebsocketHandler)
	rpcserver.RegisterRPCFuncs(mux, routes, logger)

	limits := rpcserver.DefaultConfig()
	limits.MaxBodyBytes, limits.MaxHeaderBytes = config.MaxBodyBytes, config.MaxHeaderBytes
	limits.MaxRequestBatchSize, limits.WriteTimeout = config.MaxRequestBatchSize, config.TimeoutBroadcastTxCommit+time.Second
	var handler http.Handler = mux
	if len(n.Config.CORSOrigins) > 0 {
		handler = cors.New(cors.Options{AllowedOrigins: n.Config.CORSOrigins}).Handler(mux)
	}
	listener, err := rpcserver.Listen("tcp://"+n.Config.RPC, config.MaxOpenConnections)
	if err != nil {
		return err
	}
	context.AfterFunc(n.ctx, func() { _ = listener.Close() })
	n.working.Go(func() {
		err := rpcserver.Serve(boundListener{listener, n.ctx}, handler, logger, limits)
		n.halt(fmt.Errorf("serving RPC: %w", err)) // does nothing if the node is stopping already
	})
	return nil
}

// boundListener's connections end with a context.
type boundListener struct {
	net.Listener
	ctx context.Context
}

func (l boundListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &boundConn{conn, context.AfterFunc(l.ctx, func() { _ = conn.Close() })}, nil
}

type boundConn struct {
	net.Conn
	unbind func() bool
}

func (c *boundConn) Close() error {
	c.unbind()
	return c.Conn.Close()
}
