package explorer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/internal/human"
)

type faucetView struct {
	Amount, PerMinute int
	To                string
	Grant             *faucet.Grant
	Refusal           error
}

func (e *explorer) renderFaucet(w http.ResponseWriter, view faucetView, code int) {
	view.Amount, view.PerMinute = faucet.GrantCoins, faucet.GrantsPerMinute
	e.render(w, page{Title: "Faucet", Section: "faucet", template: "faucet", data: view, code: code})
}

func (e *explorer) faucetForm(w http.ResponseWriter, _ *http.Request) {
	e.renderFaucet(w, faucetView{}, http.StatusOK)
}

func (e *explorer) faucetSubmit(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, faucet.MaxMessageBytes)
	view, code := faucetView{Refusal: r.ParseForm()}, http.StatusBadRequest
	if view.Refusal == nil {
		view.To = r.PostForm.Get("to")
		view.Grant, code, view.Refusal = e.grant(w, r, view.To)
	}
	e.renderFaucet(w, view, code)
}

func (e *explorer) faucetAPI(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	refuse := func(code int, err error) {
		w.WriteHeader(code)
		_ = json.NewEncoder(w).Encode(faucet.Refusal{Error: human.Clip(err.Error(), queryBytes)}) // the caller may have left
	}
	if r.Method != http.MethodPost {
		w.Header().Set("Allow", http.MethodPost)
		refuse(http.StatusMethodNotAllowed, errors.New("the faucet takes only POST"))
		return
	}
	var request faucet.Request
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, faucet.MaxMessageBytes)).Decode(&request); err != nil {
		refuse(http.StatusBadRequest, fmt.Errorf(`the body must be {"to": "ADDRESS"}: %w`, err))
		return
	}
	grant, code, err := e.grant(w, r, request.To)
	if err != nil {
		refuse(code, err)
		return
	}
	_ = json.NewEncoder(w).Encode(grant) // the caller may have left
}

// grant pays an address or a key's name, and returns the HTTP status to answer with.
func (e *explorer) grant(w http.ResponseWriter, r *http.Request, to string) (*faucet.Grant, int, error) {
	address, err := e.names.address(strings.TrimSpace(to))
	if err != nil {
		return nil, http.StatusBadRequest, err
	}
	ctx, cancel := context.WithTimeout(r.Context(), grantTimeout)
	defer cancel()
	v, err := e.connect(ctx, r)
	if err != nil {
		return nil, http.StatusServiceUnavailable, err
	}
	grant, err := e.Faucet.Pay(ctx, v.node, address)
	if limited, ok := errors.AsType[*faucet.RateError](err); ok {
		w.Header().Set("Retry-After", strconv.Itoa(limited.Seconds))
		return nil, http.StatusTooManyRequests, err
	} else if err != nil {
		return nil, http.StatusServiceUnavailable, err
	}
	return grant, http.StatusOK, nil
}
