package workload

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync"
	"sync/atomic"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/action"
	"github.com/quintet-chain/quintet/internal/walletapi"
	"github.com/quintet-chain/quintet/wallet"
)

// The keys between which a [Till] pays. The first needs coin, and the second none.
const (
	TillKey = "till"
	ShopKey = "shop"
)

// Till pays orders through the wallet API, as callers do who repeat an id until
// they have an answer. It is for one goroutine, which need not be the load's.
type Till struct {
	URL, Token string
	Orders     []Order
	// Retries counts the requests that ended without a receipt.
	Retries atomic.Int64
}

// Order is one payment. No two have the same amount.
type Order struct {
	ID     string `json:"id"`
	Amount uint64 `json:"amount"`
	// Lends says that it also sends funds with a call, which gives them back.
	Lends  bool        `json:"lends"`
	Hash   client.Hash `json:"hash"`
	Height int64       `json:"height"`
}

// Pay has two callers race for each of two new orders, while a fifth repeats an old one.
func (t *Till) Pay(ctx context.Context, node *client.Client) error {
	status, err := node.Status(ctx)
	funds := err == nil && status.Protocol > 1
	var errs [5]error
	var answers [4]Order
	var callers sync.WaitGroup
	for i := range answers {
		n := len(t.Orders) + i/2
		order := Order{ID: fmt.Sprint("order-", n), Amount: uint64(1000 + n), Lends: funds && n%2 == 1}
		callers.Go(func() { answers[i], errs[i] = t.put(ctx, order) })
	}
	if len(t.Orders) > 0 {
		errs[4] = t.Repeat(ctx, t.Orders[len(t.Orders)/2])
	}
	callers.Wait()
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	if answers[0] != answers[1] || answers[2] != answers[3] {
		return mismatch("the callers of one id got different receipts: %+v", answers)
	}
	t.Orders = append(t.Orders, answers[0], answers[2])
	return nil
}

// Repeat expects the receipt that an order got before.
func (t *Till) Repeat(ctx context.Context, order Order) error {
	again, err := t.put(ctx, order)
	if err == nil && again != order {
		return mismatch("repeating %+v gives %+v", order, again)
	}
	return err
}

func (o Order) action() action.Action {
	a := action.Action{Payments: []action.Payment{{To: ShopKey, Amount: fmt.Sprint(o.Amount), Reference: o.ID}}}
	if o.Lends {
		a.Calls = []action.Call{{RhoDeploy: &action.RhoDeploy{Source: "Nil"}, Pay: []action.Amount{{Amount: "5"}}}}
	}
	return a
}

func (t *Till) put(ctx context.Context, order Order) (Order, error) {
	body, err := json.Marshal(order.action())
	if err != nil {
		return order, err
	}
	err = persist(ctx, func() error {
		tx, err := t.putOnce(ctx, order.ID, body)
		if order.Hash, order.Height = tx.Hash, tx.Height; err != nil {
			t.Retries.Add(1)
			return fmt.Errorf("%s: %w", order.ID, err)
		}
		return nil
	})
	return order, err
}

func (t *Till) putOnce(ctx context.Context, id string, body []byte) (tx walletapi.Transaction, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPut, t.URL+"/v1/keys/"+TillKey+"/transactions/"+id, bytes.NewReader(body))
	if err != nil {
		return tx, err
	}
	request.Header.Set("Authorization", "Bearer "+t.Token)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return tx, err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		return tx, err
	}
	switch response.StatusCode {
	case http.StatusAccepted, http.StatusUnprocessableEntity, http.StatusInternalServerError, http.StatusServiceUnavailable:
		return tx, fmt.Errorf("%s: %s", response.Status, answer)
	}
	if json.Unmarshal(answer, &tx) != nil || tx.Status != wallet.Committed {
		return tx, mismatch("%s: %s", response.Status, answer)
	}
	return tx, nil
}
