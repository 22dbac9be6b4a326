package cli

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/big"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	cmtjson "github.com/cometbft/cometbft/libs/json"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/testnet"
)

func datasetMust[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// datasetLiar puts a validator that changes the records under a prefix first in
// the home's testnet, until the test ends.
func datasetLiar(t *testing.T, home, prefix string, change func(record []byte) []byte) (url string) {
	honest := datasetMust(testnet.ReadInfo(home))
	key := hex.EncodeToString(contracts.StorageKey(dataset.Name, prefix))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		request := datasetMust(io.ReadAll(r.Body))
		upstream := datasetMust(http.Post(honest.RPC[0], "application/json", bytes.NewReader(request))) //nolint:bodyclose // closed below
		defer upstream.Body.Close()
		answer := datasetMust(io.ReadAll(upstream.Body))
		if bytes.Contains(bytes.ToLower(request), []byte(key)) {
			var response rpctypes.RPCResponse
			var result coretypes.ResultABCIQuery
			if err := errors.Join(json.Unmarshal(answer, &response), cmtjson.Unmarshal(response.Result, &result)); err != nil {
				t.Error(err)
			}
			result.Response.Value = change(result.Response.Value)
			response.Result = datasetMust(cmtjson.Marshal(result))
			answer = datasetMust(json.Marshal(response))
		}
		_, _ = w.Write(answer)
	}))
	t.Cleanup(server.Close)
	list := func(info testnet.Info) {
		if err := os.WriteFile(filepath.Join(home, "testnet.json"), datasetMust(json.Marshal(info)), 0o600); err != nil {
			t.Error(err)
		}
	}
	list(testnet.Info{ChainID: honest.ChainID, RPC: []string{server.URL}})
	t.Cleanup(func() { list(honest) })
	return server.URL
}

// datasetTestLies needs the dataset cli-orders, its file and an answered job of bob's.
func datasetTestLies(t *testing.T, home, file string, job uint64) {
	info := datasetMust(testnet.ReadInfo(home))
	trust := client.Trust{Genesis: datasetMust(os.ReadFile(testnet.GenesisFile(home)))}
	node := datasetMust(client.New(info.RPC[0], client.WithTrust(trust)))
	if missing, err := node.MissingChunks(t.Context(), "cli-orders"); err != nil || len(missing) > 0 {
		t.Errorf("a verifying client could not resume: %v, %v", missing, err)
	}
	if kept := datasetMust(filepath.Glob(filepath.Join(home, "trust", "*.json"))); len(kept) == 0 {
		t.Error("the commands verified unasked, and kept no header in the home")
	}
	buyer := datasetMust(node.Job(t.Context(), job)).SealingKey
	forged := datasetMust(threshold.SealOutcomes(buyer, info.ChainID, job, 0, []fhe.Outcome{{Value: big.NewInt(99)}}))
	for _, lie := range []struct {
		name, prefix string
		change       func(record []byte) []byte
		command      []string
		believed     string // what the command prints if it has to believe the liar
	}{
		{"custodians", "params", func(r []byte) []byte { r[len(r)-40] ^= 1; return r },
			append(strings.Fields("dataset publish --name cli-lies --from alice --columns shop --dry-run"), file), "gas"},
		{"schema", "schema/", func(r []byte) []byte { return bytes.Replace(r, []byte("north"), []byte("other"), 1) },
			strings.Fields(`job open cli-orders --from alice --buyer bob --op count --where shop=="other" --dry-run`), "gas"},
		{"answer", "report/", func(r []byte) []byte { return append(r[:1], forged...) },
			strings.Fields(fmt.Sprint("job result --from bob ", job)), "9.9"},
	} {
		t.Run("a validator lies about the "+lie.name, func(t *testing.T) {
			liar := datasetLiar(t, home, lie.prefix, lie.change)
			quintetFails(t, client.ErrUnverified.Error(), append(lie.command, "--home", home)...)
			out := quintet(t, append(lie.command, "--home", home, "--node", liar)...)
			if !strings.Contains(out.stdout, lie.believed) || !strings.Contains(out.stderr, "without --verify") {
				t.Errorf("with --node: %+v", out)
			}
		})
	}
}
