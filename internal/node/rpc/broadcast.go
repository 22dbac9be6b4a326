package rpc

import (
	"bytes"
	"encoding/base64"
	"net/http"

	rpcserver "github.com/cometbft/cometbft/rpc/jsonrpc/server"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
)

// route returns the handler of a request. A broadcast in its usual form gets a
// short cut, as CometBFT's router would scan the transaction nine more times.
func (s *Server) route(request rpctypes.RPCRequest) http.Handler {
	text, opens := bytes.CutPrefix(request.Params, []byte(`{"tx":"`))
	text, closes := bytes.CutSuffix(text, []byte(`"}`))
	if request.Method != "broadcast_tx_sync" || !opens || !closes {
		return s.routes
	}
	tx, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil || len(tx) == 0 {
		return s.routes
	}
	return rpcserver.RecoverAndLogHandler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		result, err := s.env.BroadcastTxSync(&rpctypes.Context{JSONReq: &request, HTTPReq: r}, tx)
		response := rpctypes.NewRPCSuccessResponse(request.ID, result)
		if err != nil {
			response = rpctypes.RPCInternalError(request.ID, err)
		}
		_ = rpcserver.WriteRPCResponseHTTP(w, response) // it writes to memory
	}), s.env.Logger)
}
