package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"

	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
)

var errNoResult = errors.New("it holds no result")

// call bypasses CometBFT's client, which parses a message again at each level of
// nesting, and so takes longer over a page of outputs than scanning it does, and
// longer over a large transaction than proving it does.
func call[Result, Params any](ctx context.Context, c *Client, method string, params Params) (*Result, error) {
	encoded, err := json.Marshal(params)
	if err != nil {
		return nil, err
	}
	body := fmt.Appendf(nil, `{"jsonrpc":"2.0","id":0,"method":%q,"params":%s}`, method, encoded)
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.endpoint, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := c.http.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	var envelope struct {
		Error  *rpctypes.RPCError `json:"error"`
		Result *Result            `json:"result"`
	}
	if body, err = io.ReadAll(response.Body); err == nil {
		err = json.Unmarshal(body, &envelope)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("HTTP %s: %w", response.Status, err)
	case envelope.Error != nil:
		return nil, envelope.Error
	case envelope.Result == nil:
		return nil, errNoResult
	}
	return envelope.Result, nil
}
