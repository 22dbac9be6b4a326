package node

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"

	cmtconfig "github.com/cometbft/cometbft/config"
	"github.com/cometbft/cometbft/crypto"
	"github.com/cometbft/cometbft/crypto/ed25519"
	"github.com/cometbft/cometbft/p2p"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/custody/worker"
)

// Identity is what others need to know of a node.
type Identity struct {
	ChainID string `json:"chain_id"`
	NodeID  string `json:"node_id"`
	Peer    string `json:"peer"` // for another node's list of peers
	RPC     string `json:"rpc"`
	Genesis string `json:"genesis"` // the file's path
	// Member is what a proposal to admit the node needs; nil without an operator.
	Member *gov.Member `json:"member,omitempty"`
}

// ReadIdentity describes the node in a home.
func ReadIdentity(home string) (Identity, error) { return IdentityWith(home, contracts.Key{}) }

// IdentityWith lets an operator, unless zero, stand in for the one in the config.
func IdentityWith(home string, operator contracts.Key) (Identity, error) {
	config, err := ReadConfig(home)
	if err != nil {
		return Identity{}, err
	}
	doc, _, err := readGenesis(home)
	if err != nil {
		return Identity{}, err
	}
	key, err := p2p.LoadNodeKey(cmtconfig.DefaultConfig().SetRoot(home).NodeKeyFile())
	if err != nil {
		return Identity{}, err
	}
	id := string(key.ID())
	identity := Identity{ChainID: doc.ChainID, NodeID: id, Peer: id + "@" + config.P2P, RPC: config.RPCURL(), Genesis: GenesisFile(home)}
	if config.Operator = cmp.Or(operator, config.Operator); config.Operator == (contracts.Key{}) {
		return identity, nil
	}
	member, err := readMember(home, config)
	identity.Member = &member
	return identity, err
}

// readMember gathers the public halves of the keys in a home.
func readMember(home string, config Config) (gov.Member, error) {
	signer, err := loadSigner(cmtconfig.DefaultConfig().SetRoot(home))
	if err != nil {
		return gov.Member{}, err
	}
	member, err := newMember(config.Moniker, config.Operator, signer.Key.PubKey)
	if err != nil {
		return member, err
	}
	key, err := worker.LoadKey(CustodianKeyFile(home))
	if errors.Is(err, fs.ErrNotExist) {
		return member, nil
	} else if err != nil {
		return member, err
	}
	custodian, err := key.Public()
	member.Custodian = &custodian
	return member, err
}

// newMember names a member by its moniker, or if that says nothing, by its key.
func newMember(moniker string, operator contracts.Key, consensus crypto.PubKey) (gov.Member, error) {
	key, ok := consensus.(ed25519.PubKey)
	if !ok || len(key) != ed25519.PubKeySize {
		return gov.Member{}, fmt.Errorf("a member's consensus key must be ed25519, not %s", consensus.Type())
	}
	if moniker == "quintet" || contracts.CheckName(moniker) != nil {
		moniker = fmt.Sprintf("node-%x", key[:4])
	}
	return gov.Member{Name: moniker, Operator: operator, ConsensusKey: contracts.Key(key)}, nil
}
