package testnettest

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/app/api"
)

// Relay returns the URL of a proxy to a node's RPC. For each request, handle
// returns the answer; forward gets the node's.
func Relay(t testing.TB, rpc string, handle func(request []byte, forward func([]byte) []byte) []byte) string {
	read := func(body io.Reader) []byte {
		data, err := io.ReadAll(body)
		if err != nil {
			panic(http.ErrAbortHandler)
		}
		return data
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = w.Write(handle(read(r.Body), func(request []byte) []byte {
			response, err := http.Post(rpc, "application/json", bytes.NewReader(request))
			if err != nil {
				panic(http.ErrAbortHandler)
			}
			defer response.Body.Close()
			return read(response.Body)
		}))
	}))
	t.Cleanup(server.Close)
	return server.URL
}

// Asleep is a [Relay] that gives the chain's time as it was a while ago, as does
// a node that has just woken up.
func Asleep(t testing.TB, rpc string, while time.Duration) string {
	return Relay(t, rpc, func(request []byte, forward func([]byte) []byte) []byte {
		if !bytes.Contains(request, []byte(api.PathParams)) {
			return forward(request)
		}
		var (
			answer struct {
				Result struct{ Response struct{ Value []byte } }
			}
			status api.Status
		)
		if json.Unmarshal(forward(request), &answer) != nil || json.Unmarshal(answer.Result.Response.Value, &status) != nil {
			panic(http.ErrAbortHandler)
		}
		status.Time -= uint64(while.Seconds())
		answer.Result.Response.Value, _ = json.Marshal(status) // both were just read from JSON
		changed, _ := json.Marshal(answer)
		return changed
	})
}
