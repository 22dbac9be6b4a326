package walletapi

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math/big"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/action"
	"github.com/quintet-chain/quintet/wallet"
)

// readKey answers with what a key's wallet reads.
func readKey[T any](ctx context.Context, s *Server, key string, read func(*wallet.Wallet) (T, error)) (*reply[T], error) {
	if err := tokenOf(ctx).allows(key, Read); err != nil {
		return nil, err
	}
	body, err := withWallet(ctx, s, key, read)
	return &reply[T]{body}, err
}

// Balances are what a key can spend.
type Balances struct {
	Balances map[string]string `json:"balances" doc:"Amounts by the asset's name in the home, or else its id."`
}

func (s *Server) balances(ctx context.Context, in *KeyPath) (*reply[Balances], error) {
	return readKey(ctx, s, in.Key, func(w *wallet.Wallet) (Balances, error) {
		sums, err := w.Balances(ctx)
		return Balances{s.byName(sums)}, err
	})
}

func (s *Server) byName(sums map[wallet.Asset]*big.Int) map[string]string {
	name, named := s.names.AssetNamer(), map[string]string{}
	for asset, sum := range sums {
		named[name(asset)] = sum.String()
	}
	return named
}

// Address is where others pay a key.
type Address struct {
	Address   wallet.Address `json:"address"`
	Identity  contracts.Key  `json:"identity" doc:"The key that contracts see as the caller."`
	Reference string         `json:"reference,omitempty"`
}

type addressInput struct {
	KeyPath
	Reference string `query:"reference" doc:"Up to 64 bytes of text, which payments to the address will carry."`
}

func (s *Server) address(ctx context.Context, in *addressInput) (*reply[Address], error) {
	if err := tokenOf(ctx).allows(in.Key, Read); err != nil {
		return nil, err
	}
	address, err := s.names.Ring.Address(in.Key)
	if err == nil && in.Reference != "" {
		address, err = address.WithReference(in.Reference)
	}
	return &reply[Address]{Address{address, address.Identity(), in.Reference}}, err
}

type historyInput struct {
	KeyPath
	After string `query:"after" doc:"A cursor; the start by default."`
	Limit int    `query:"limit" minimum:"1" maximum:"1000" default:"100"`
}

func (s *Server) history(ctx context.Context, in *historyInput) (*reply[action.History], error) {
	return readKey(ctx, s, in.Key, func(w *wallet.Wallet) (action.History, error) {
		after, err := wallet.ParseCursor(in.After)
		if err != nil {
			return action.History{}, err
		}
		page, err := w.History(ctx, after, in.Limit)
		if err != nil {
			return action.History{}, err
		}
		return action.NewHistory(page, s.names.AssetNamer()), nil
	})
}

type eventsInput struct {
	KeyPath
	After       string `query:"after" doc:"A cursor; the start by default."`
	LastEventID string `header:"Last-Event-ID" doc:"A cursor, which wins over after."`
}

func (s *Server) events(ctx context.Context, in *eventsInput) (*huma.StreamResponse, error) {
	next := historyInput{KeyPath: in.KeyPath, After: cmp.Or(in.LastEventID, in.After)}
	page, err := s.history(ctx, &next)
	if err != nil {
		return nil, err
	}
	return &huma.StreamResponse{Body: func(c huma.Context) {
		_, w := humago.Unwrap(c)
		w.Header().Set("Content-Type", "text/event-stream")
		out := eventStream{w: w}
		for out.write(page.Body) == nil {
			if next.After = page.Body.Next.String(); !page.Body.More {
				select {
				case <-ctx.Done():
					return
				case <-time.After(streamPause):
				}
			}
			if err = s.tokens.confirm(tokenOf(ctx)); err == nil {
				page, err = s.history(ctx, &next)
			}
			if err != nil {
				out.event("error", "", newProblem(err, true))
				return
			}
		}
	}}, nil
}

type eventStream struct {
	w       http.ResponseWriter
	flushed time.Time
}

// write gives a gap no id of its own, so a stream that resumes may repeat it.
func (e *eventStream) write(page action.History) error {
	if len(page.Entries)+len(page.Gaps) == 0 && time.Since(e.flushed) < streamHeartbeat {
		return nil
	}
	control := http.NewResponseController(e.w)
	if err := control.SetWriteDeadline(time.Now().Add(time.Minute)); err != nil {
		return err
	}
	for _, gap := range page.Gaps {
		e.event("gap", "", gap)
	}
	for _, entry := range page.Entries {
		e.event("entry", entry.Cursor.String(), entry)
	}
	fmt.Fprint(e.w, ": waiting\n\n")
	e.flushed = time.Now()
	return control.Flush()
}

// event relies on JSON to keep a reference's line breaks out of the stream.
func (e *eventStream) event(name, id string, data any) {
	line, _ := json.Marshal(data) // these types hold nothing that JSON cannot
	if id != "" {
		fmt.Fprintf(e.w, "id: %s\n", id)
	}
	fmt.Fprintf(e.w, "event: %s\ndata: %s\n\n", name, line)
}
