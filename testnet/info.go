package testnet

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cometbft/cometbft/libs/tempfile"
)

// Info is a running testnet's testnet.json.
type Info struct {
	ChainID  string   `json:"chain_id"`
	RPC      []string `json:"rpc"`
	PIDs     []int    `json:"pids"` // in the order of RPC; zero for a stopped validator
	Explorer string   `json:"explorer"`
	// Dev marks a dev chain, whose controls take the wallet API's token.
	Dev bool `json:"dev,omitempty"`
	// WalletAPI is a URL without /v1, and WalletToken the path of a file that holds
	// a token for all the home's keys.
	WalletAPI   string `json:"wallet_api"`
	WalletToken string `json:"wallet_token"`
}

func infoFile(home string) string { return filepath.Join(home, "testnet.json") }

// ReadInfo describes the testnet that runs in a home. If none does, the error
// wraps [fs.ErrNotExist].
func ReadInfo(home string) (Info, error) {
	var info Info
	data, err := os.ReadFile(infoFile(home))
	if err != nil {
		return info, err
	}
	if err := json.Unmarshal(data, &info); err != nil || len(info.RPC) == 0 {
		return info, fmt.Errorf("%s is damaged; restart the testnet", infoFile(home))
	}
	return info, nil
}

// Info describes the network as it is now.
func (n *Network) Info() Info {
	n.mu.Lock()
	defer n.mu.Unlock()
	info := Info{ChainID: n.ChainID, RPC: n.RPC, PIDs: make([]int, len(n.nodes)), Explorer: "http://" + n.web.Addr().String()}
	if n.dev != nil {
		info.PIDs, info.Dev = []int{os.Getpid()}, true
	}
	info.WalletAPI, info.WalletToken = n.walletAPI.URL, n.walletToken
	for i, v := range n.nodes {
		if v.running() {
			info.PIDs[i] = v.pid
		}
	}
	return info
}

func (n *Network) writeInfo() error {
	data, err := json.MarshalIndent(n.Info(), "", "  ")
	if err != nil {
		return err
	}
	return tempfile.WriteFileAtomic(infoFile(n.config.Home), append(data, '\n'), 0o644)
}

func (n *Network) removeInfo() error {
	if err := os.Remove(infoFile(n.config.Home)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
