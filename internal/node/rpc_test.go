package node

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	rpchttp "github.com/cometbft/cometbft/rpc/client/http"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/zkvm"
)

// reachableConfig names its RPC port, where loopbackConfig leaves it to the system.
func reachableConfig(t *testing.T) Config {
	config := loopbackConfig()
	free, err := net.Listen("tcp", config.RPC)
	must(t, err)
	config.RPC = free.Addr().String()
	must(t, free.Close())
	return config
}

func TestOnlyListedOriginsMayReadAnswers(t *testing.T) {
	const listed, other = "http://localhost:5173", "https://other.example"
	for _, origins := range [][]string{nil, {listed}} {
		config := reachableConfig(t)
		config.CORSOrigins = origins
		startFirst(t, 1, config)
		for _, origin := range []string{listed, other} {
			request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, config.RPCURL()+"/health", nil)
			must(t, err)
			request.Header.Set("Origin", origin)
			response, err := http.DefaultClient.Do(request)
			must(t, err)
			must(t, response.Body.Close())
			if got := response.Header.Get("Access-Control-Allow-Origin"); (got != "") != slices.Contains(origins, origin) {
				t.Errorf("with %v, %s got %q", origins, origin, got)
			}
		}
	}
}

func TestCometBFTsClientGetsBlocksOnManySubscriptions(t *testing.T) {
	config := reachableConfig(t)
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

func TestProfilesAreServedOnlyWhereAskedFor(t *testing.T) {
	config := reachableConfig(t)
	config.Pprof, config.Metrics = reachableConfig(t).RPC, reachableConfig(t).RPC
	startFirst(t, 1, config)
	for url, want := range map[string]int{
		config.Pprof + "/debug/pprof/heap":              http.StatusOK,
		config.Pprof + "/debug/pprof/profile?seconds=1": http.StatusOK,
		config.Pprof + "/debug/pprof/cmdline":           http.StatusNotFound,
		config.Metrics + "/debug/pprof/heap":            http.StatusNotFound,
		config.RPC + "/debug/pprof/heap":                http.StatusNotFound,
	} {
		response, err := http.Get("http://" + url)
		for deadline := time.Now().Add(time.Minute); err != nil && time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
			response, err = http.Get("http://" + url) // the listener may not be up yet
		}
		must(t, err)
		if must(t, response.Body.Close()); response.StatusCode != want {
			t.Errorf("%s gave %s", url, response.Status)
		}
	}
}

func TestABroadcastIsAnsweredAlikeInEveryForm(t *testing.T) {
	config := reachableConfig(t)
	startFirst(t, 1, config)
	ask := func(params string) string {
		body := `{"jsonrpc":"2.0","id":"a","method":"broadcast_tx_sync","params":` + params + `}`
		response, err := http.Post(config.RPCURL(), "application/json", strings.NewReader(body))
		must(t, err)
		defer response.Body.Close()
		answer, err := io.ReadAll(response.Body)
		must(t, err)
		return fmt.Sprint(response.Status, response.Header.Get("Content-Type"), string(answer))
	}
	// A space sends a request through CometBFT's router.
	for _, text := range []string{"AAEC", "AA==", "", "no base64", `AA\/C`, `AAEC","other":"AAEC`, strings.Repeat("AAAA", zkvm.MaxTxBytes/2)} {
		if short, routed := ask(`{"tx":"`+text+`"}`), ask(`{"tx": "`+text+`"}`); short != routed {
			t.Errorf("%.20q gave %s, and by the router %s", text, short, routed)
		}
	}
}
