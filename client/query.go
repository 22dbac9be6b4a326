package client

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"

	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"

	"github.com/quintet-chain/quintet/app/api"
)

// question and reply are the parameters and the result of an ABCI query.
type question struct {
	Path   string  `json:"path"`
	Data   hexData `json:"data"`
	Height int64   `json:"height,string"`
	Prove  bool    `json:"prove"`
}

type reply struct {
	Code     uint32 `json:"code"`
	Log      string `json:"log"`
	Value    []byte `json:"value"`
	Height   int64  `json:"height,string"`
	ProofOps struct {
		Ops []struct {
			Data []byte `json:"data"`
		} `json:"ops"`
	} `json:"proofOps"`
}

type hexData []byte

func (d hexData) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, d), nil }

// query asks the application, and waits its turn while that is busy.
func (c *Client) query(ctx context.Context, q question) (*reply, error) {
	for poll := newPoller(ctx); ; {
		answer, err := c.ask(ctx, q)
		if err != nil {
			err = c.explain(ctx, err)
		} else if err = resultError(answer.Code, answer.Log); err == nil {
			return answer, nil
		}
		if !errors.Is(err, api.ErrBusy) || !poll.pause() {
			return nil, err
		}
	}
}

// ask bypasses CometBFT's client, which parses an answer again at each level of
// nesting, and so took longer over a page of outputs than scanning it does.
func (c *Client) ask(ctx context.Context, q question) (*reply, error) {
	params, err := json.Marshal(q)
	if err != nil {
		return nil, err
	}
	body := fmt.Appendf(nil, `{"jsonrpc":"2.0","id":0,"method":"abci_query","params":%s}`, params)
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
		Result struct {
			Response *reply `json:"response"`
		} `json:"result"`
	}
	if body, err = io.ReadAll(response.Body); err == nil {
		err = json.Unmarshal(body, &envelope)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("HTTP %s: %w", response.Status, err)
	case envelope.Error != nil:
		return nil, envelope.Error
	case envelope.Result.Response == nil:
		return nil, errors.New("it holds no result")
	}
	return envelope.Result.Response, nil
}

func queryJSON[T any](ctx context.Context, c *Client, path string, data []byte) (*T, error) {
	response, err := c.query(ctx, question{Path: path, Data: data})
	if err != nil {
		return nil, err
	}
	answer := new(T)
	if err := json.Unmarshal(response.Value, answer); err != nil {
		return nil, fmt.Errorf("%w to %s: %w", ErrBadAnswer, path, err)
	}
	return answer, nil
}

func exchangeJSON[Answer, Request any](ctx context.Context, c *Client, path string, request Request) (*Answer, error) {
	data, err := json.Marshal(request)
	if err != nil {
		return nil, err
	}
	return queryJSON[Answer](ctx, c, path, data)
}
