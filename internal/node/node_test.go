package node

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/app/api"
)

func TestStoppingEndsOpenConnections(t *testing.T) {
	config, home := DefaultConfig(), t.TempDir()
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	config.RPC, config.P2P = free.Addr().String(), "127.0.0.1:0"
	must(t, free.Close())
	genesis := api.Genesis{Version: api.GenesisVersion, Params: api.DefaultParams()}
	must(t, InitNetwork(NewChainID(), genesis, []Member{{Home: home, Config: config, Address: config.P2P}}))
	n, err := Start(home, io.Discard)
	must(t, err)
	defer func() { _ = n.Stop() }() // after a failure

	conn, err := net.Dial("tcp", config.RPC)
	must(t, err)
	defer func() { _ = conn.Close() }()
	must(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	health := func() error {
		fmt.Fprint(conn, "GET /health HTTP/1.1\r\nHost: node\r\n\r\n")
		response, err := http.ReadResponse(bufio.NewReader(conn), nil)
		if err != nil {
			return err
		}
		return response.Body.Close()
	}
	must(t, errors.Join(health(), n.Stop()))
	if err := health(); err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("a request to the stopped node gave %v", err)
	}
}
