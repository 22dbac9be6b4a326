package faucet

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/quintet-chain/quintet/wallet"
)

// Path takes a POST of a [Request], and answers with a [Grant] or a [Refusal].
const Path = "/api/faucet"

// MaxMessageBytes bounds a request to the faucet, and its answer.
const MaxMessageBytes = 4096

// Request asks the faucet for a grant.
type Request struct {
	To string `json:"to"` // an address, or the name of a key in the testnet's home
}

// Refusal says why there is no grant.
type Refusal struct {
	Error string `json:"error"`
}

// Ask asks the faucet of the explorer at a URL for a grant.
func Ask(ctx context.Context, explorer string, to wallet.Address) (*Grant, error) {
	body, err := json.Marshal(Request{to.String()})
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, strings.TrimRight(explorer, "/")+Path, bytes.NewReader(body))
	if err != nil || request.URL.Host == "" {
		return nil, fmt.Errorf("%q is not an explorer's URL, such as http://127.0.0.1:26749", explorer)
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := (&http.Client{Timeout: 2 * time.Minute}).Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return nil, fmt.Errorf("no faucet answers at %s (%w); is 'quintet testnet' running?", explorer, failure.Err)
	} else if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	var answer struct {
		Grant
		Refusal
	}
	err = json.NewDecoder(io.LimitReader(response.Body, MaxMessageBytes)).Decode(&answer)
	switch {
	case err == nil && answer.Error != "":
		return nil, errors.New(answer.Error)
	case err != nil || answer.To != to:
		return nil, fmt.Errorf("%s is no faucet: it answers %s without a grant", explorer, response.Status)
	}
	return &answer.Grant, nil
}
