package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/node"
)

type proposeFlags struct {
	set, genesis []string
	upgrade      gov.Upgrade
	add, remove  string
	strand       bool
}

func (c *cli) govProposeCommand() *cobra.Command {
	var f proposeFlags
	cmd := &cobra.Command{
		Use:   "propose (--set NAME=VALUE... | --protocol N --at HEIGHT | --add-member FILE | --remove-member OPERATOR) --from KEY",
		Short: "Propose a change, and vote for it",
		Example: "  quintet gov propose --set gas_per_coin=200000 --set prices.vil.mul.per_unit=12 --from operator0\n" +
			"  quintet gov propose --add-member member.json --from operator0\n" +
			"  quintet gov propose --remove-member operator3 --from operator0",
		Args: argCount(0, 0),
	}
	submit, flags := addSubmitFlags(cmd), cmd.Flags()
	flags.StringArrayVar(&f.set, "set", nil, "`NAME=VALUE`: a parameter such as block_gas, prices.OPERATION.base or .per_unit, or contracts=A,B,…")
	flags.StringArrayVar(&f.genesis, "genesis", nil, "`CONTRACT=FILE`: JSON for the initializer of a contract that is hosted for the first time")
	flags.Uint64Var(&f.upgrade.Protocol, "protocol", 0, "the next protocol version; the current one cancels a scheduled upgrade")
	flags.Int64Var(&f.upgrade.Height, "at", 0, "the first block under that version")
	flags.StringVar(&f.add, "add-member", "", "admit the node whose 'quintet node show --json' is in `FILE`")
	flags.StringVar(&f.remove, "remove-member", "", "remove the member with this operator key, or this name")
	flags.BoolVar(&f.strand, "strand-datasets", false, "remove it even if a dataset is left with too few custodians")
	cmd.MarkFlagsOneRequired("set", "protocol", "add-member", "remove-member")
	cmd.MarkFlagsMutuallyExclusive("set", "protocol", "add-member", "remove-member")
	cmd.MarkFlagsRequiredTogether("protocol", "at")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		rpc, council, err := c.council(cmd.Context())
		if err != nil {
			return err
		}
		status, err := rpc.Status(cmd.Context())
		if err != nil {
			return err
		}
		change := gov.Change{StrandDatasets: f.strand}
		switch {
		case flags.Changed("protocol"):
			change.Upgrade = &f.upgrade
		case flags.Changed("add-member"):
			change.AddMember, err = c.readMember(f.add, status.ChainID)
		case flags.Changed("remove-member"):
			change.RemoveMember, err = c.findOperator(f.remove, council)
		}
		if err = errors.Join(err, readSettings(&change, f.set), c.readInitializers(&change, f.genesis)); err != nil {
			return err
		}
		call, err := gov.Propose(change)
		if err != nil {
			return err
		}
		c.warnOfChange(change, council)
		for _, hosted := range status.Params.Contracts {
			if change.Contracts != nil && !slices.Contains(change.Contracts, hosted) {
				c.warnf("the list leaves out %s, whose state and funds would be out of reach until it is hosted again", hosted)
			}
		}
		if err = c.submitBallot(cmd.Context(), rpc, council, submit, call); errors.Is(err, gov.ErrWouldStrand) && change.RemoveMember != nil {
			return fmt.Errorf("%w (--strand-datasets)", err)
		}
		return err
	}
	return cmd
}

func readSettings(change *gov.Change, assignments []string) error {
	change.Set = map[string]string{}
	for _, assignment := range assignments {
		name, value, ok := strings.Cut(assignment, "=")
		name, value = strings.TrimPrefix(strings.TrimSpace(name), "params."), strings.TrimSpace(value)
		_, repeated := change.Set[name]
		switch {
		case !ok:
			return usageError(fmt.Errorf("--set %.80q is not NAME=VALUE", assignment))
		case repeated || name == "contracts" && change.Contracts != nil:
			return usageError(fmt.Errorf("--set names %s twice", name))
		case name == "contracts":
			change.Contracts = strings.FieldsFunc(value, func(r rune) bool { return strings.ContainsRune(`, []"`, r) })
		default:
			change.Set[name] = strings.ReplaceAll(value, "_", "")
		}
	}
	return nil
}

func (c *cli) readInitializers(change *gov.Change, assignments []string) error {
	change.Genesis = map[string]json.RawMessage{}
	for _, assignment := range assignments {
		contract, path, ok := strings.Cut(assignment, "=")
		if !ok {
			return usageError(fmt.Errorf("--genesis %.80q is not CONTRACT=FILE", assignment))
		}
		text, err := c.readText(path)
		if err != nil {
			return err
		}
		if !json.Valid([]byte(text)) {
			return fmt.Errorf("%s is not JSON", path)
		}
		change.Genesis[contract] = json.RawMessage(text)
	}
	return nil
}

// readMember takes the output of 'node show --json', or only its member.
func (c *cli) readMember(path, chainID string) (*gov.Member, error) {
	text, err := c.readText(path)
	if err != nil {
		return nil, err
	}
	var file struct {
		node.Identity
		bareMember
	}
	switch err := json.Unmarshal([]byte(text), &file); {
	case err != nil:
		return nil, fmt.Errorf("%s is not the output of 'quintet node show --json': %w", path, err)
	case file.ChainID != "" && file.ChainID != chainID:
		return nil, fmt.Errorf("%s is of a node on the chain %.80q, and this is %q", path, file.ChainID, chainID)
	case file.Member != nil:
		return file.Member, nil
	case file.Operator == contracts.Key{}:
		return nil, fmt.Errorf("%s names no operator; write it with 'quintet node show --json --operator KEY'", path)
	}
	return &file.bareMember, nil
}

type bareMember = gov.Member

// findOperator reads a key, or the name of a member if no key is called that.
func (c *cli) findOperator(text string, council *gov.Council) (*contracts.Key, error) {
	key, err := c.identity(text)
	if err == nil {
		return &key, nil
	}
	named := slices.DeleteFunc(slices.Clone(council.Members), func(member gov.Member) bool { return member.Name != text })
	if len(named) != 1 {
		return nil, fmt.Errorf("%.80q is not a key, and %d members have that name; see 'quintet gov members'", text, len(named))
	}
	return &named[0].Operator, nil
}

// warnOfChange says when a change leaves no validator to spare.
func (c *cli) warnOfChange(change gov.Change, council *gov.Council) {
	switch size := len(council.Members); {
	case change.AddMember != nil && size+1 < 4:
		c.warnf("with %d validators every one must sign, so the chain stops unless the node of %s is running and in sync", size+1, change.AddMember.Name)
	case change.RemoveMember != nil && size == 4:
		c.warnf("with 3 validators every one must sign, so the chain stops whenever one does")
	}
}
