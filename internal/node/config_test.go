package node

import (
	"errors"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/zkvm"
)

func TestABadConfigIsRefusedByCause(t *testing.T) {
	for text, want := range map[string]string{
		`{"version": 2, "later": 1}`:                         "format version 2",
		"{\n\"rpc\": }":                                      "2",
		`{"keep_block": 1}`:                                  `"keep_block"`,
		`{"rpc": "26657"}`:                                   "not host:port",
		`{"cache_mib": -1}`:                                  "cache_mib is -1",
		`{"cache_mib": 1000000000}`:                          "from 0 to 262144",
		`{"pprof": "6060"}`:                                  "not host:port",
		`{"peers": ["a.example:26656"]}`:                     "not ID@host:port",
		`{"keep_heights": -1}`:                               "negative",
		`{"keep_blocks": 19999}`:                             "twice snapshot_interval",
		`{"state_sync": {"rpc": ["http://a:1"]}}`:            "trusted height",
		`{"cors_origins": ["localhost:5173"]}`:               "scheme://host",
		`{"cors_origins": ["https://a.example/"]}`:           "final slash",
		`{"cors_origins": ["https://*.*.example"]}`:          "at most one *",
		`{"log_level": "loud"}`:                              `"loud"`,
		`{"peers": ["` + strings.Repeat("z", 40) + `@a:1"]}`: "not ID@host:port",
		`{"state_sync": {"rpc": ["http://a:1"], "trust_height": 1, "trust_hash": "` + strings.Repeat("z", 64) + `"}}`: "hexadecimal",
	} {
		if _, err := parseConfig([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestTheApplicationJudgesEverySizeThatParametersCanAllow(t *testing.T) {
	n := startFirst(t, 1, loopbackConfig())
	if err := n.Submit(t.Context(), make([]byte, zkvm.MaxTxBytes)); !errors.Is(err, api.ErrTxTooLarge) {
		t.Errorf("got %v", err)
	}
}
