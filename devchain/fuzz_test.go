package devchain_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/internal/fault"
)

// FuzzRPC sends a text as a request, and as the data of one of the application's
// queries. Neither may end in a panic, which is what an internal error stands for.
func FuzzRPC(f *testing.F) {
	for path, data := range map[string]string{
		api.PathParams: "", api.PathOutputs: `{"after":1,"limit":2}`, api.PathUnspent: `{"ids":[]}`, api.PathBitmap: `{"after":3}`,
		api.PathAssets: `{"after":"coin"}`, api.PathBalances: `{"contract":"vault","id":"v"}`, api.PathTrace: `{"height":9,"index":1}`,
		api.PathContract + "gov/proposals": `{"after":1}`, api.PathContract + "gov/proposal": `{"proposal":1}`,
		api.PathContract + "vault/list": "{}", api.PathContract + "dataset/list": "{}", api.PathContract + "policy/list": "{}",
		api.PathStore:    `[{"id":1,"method":"blockchain","params":["1","2"]},{"id":"b","method":"block","params":{"height":"2"}}]`,
		api.PathSimulate: `{"id":1,"method":"tx_search","params":{"query":"tx.height > 1","prove":true,"page":"1","per_page":"2"}}`,
	} {
		f.Add(path, data)
	}
	f.Add("", `[{"id":1,"method":"block"},{"id":2,"method":"tx"}]`)
	chain := start(f, devchain.Config{})
	must(chain.Wallet("alice").Send(f.Context(), payDave(1)))
	f.Fuzz(func(t *testing.T, path, data string) {
		query := fmt.Sprintf(`{"id":1,"method":"abci_query","params":{"path":%s,"data":"%x"}}`, must(json.Marshal(path)), data)
		for _, body := range []string{data, query} {
			recorded := httptest.NewRecorder()
			chain.ServeHTTP(recorded, httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/", strings.NewReader(body)))
			var answer struct {
				Result struct{ Response struct{ Code uint32 } }
				Error  struct{ Message string }
			}
			_ = json.Unmarshal(recorded.Body.Bytes(), &answer) // a batch has another form
			panicked := recorded.Code == http.StatusInternalServerError && answer.Error.Message == "Internal error"
			if panicked || answer.Result.Response.Code == fault.Internal.Code {
				t.Errorf("got %d %.300s", recorded.Code, recorded.Body)
			}
		}
	})
}

func TestRequestsHaveANodesLimits(t *testing.T) {
	chain := start(t, devchain.Config{})
	for want, body := range map[string]string{
		"maximum (100)":   "[" + strings.Repeat(`{"id":1,"method":"status"},`, 100) + "{}]",
		"too many values": strings.Repeat(",", 1<<16+1),
		"too large":       strings.Repeat(" ", 5<<20),
	} {
		recorded := httptest.NewRecorder()
		chain.ServeHTTP(recorded, httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/", strings.NewReader(body)))
		if !strings.Contains(recorded.Body.String(), want) {
			t.Errorf("got %.200s, want %s", recorded.Body, want)
		}
	}
}
