package devchain

import (
	"bytes"
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"

	abcitypes "github.com/cometbft/cometbft/abci/types"
	cmtbytes "github.com/cometbft/cometbft/libs/bytes"
)

// inProcess carries a client's requests to the chain without a network.
type inProcess struct{ *Chain }

func (t inProcess) RoundTrip(request *http.Request) (*http.Response, error) {
	defer request.Body.Close()
	body, err := io.ReadAll(request.Body)
	if err = cmp.Or(err, request.Context().Err()); err != nil {
		return nil, err
	}
	answer := httptest.NewRecorder()
	if !t.answerQuery(request.Context(), answer, body) {
		received := request.Clone(request.Context())
		received.URL.Path, received.Body = "/", io.NopCloser(bytes.NewReader(body))
		t.ServeHTTP(answer, received)
	}
	return answer.Result(), nil
}

// answerQuery takes the plain queries that succeed, which are most requests.
// CometBFT's server spends longer on their JSON than the chain on answering.
func (t inProcess) answerQuery(ctx context.Context, w io.Writer, body []byte) (answered bool) {
	var call struct {
		Params struct {
			Path, Height string
			Data         cmtbytes.HexBytes
			Prove        bool
		}
	}
	isQuery := bytes.HasPrefix(body, []byte(`{"jsonrpc":"2.0","id":0,"method":"abci_query"`))
	if !isQuery || json.Unmarshal(body, &call) != nil || call.Params.Prove || call.Params.Height != "0" {
		return false
	}
	answer, err := t.ask(ctx, &abcitypes.RequestQuery{Path: call.Params.Path, Data: call.Params.Data})
	if err != nil || answer.IsErr() || len(answer.Value) == 0 {
		return false
	}
	fmt.Fprintf(w, `{"jsonrpc":"2.0","id":0,"result":{"response":{"value":"%s","height":"%d"}}}`, base64.StdEncoding.EncodeToString(answer.Value), answer.Height)
	return true
}
