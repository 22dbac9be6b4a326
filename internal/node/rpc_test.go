package node

import (
	"fmt"
	"net"
	"testing"
	"time"

	rpchttp "github.com/cometbft/cometbft/rpc/client/http"
	"github.com/cometbft/cometbft/types"
)

func TestCometBFTsClientGetsBlocksOnManySubscriptions(t *testing.T) {
	config := loopbackConfig()
	free, err := net.Listen("tcp", config.RPC)
	must(t, err)
	config.RPC = free.Addr().String()
	must(t, free.Close())
	n := startFirst(t, 1, config)
	client, err := rpchttp.New(config.RPCURL(), "/websocket")
	must(t, err)
	must(t, client.Start())
	defer func() { _ = client.Stop() }()

	for i := range 10 {
		_, err = client.Subscribe(t.Context(), "", fmt.Sprintf("vault_call.vault='v%d'", i))
		must(t, err)
	}
	last, err := client.Subscribe(t.Context(), "", "tm.event='NewBlock'")
	must(t, err)
	select {
	case event := <-last:
		if block := event.Data.(types.EventDataNewBlock).Block; block.ChainID != n.ChainID {
			t.Errorf("got %v", block)
		}
	case <-time.After(time.Minute):
		t.Error("no block came")
	}
}
