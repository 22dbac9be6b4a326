package node

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	cmtconfig "github.com/cometbft/cometbft/config"

	"github.com/quintet-chain/quintet/abci"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/privatefile"
	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/zkvm"
)

const configVersion = 1

// Config is a node's config/node.json. CometBFT's settings follow from it, and
// leave room for whatever the chain's parameters may be.
type Config struct {
	Version int    `json:"version"`
	Moniker string `json:"moniker"`
	// Operator is the key that votes for this node if it becomes a member.
	Operator contracts.Key `json:"operator,omitzero"`
	// Addresses are host:port. An empty Metrics serves none.
	P2P     string `json:"p2p"`
	RPC     string `json:"rpc"`
	Metrics string `json:"metrics"`
	// Pprof is where Go's profiles are served, and CORSOrigins are the web origins
	// whose pages may call the RPC. They are left out of the file when empty, as
	// older releases refuse a field they do not know.
	Pprof       string   `json:"pprof,omitempty"`
	CORSOrigins []string `json:"cors_origins,omitempty"`
	// Peers are ID@host:port.
	Peers []string `json:"peers"`
	// KeepHeights and KeepBlocks bound past state and past blocks; zero keeps all.
	KeepHeights      int64 `json:"keep_heights"`
	KeepBlocks       int64 `json:"keep_blocks"`
	SnapshotInterval int64 `json:"snapshot_interval"`
	// CacheMiB bounds the state tree in memory; zero goes by the machine's memory.
	CacheMiB int `json:"cache_mib,omitempty"`
	// StateSync, if set, lets an empty node start from a snapshot.
	StateSync *StateSync `json:"state_sync,omitempty"`
	LogLevel  slog.Level `json:"log_level"`
}

// StateSync names a block to trust and the servers that prove later ones.
type StateSync struct {
	RPC         []string `json:"rpc"`
	TrustHeight int64    `json:"trust_height"`
	TrustHash   string   `json:"trust_hash"`
}

// DefaultConfig returns a config with RPC and P2P on loopback.
func DefaultConfig() Config {
	return Config{
		Version: configVersion, Moniker: "quintet", P2P: "127.0.0.1:26656", RPC: "127.0.0.1:26657",
		Peers: []string{}, KeepHeights: 100_000, SnapshotInterval: 10_000,
	}
}

func configFile(home string) string { return filepath.Join(home, "config", "node.json") }

// GenesisFile returns the path of a node's genesis.
func GenesisFile(home string) string { return filepath.Join(home, "config", "genesis.json") }

// ReadConfig reads and checks a node's config.
func ReadConfig(home string) (Config, error) {
	path := configFile(home)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Config{}, fmt.Errorf("%s holds no node; create one with 'quintet node init'", home)
	} else if err != nil {
		return Config{}, err
	}
	config, err := parseConfig(data)
	if err != nil {
		return Config{}, fmt.Errorf("%s: %w", path, err)
	}
	return config, nil
}

// decodeStrictly refuses unknown fields, but fills in the rest, so that the caller
// can blame a newer format version first.
func decodeStrictly[T any](data []byte, into *T) error {
	text, err := source.Decode(data)
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(into)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return source.Errorf(err, text, int(syntax.Offset)-1, "%v", err)
	}
	return err
}

func parseConfig(data []byte) (Config, error) {
	config := DefaultConfig()
	err := decodeStrictly(data, &config)
	if config.Version != configVersion {
		return Config{}, fmt.Errorf("it has format version %d and this release reads version %d; upgrade quintet", config.Version, configVersion)
	}
	if err != nil {
		return Config{}, err
	}
	return config, config.check()
}

// originForm is what a browser sends as Origin; anything else would never match.
var originForm = regexp.MustCompile(`^(\*|[a-zA-Z][a-zA-Z0-9+.-]*://[a-zA-Z0-9*._:\[\]-]+)$`)

func (c Config) check() error {
	for _, address := range c.listeners() {
		if _, _, err := net.SplitHostPort(address); err != nil {
			return fmt.Errorf("%q is not host:port", address)
		}
	}
	for _, peer := range c.Peers {
		id, address, _ := strings.Cut(peer, "@")
		if _, _, err := net.SplitHostPort(address); err != nil || !isHex(id, 40) {
			return fmt.Errorf("peer %q is not ID@host:port; 'quintet node show' prints it on that node", peer)
		}
	}
	for _, origin := range c.CORSOrigins {
		if !originForm.MatchString(origin) || strings.Count(origin, "*") > 1 {
			return fmt.Errorf("CORS origin %q is not * or scheme://host[:port], with no path or final slash and at most one *, as in http://localhost:5173", origin)
		}
	}
	if c.KeepHeights < 0 || c.KeepBlocks < 0 || c.SnapshotInterval < 0 {
		return errors.New("keep_heights, keep_blocks and snapshot_interval cannot be negative")
	}
	if c.CacheMiB < 0 || c.CacheMiB > maxCacheMiB {
		return fmt.Errorf("cache_mib is %d, and must be from 0 to %d", c.CacheMiB, maxCacheMiB)
	}
	if c.KeepBlocks > 0 && c.KeepBlocks < 2*c.SnapshotInterval {
		return errors.New("keep_blocks must be at least twice snapshot_interval, or nodes could not join from the snapshots")
	}
	if s := c.StateSync; s != nil && (len(s.RPC) == 0 || s.TrustHeight <= 0 || !isHex(s.TrustHash, 64)) {
		return errors.New("state sync needs an RPC server, a trusted height and that block's hash of 64 hexadecimal digits")
	}
	return nil
}

func isHex(text string, digits int) bool {
	_, err := hex.DecodeString(text)
	return err == nil && len(text) == digits
}

func (c Config) listeners() []string {
	optional := slices.DeleteFunc([]string{c.Metrics, c.Pprof}, func(address string) bool { return address == "" })
	return append([]string{c.P2P, c.RPC}, optional...)
}

// Write saves the config in a node's home.
func (c Config) Write(home string) error {
	if err := c.check(); err != nil {
		return err
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(c); err != nil {
		return err
	}
	return privatefile.Replace(configFile(home), text.Bytes())
}

// RPCURL returns the URL at which this machine reaches the node's RPC.
func (c Config) RPCURL() string {
	host, port, _ := net.SplitHostPort(c.RPC)
	if ip := net.ParseIP(host); host == "" || ip != nil && ip.IsUnspecified() {
		host = "127.0.0.1"
	}
	return "http://" + net.JoinHostPort(host, port)
}

func (c Config) comet(home string) *cmtconfig.Config {
	config := cmtconfig.DefaultConfig().SetRoot(home)
	config.Moniker = c.Moniker

	config.RPC.ListenAddress = "tcp://" + c.RPC

	config.P2P.ListenAddress = "tcp://" + c.P2P
	config.P2P.PexReactor = false // a node talks to the peers that it was given, and to those that call
	config.P2P.AllowDuplicateIP, config.P2P.AddrBookStrict = true, false
	config.P2P.SendRate, config.P2P.RecvRate = 200<<20, 200<<20
	config.P2P.MaxPacketMsgPayloadSize = 32 << 10
	config.P2P.FlushThrottleTimeout = 5 * time.Millisecond

	config.Mempool.Size, config.Mempool.MaxTxsBytes = 2*abci.MaxPoolTxs, 4*abci.MaxPoolBytes
	config.Mempool.CacheSize = 4 * abci.MaxPoolTxs
	// The application applies max_tx_bytes as it stands, and refuses with a code.
	config.Mempool.MaxTxBytes = zkvm.MaxTxBytes + 1<<12

	// A block comes when there is work, and once a second to keep the time fresh.
	config.Consensus.CreateEmptyBlocks = false
	config.Consensus.CreateEmptyBlocksInterval = time.Second
	config.Consensus.TimeoutCommit = 100 * time.Millisecond
	config.Consensus.TimeoutPropose = 2500 * time.Millisecond
	config.Consensus.TimeoutPrevote, config.Consensus.TimeoutPrecommit = 300*time.Millisecond, 300*time.Millisecond
	config.Consensus.PeerGossipSleepDuration = 20 * time.Millisecond

	config.Instrumentation.Prometheus = false
	if s := c.StateSync; s != nil {
		config.StateSync.Enable = true
		config.StateSync.RPCServers = s.RPC
		if len(s.RPC) == 1 {
			config.StateSync.RPCServers = []string{s.RPC[0], s.RPC[0]} // CometBFT insists on a witness
		}
		config.StateSync.TrustHeight, config.StateSync.TrustHash = s.TrustHeight, s.TrustHash
		config.StateSync.DiscoveryTime = 5 * time.Second
	}
	return config
}
