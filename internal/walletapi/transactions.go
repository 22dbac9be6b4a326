package walletapi

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/action"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/wallet"
)

// KeyPath names a key of the home.
type KeyPath struct {
	Key string `path:"key" doc:"The name of a key in the server's home."`
}

// TransactionPath names one transaction for good.
type TransactionPath struct {
	KeyPath
	ID string `path:"id" doc:"Your own name for the transaction, of up to 128 bytes. It never expires."`
}

// Transaction is where an id stands.
type Transaction struct {
	ID     string        `json:"id"`
	Status wallet.Status `json:"status" enum:"pending,committed,calls_failed,refused,unknown"`
	Hash   client.Hash   `json:"hash,omitzero"`
	TxID   ledger.ID     `json:"txid,omitzero" doc:"While it is pending, that of the latest attempt."`
	Height int64         `json:"height,omitempty"`
	Effects
	FailedCall *int     `json:"failed_call,omitempty" doc:"Counts from 0."`
	Failure    *Failure `json:"error,omitempty"`
}

// Effects are what a transaction cost and gave.
type Effects struct {
	Fee        string            `json:"fee,omitempty" doc:"In coin, with that of any merges."`
	GasUsed    uint64            `json:"gas_used,omitempty"`
	JobGasUsed uint64            `json:"job_gas_used,omitempty"`
	Swept      string            `json:"swept,omitempty" doc:"What the amount all came to."`
	Results    []action.Result   `json:"results,omitempty" doc:"One for each call."`
	PaidOut    map[string]string `json:"paid_out,omitempty" doc:"What contracts paid or gave back to the key, by asset."`
}

func (s *Server) effects(w *wallet.Wallet, calls []contracts.Call, r *client.Receipt) (e Effects, err error) {
	gasUsed, fee := r.Total()
	e = Effects{Fee: strconv.FormatUint(fee, 10), GasUsed: gasUsed, JobGasUsed: r.JobGasUsed}
	if r.Swept != nil {
		e.Swept = r.Swept.String()
	}
	if len(r.Payouts) > 0 {
		e.PaidOut = s.byName(r.PaidTo(w.Key().Identity()))
	}
	if r.Err == nil {
		e.Results, err = action.Results(calls, r)
	}
	return e, err
}

func scopesFor(a action.Action) (scopes []Scope) {
	if a.Spends() {
		scopes = append(scopes, Pay)
	}
	if len(a.Calls) > 0 {
		scopes = append(scopes, Call)
	}
	return scopes
}

func (s *Server) request(ctx context.Context, w *wallet.Wallet, a action.Action) (request wallet.Request, err error) {
	signer := action.Signer{Names: s.names, Wallet: w}
	if slices.ContainsFunc(a.Calls, func(c action.Call) bool { return c.JobOpen != nil || c.JobRequest != nil }) {
		if signer.Witness, err = s.witness(ctx, w.Client()); err != nil {
			return request, err
		}
	}
	return signer.Request(ctx, a)
}

type sendInput struct {
	TransactionPath
	Body action.Action
}

type sendOutput struct {
	Status int
	Body   *Transaction
}

func (s *Server) putTransaction(ctx context.Context, in *sendInput) (*sendOutput, error) {
	token := tokenOf(ctx)
	if err := errors.Join(token.allows(in.Key, scopesFor(in.Body)...), wallet.CheckID(in.ID)); err != nil {
		return nil, err
	}
	defer s.track(keyedID{in.Key, in.ID})()
	// A caller who hangs up does not stop the send.
	ctx = context.WithValue(s.life, tokenKey{}, token)
	tx, err := withWallet(ctx, s, in.Key, func(w *wallet.Wallet) (*Transaction, error) { return s.send(ctx, w, in) })
	if err != nil {
		return nil, err
	}
	if tx.Height == 0 {
		return &sendOutput{http.StatusAccepted, tx}, nil
	}
	return &sendOutput{http.StatusOK, tx}, nil
}

// track notes a send that the journal may not show yet.
func (s *Server) track(id keyedID) (done func()) {
	count := func(change int) {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.sending[id] += change; s.sending[id] == 0 {
			delete(s.sending, id)
		}
	}
	count(1)
	return func() { count(-1) }
}

func (s *Server) send(ctx context.Context, w *wallet.Wallet, in *sendInput) (*Transaction, error) {
	request, failure := s.requestFor(ctx, w, in)
	if failure != nil {
		return nil, s.refusal(ctx, w, in.ID, failure)
	}
	request.Approve = func(spending wallet.Spending) error {
		// A send may have waited minutes for its funds.
		if err := s.tokens.confirm(tokenOf(ctx)); err != nil {
			return err
		}
		name := hashOf(w.Key().Address().String() + in.ID)
		return s.budgets.reserve(s.tokens, tokenOf(ctx), time.Now(), reservation{name, spending.Amounts, spending.MergeFee})
	}
	receipt, failure := w.Send(ctx, request)
	outcome := &wallet.Outcome{Status: wallet.Committed, Request: request, Receipt: receipt, Err: failure}
	switch {
	case receipt != nil && receipt.Applied:
		if outcome.Hash, outcome.TxID = receipt.Hash, receipt.TxID; failure != nil {
			outcome.Status = wallet.CallsFailed
		}
	case errors.Is(failure, client.ErrUnconfirmed):
		found, err := w.Lookup(ctx, in.ID)
		if err != nil {
			return nil, err
		}
		if outcome = found; found.Status == wallet.Refused {
			return nil, s.refusal(ctx, w, in.ID, found.Err)
		}
	default:
		return nil, s.refusal(ctx, w, in.ID, failure)
	}
	return s.report(w, in.ID, outcome), nil
}

// requestFor takes a repeat's calls from the journal, since the state from which
// they were made may have changed.
func (s *Server) requestFor(ctx context.Context, w *wallet.Wallet, in *sendInput) (request wallet.Request, err error) {
	var intent string
	if len(in.Body.Calls) > 0 {
		body, err := json.Marshal(action.Action{Payments: in.Body.Payments, Calls: in.Body.Calls})
		if err != nil {
			return request, err
		}
		intent = hashOf(string(body))
		if earlier, err := w.Lookup(ctx, in.ID); err == nil {
			return wallet.Request{ID: in.ID, Intent: intent, Calls: earlier.Request.Calls, Gas: in.Body.Gas}, nil
		} else if !errors.Is(err, wallet.ErrNoSuchID) {
			return request, err
		}
	}
	request, err = s.request(ctx, w, in.Body)
	request.ID, request.Intent = in.ID, intent
	return request, err
}

// refusal says "refused" only if the journal bears it out.
func (s *Server) refusal(ctx context.Context, w *wallet.Wallet, id string, failure error) error {
	if errors.Is(failure, client.ErrUnreachable) || errors.Is(failure, wallet.ErrIDReused) {
		return failure
	}
	problem := newProblem(failure, false)
	if outcome, err := w.Lookup(ctx, id); errors.Is(err, wallet.ErrNoSuchID) || err == nil && outcome.Status == wallet.Refused {
		problem.Status = wallet.Refused
	}
	return problem
}

func (s *Server) report(w *wallet.Wallet, id string, o *wallet.Outcome) *Transaction {
	tx, failure := &Transaction{ID: id, Status: o.Status, Hash: o.Hash, TxID: o.TxID}, o.Err
	if o.Status == wallet.Pending {
		tx.Fee = strconv.FormatUint(o.Fee, 10)
	}
	if r := o.Receipt; r != nil {
		var undecoded error // it must not hide that the transaction is committed
		tx.Height, tx.FailedCall = r.Height, r.FailedCall
		tx.Effects, undecoded = s.effects(w, o.Request.Calls, r)
		failure = errors.Join(failure, undecoded)
	}
	if failure != nil {
		tx.Failure = describe(failure)
	}
	return tx
}

// getTransaction needs no one scope, as whoever may send may ask.
func (s *Server) getTransaction(ctx context.Context, in *TransactionPath) (*reply[*Transaction], error) {
	if err := tokenOf(ctx).allows(in.Key); err != nil {
		return nil, err
	}
	return withWallet(ctx, s, in.Key, func(w *wallet.Wallet) (*reply[*Transaction], error) {
		s.mu.Lock()
		underWay := s.sending[keyedID{in.Key, in.ID}] > 0
		s.mu.Unlock()
		outcome, err := w.Lookup(ctx, in.ID)
		if underWay && (errors.Is(err, wallet.ErrNoSuchID) || err == nil && outcome.Status == wallet.Refused) {
			return &reply[*Transaction]{&Transaction{ID: in.ID, Status: wallet.Pending}}, nil
		} else if err != nil {
			return nil, err
		}
		return &reply[*Transaction]{s.report(w, in.ID, outcome)}, nil
	})
}

// Estimate is what a transaction would cost and give on the present state.
type Estimate struct {
	Effects
	CallGas    uint64        `json:"call_gas" doc:"The gas of the calls alone, which does not depend on the key's outputs."`
	Operations []api.GasLine `json:"operations" doc:"Gas by priced operation, without any merges."`
}

type estimateInput struct {
	KeyPath
	Body action.Action
}

func (s *Server) estimate(ctx context.Context, in *estimateInput) (*reply[Estimate], error) {
	if token := tokenOf(ctx); token.allows(in.Key, Read) != nil {
		if err := token.allows(in.Key, scopesFor(in.Body)...); err != nil {
			return nil, err
		}
	}
	return withWallet(ctx, s, in.Key, func(w *wallet.Wallet) (*reply[Estimate], error) {
		request, err := s.request(ctx, w, in.Body)
		if err != nil {
			return nil, err
		}
		receipt, err := w.Estimate(ctx, request)
		if err != nil {
			return nil, err
		}
		effects, err := s.effects(w, request.Calls, receipt)
		return &reply[Estimate]{Estimate{effects, receipt.CallGas, receipt.Gas}}, err
	})
}
