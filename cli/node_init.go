package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/internal/node"
)

type nodeInitFlags struct {
	config       node.Config
	sync         node.StateSync
	chainID, out string
	genesis      string
	hosts, fund  []string
	operators    []string
}

func (c *cli) nodeInitCommand() *cobra.Command {
	f := nodeInitFlags{config: node.DefaultConfig()}
	cmd := &cobra.Command{
		Use:   "init",
		Short: "Create a new chain, the homes of a network, or a node that joins one",
		Example: "  quintet node init\n" +
			"  quintet node init --hosts a.example,b.example,c.example,d.example --out network\n" +
			"  quintet node init --genesis genesis.json --peers ID@a.example:26656",
		Args: argCount(0, 0),
		RunE: func(*cobra.Command, []string) error {
			if f.genesis != "" {
				return c.initFollower(f)
			}
			if len(f.config.Peers) > 0 || len(f.sync.RPC) > 0 {
				return errors.New("to join a chain, also give its --genesis")
			}
			return c.initChain(f)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.chainID, "chain-id", "", "id of a new chain (default: a random one)")
	flags.StringSliceVar(&f.fund, "fund", faucet.TestKeys, "keys or addresses that a new chain funds; missing keys are created in the home")
	flags.StringSliceVar(&f.hosts, "hosts", nil, "make one validator for each host or host:port")
	flags.StringSliceVar(&f.operators, "operator", nil, "the key or address that votes for each node; missing keys are created (default: operator0, …, or operator for a node that joins)")
	flags.StringVar(&f.config.Moniker, "name", f.config.Moniker, "the node's name, among peers and as a member")
	flags.StringVar(&f.out, "out", "", "folder for the hosts' homes")
	flags.StringVar(&f.genesis, "genesis", "", "join the chain with this genesis file")
	flags.StringSliceVar(&f.config.Peers, "peers", f.config.Peers, "nodes to connect to, as ID@host:port")
	flags.StringVar(&f.config.P2P, "p2p", f.config.P2P, "address to listen on for peers")
	flags.StringVar(&f.config.RPC, "rpc", f.config.RPC, "address to serve RPC on")
	flags.StringSliceVar(&f.config.CORSOrigins, "cors", nil, "web origins whose pages may call the RPC, such as https://app.example, or *")
	flags.StringVar(&f.config.Metrics, "metrics", "", "address to serve Prometheus metrics on")
	flags.StringVar(&f.config.Pprof, "pprof", "", "address to serve Go's CPU and memory profiles on")
	flags.Int64Var(&f.config.SnapshotInterval, "snapshot-interval", f.config.SnapshotInterval, "blocks between snapshots; 0 takes none")
	flags.StringSliceVar(&f.sync.RPC, "sync-from", nil, "join from a snapshot, with headers from these RPC URLs")
	flags.Int64Var(&f.sync.TrustHeight, "sync-height", 0, "height of a block that you trust, no later than the newest snapshot")
	flags.StringVar(&f.sync.TrustHash, "sync-hash", "", "hash of that block")
	cmd.MarkFlagsRequiredTogether("hosts", "out")
	cmd.MarkFlagsRequiredTogether("sync-from", "sync-height", "sync-hash")
	for _, other := range []string{"hosts", "fund", "chain-id"} {
		cmd.MarkFlagsMutuallyExclusive("genesis", other)
	}
	cmd.MarkFlagsMutuallyExclusive("hosts", "p2p")
	cmd.MarkFlagsMutuallyExclusive("hosts", "name")
	return cmd
}

func (c *cli) initFollower(f nodeInitFlags) error {
	genesis, err := c.readText(f.genesis)
	if err != nil {
		return err
	}
	if len(f.sync.RPC) > 0 {
		f.config.StateSync = &f.sync
	}
	upgrade, err := os.ReadFile(filepath.Join(filepath.Dir(c.path(f.genesis)), node.UpgradeFileName))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if len(f.operators) > 1 {
		return errors.New("a node has one --operator")
	}
	operator := append(f.operators, "operator")[0]
	if f.config.Operator, err = contracts.ParseKey(operator); err != nil {
		address, err := faucet.Resolve(c.home, operator)
		if err != nil {
			return err
		}
		f.config.Operator = address.Identity()
	}
	if err := node.InitFollower(c.home, []byte(genesis), upgrade, f.config); err != nil {
		return err
	}
	return c.printNode(f.config.Operator)
}

func (c *cli) initChain(f nodeInitFlags) error {
	members := []node.Member{{Home: c.home, Config: f.config, Address: f.config.P2P}}
	if len(f.hosts) > 0 {
		var err error
		if members, err = node.MembersOnHosts(c.path(f.out), f.hosts, f.config); err != nil {
			return err
		}
	}
	genesis, err := faucet.Genesis(c.home, f.fund)
	if err != nil {
		return err
	}
	if f.operators == nil {
		f.operators = faucet.Operators(len(members))
	} else if len(f.operators) != len(members) {
		return fmt.Errorf("give one --operator for each of the %d validators, not %d", len(members), len(f.operators))
	}
	operators, err := faucet.Fund(c.home, &genesis, f.operators)
	if err != nil {
		return err
	}
	for i, operator := range operators {
		members[i].Config.Operator = operator.Identity()
	}
	node.Host(&genesis, c.extra)
	result := struct {
		ChainID string   `json:"chain_id"`
		Homes   []string `json:"homes"`
	}{ChainID: cmp.Or(f.chainID, node.NewChainID())}
	if err := node.InitNetwork(result.ChainID, genesis, members); err != nil {
		return err
	}
	if len(f.hosts) == 0 {
		return c.printNode(operators[0].Identity())
	}
	for _, member := range members {
		result.Homes = append(result.Homes, member.Home)
	}
	return c.print(result, func(w io.Writer) {
		fmt.Fprintf(w, "Created chain %s. Move each home to its host and run 'quintet node start' there:\n", result.ChainID)
		for _, member := range members {
			fmt.Fprintf(w, "  %s  %s\n", member.Home, member.Address)
		}
	})
}
