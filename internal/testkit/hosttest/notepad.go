package hosttest

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
)

// Notepad is a small contract for testing the layers around contracts. Its
// value is its name.
type Notepad string

// Name implements [contracts.Contract].
func (n Notepad) Name() string { return string(n) }

// Call implements [contracts.Contract]. "put" stores KEY=VALUE and returns the
// caller, "blob" stores a blob, "job" spends job gas, "relay" makes the JSON
// call in its arguments and "try" ignores that call's failure.
func (n Notepad) Call(ctx *contracts.Context, method string, args []byte) ([]byte, error) {
	key, value, _ := strings.Cut(string(args), "=")
	switch method {
	case "put", "free":
		if err := ctx.Set(key, []byte(value)); err != nil {
			return nil, err
		}
		return []byte(ctx.Caller().String()), ctx.Emit("put", contracts.Attribute{Key: "key", Value: key})
	case "blob":
		hash, err := ctx.PutBlob(key, []byte(value))
		return hash[:], err
	case "job":
		return nil, ctx.JobMeter().Spend(0, uint64(len(args)))
	case "relay", "try":
		call, err := contracts.DecodeJSON[contracts.Call](ctx, args)
		if err != nil {
			return nil, err
		}
		returned, err := ctx.CallAs(ctx.Caller(), call.Contract, call.Method, call.Args)
		if method == "try" {
			return nil, nil
		}
		return returned, err
	case "panic":
		panic(ctx.Set("torn", []byte("x")))
	}
	return n.Query(ctx, method, args)
}

// Query implements [contracts.Contract].
func (n Notepad) Query(ctx *contracts.Context, method string, args []byte) ([]byte, error) {
	switch method {
	case "get":
		return ctx.Get(string(args))
	case "getblob":
		return ctx.Blob(string(args))
	case "list":
		var keys []string
		err := ctx.Scan("", string(args), func(key string, _ []byte) (bool, error) {
			keys = append(keys, key)
			return true, nil
		})
		if err != nil {
			return nil, err
		}
		return json.Marshal(keys)
	}
	return nil, fmt.Errorf("%w: %s", contracts.ErrUnknownMethod, method)
}

// Sponsor implements [contracts.Sponsor]: "free" may set a key that is not set.
func (n Notepad) Sponsor(ctx *contracts.Context, method string, args []byte) (contracts.Sponsorship, error) {
	key, _, _ := strings.Cut(string(args), "=")
	if taken, err := ctx.Get(key); err != nil || taken != nil || method != "free" {
		return contracts.Sponsorship{}, contracts.ErrNotSponsored
	}
	return contracts.Sponsorship{Ticket: key, Gas: 1_000_000}, nil
}
