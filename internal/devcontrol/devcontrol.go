// Package devcontrol is both ends of the HTTP controls of a dev chain: warp,
// mine, snapshot and revert.
package devcontrol

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/quintet-chain/quintet/devchain"
)

// Prefix starts the path of every control, on the chain's RPC port.
const Prefix = "/dev/"

const (
	maxSnapshots = 1000
	maxBodyBytes = 4096
	maxWarp      = 100 * 365 * 24 * 60 * 60
)

// Request holds the one argument that a control takes.
type Request struct {
	Seconds  int64 `json:"seconds,omitempty"`  // of warp
	Blocks   int   `json:"blocks,omitempty"`   // of mine
	Snapshot int   `json:"snapshot,omitempty"` // of revert
}

// Answer says where a control has left the chain.
type Answer struct {
	Height   int64 `json:"height"`
	Time     int64 `json:"time"` // Unix seconds
	Snapshot int   `json:"snapshot,omitempty"`
}

// Controls serves the controls of one chain.
type Controls struct {
	Chain *devchain.Chain
	// Admits checks a bearer token.
	Admits func(token string) bool
	// Reverted is called after each revert.
	Reverted func() error

	mu        sync.Mutex
	snapshots []*devchain.Snapshot
}

func (c *Controls) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if token, ok := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer "); !ok || !c.Admits(token) {
		w.Header().Set("WWW-Authenticate", "Bearer")
		http.Error(w, "the controls need the token in the file that testnet.json names as wallet_token", http.StatusUnauthorized)
		return
	}
	if r.Method != http.MethodPost {
		http.Error(w, "the controls take POST", http.StatusMethodNotAllowed)
		return
	}
	r.Body = http.MaxBytesReader(w, r.Body, maxBodyBytes)
	answer, err := c.serve(r)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(answer) // the client may have left
}

func (c *Controls) serve(r *http.Request) (answer Answer, err error) {
	var request Request
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&request); err != nil && !errors.Is(err, io.EOF) {
		return answer, fmt.Errorf("the request's body must be JSON of at most %d bytes: %w", maxBodyBytes, err)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	switch control := strings.TrimPrefix(r.URL.Path, Prefix); control {
	case "warp":
		if request.Seconds < 0 || request.Seconds > maxWarp {
			return answer, fmt.Errorf("a warp is from 0 to %d seconds, which is 100 years", int64(maxWarp))
		}
		err = c.Chain.Warp(time.Duration(request.Seconds) * time.Second)
	case "mine":
		err = c.Chain.Mine(request.Blocks)
	case "snapshot":
		answer.Snapshot, err = c.snapshot()
	case "revert":
		answer.Snapshot, err = request.Snapshot, c.revert(request.Snapshot)
	default:
		err = fmt.Errorf("%.40q is not one of warp, mine, snapshot and revert", control)
	}
	if err != nil {
		return answer, err
	}
	status, err := c.Chain.Client().Status(r.Context())
	if err == nil {
		answer.Height, answer.Time = status.Height, int64(status.Time)
	}
	return answer, err
}

func (c *Controls) snapshot() (id int, err error) {
	if len(c.snapshots) == maxSnapshots {
		return 0, fmt.Errorf("a dev chain keeps at most %d snapshots; revert to one of them, or restart it", maxSnapshots)
	}
	taken, err := c.Chain.Snapshot()
	if err == nil {
		c.snapshots = append(c.snapshots, taken)
	}
	return len(c.snapshots), err
}

func (c *Controls) revert(id int) error {
	if id < 1 || id > len(c.snapshots) {
		return fmt.Errorf("there is no snapshot %d; the chain has %d, and 'quintet dev snapshot' takes one", id, len(c.snapshots))
	}
	if err := c.Chain.Revert(c.snapshots[id-1]); err != nil {
		return err
	}
	return c.Reverted()
}

// Ask works a control of the chain at an RPC URL.
func Ask(ctx context.Context, rpc, token, control string, request Request) (answer Answer, err error) {
	body, err := json.Marshal(request)
	if err != nil {
		return answer, err
	}
	post, err := http.NewRequestWithContext(ctx, http.MethodPost, rpc+Prefix+control, bytes.NewReader(body))
	if err != nil {
		return answer, err
	}
	post.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultClient.Do(post)
	if err != nil {
		return answer, err
	}
	defer response.Body.Close()
	if body, err = io.ReadAll(io.LimitReader(response.Body, maxBodyBytes)); err != nil {
		return answer, err
	}
	if response.StatusCode != http.StatusOK {
		return answer, errors.New(strings.TrimSpace(string(body)))
	}
	return answer, json.Unmarshal(body, &answer)
}
