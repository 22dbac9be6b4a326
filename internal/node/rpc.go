package node

import (
	"fmt"

	cmtdb "github.com/cometbft/cometbft-db"
	rpcserver "github.com/cometbft/cometbft/rpc/jsonrpc/server"

	"github.com/quintet-chain/quintet/internal/node/rpc"
)

func (n *Node) startRPC() error {
	env, err := n.comet.Load().ConfigureRPC()
	if err != nil {
		return err
	}
	index := n.databases.open[indexName]
	server, err := rpc.NewServer(env, rpc.Index{Txs: index, Blocks: cmtdb.NewPrefixDB(index, []byte(blockEvents))})
	if err != nil {
		return err
	}
	listener, err := rpcserver.Listen("tcp://"+n.Config.RPC, rpc.MaxConnections)
	if err != nil {
		return err
	}
	n.working.Go(func() {
		err := server.Serve(n.ctx, listener, n.Config.CORSOrigins)
		n.halt(fmt.Errorf("serving RPC: %w", err)) // does nothing if the node is stopping already
	})
	return nil
}
