package client

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"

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

func (c *Client) ask(ctx context.Context, q question) (*reply, error) {
	result, err := call[struct {
		Response *reply `json:"response"`
	}](ctx, c, "abci_query", q)
	if err != nil {
		return nil, err
	} else if result.Response == nil {
		return nil, errNoResult
	}
	return result.Response, nil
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
