package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/governance"
	"github.com/quintet-chain/quintet/wallet"
)

func (c *cli) govCommand() *cobra.Command {
	return group("gov", "Vote on a chain's parameters, validators and protocol",
		"  quintet gov propose --set gas_per_coin=200000 --from operator0\n  quintet gov vote 1 --from operator1\n  quintet gov show 1",
		c.govProposeCommand(), c.govVoteCommand(), c.govShowCommand(), c.govListCommand(), c.govMembersCommand())
}

// council connects, and names the way out if the chain has no governance yet.
func (c *cli) council(ctx context.Context) (*client.Client, *gov.Council, error) {
	node, err := c.client(ctx)
	if err != nil {
		return nil, nil, err
	}
	council, err := node.Council(ctx)
	if errors.Is(err, contracts.ErrUnknownContract) {
		err = fmt.Errorf("%w; if it runs protocol 1, see 'quintet testnet --upgrade' or 'quintet node upgrade'", gov.ErrNoGovernance)
	}
	return node, council, err
}

func parseProposalID(text string) (uint64, error) {
	id, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, usageError(fmt.Errorf("%.40q is not the number of a proposal; see 'quintet gov list'", text))
	}
	return id, nil
}

// tally is how a vote is going.
type tally struct {
	VoteCount   int `json:"vote_count"` // of current members
	VotesNeeded int `json:"votes_needed"`
}

func tallyOf(proposal *gov.Proposal, council *gov.Council) tally {
	return tally{council.CountVotes(proposal.Votes), council.VotesNeeded()}
}

// standing is a proposal's state, with its tally while it is open.
func standing(proposal *gov.Proposal, council *gov.Council) string {
	if proposal.State != gov.Open {
		return string(proposal.State)
	}
	votes := tallyOf(proposal, council)
	return fmt.Sprintf("open, with %d of the %d votes needed", votes.VoteCount, votes.VotesNeeded)
}

// submitBallot sends a proposal or a vote, and reports where the proposal stands.
func (c *cli) submitBallot(ctx context.Context, node *client.Client, council *gov.Council, flags *submitFlags, call contracts.Call) error {
	err := c.submit(ctx, flags, wallet.Request{Calls: []contracts.Call{call}}, func(receipt *client.Receipt) (report, error) {
		id, err := gov.ReturnedID(receipt.Returns[0])
		if err != nil || flags.dryRun {
			return report{}, err
		}
		proposal, err := node.Proposal(ctx, id)
		if err != nil {
			return report{}, err
		}
		result := struct {
			ID    uint64    `json:"proposal"`
			State gov.State `json:"state"`
			tally
		}{id, proposal.State, tallyOf(proposal, council)}
		return report{fields: result, human: func(w io.Writer) {
			fmt.Fprintf(w, "proposal  %d\nstate     %s\n", id, standing(proposal, council))
		}}, nil
	})
	if errors.Is(err, gov.ErrNotMember) {
		return fmt.Errorf("%w; see 'quintet gov members'", err)
	}
	return err
}

func (c *cli) govVoteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "vote ID --from KEY", Short: "Vote for a proposal; to be against it, do not vote",
		Example: "  quintet gov vote 1 --from operator1", Args: argCount(1, 1),
	}
	flags := addSubmitFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		id, err := parseProposalID(args[0])
		if err != nil {
			return err
		}
		node, council, err := c.council(cmd.Context())
		if err != nil {
			return err
		}
		if proposal, err := node.Proposal(cmd.Context(), id); err == nil {
			c.warnOfChange(proposal.Change, council)
		}
		return c.submitBallot(cmd.Context(), node, council, flags, gov.Vote(id))
	}
	return cmd
}

type proposalView struct {
	gov.Proposal
	tally
}

func viewProposal(proposal gov.Proposal, council *gov.Council) proposalView {
	return proposalView{proposal, tallyOf(&proposal, council)}
}

func (c *cli) govShowCommand() *cobra.Command {
	return &cobra.Command{
		Use: "show ID", Short: "Print a proposal and its votes", Example: "  quintet gov show 1", Args: argCount(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			id, err := parseProposalID(args[0])
			if err != nil {
				return err
			}
			node, council, err := c.council(cmd.Context())
			if err != nil {
				return err
			}
			proposal, err := node.Proposal(cmd.Context(), id)
			if err != nil {
				return err
			}
			return c.print(viewProposal(*proposal, council), func(w io.Writer) { c.printProposal(w, proposal, council) })
		},
	}
}

func (c *cli) printProposal(w io.Writer, proposal *gov.Proposal, council *gov.Council) {
	printAligned(w, func(w io.Writer) {
		fmt.Fprintf(w, "Proposal\t%d\nState\t%s\n", proposal.ID, standing(proposal, council))
		for _, detail := range governance.Details(proposal.Change) {
			fmt.Fprintf(w, "%s\t%s\n", detail.Label, detail.Text)
		}
		for _, voter := range proposal.Votes {
			fmt.Fprintf(w, "Vote\t%s\n", council.NameOf(voter))
		}
		if proposal.State == gov.Open {
			fmt.Fprintf(w, "Expires\t%s\n", time.Unix(int64(proposal.Expires), 0).UTC().Format(time.RFC3339))
		} else {
			fmt.Fprintf(w, "Ended\tin block %d %s\n", proposal.EndHeight, proposal.Cause)
		}
	})
}

func (c *cli) govListCommand() *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the proposals", Example: "  quintet gov list", Args: argCount(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			node, council, err := c.council(cmd.Context())
			if err != nil {
				return err
			}
			proposals, err := node.Proposals(cmd.Context())
			if err != nil {
				return err
			}
			result := struct {
				Proposals []proposalView `json:"proposals"`
			}{[]proposalView{}}
			for _, proposal := range proposals {
				result.Proposals = append(result.Proposals, viewProposal(proposal, council))
			}
			return c.print(result, func(w io.Writer) {
				if len(proposals) == 0 {
					fmt.Fprintln(w, "No proposals. Make one with 'quintet gov propose'.")
				}
				printAligned(w, func(w io.Writer) {
					for _, proposal := range proposals {
						fmt.Fprintf(w, "%d\t%s\t%s\n", proposal.ID, standing(&proposal, council), proposal.Change)
					}
				})
			})
		},
	}
}

func (c *cli) govMembersCommand() *cobra.Command {
	return &cobra.Command{
		Use: "members", Short: "List the validators and the keys that vote for them", Example: "  quintet gov members", Args: argCount(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, council, err := c.council(cmd.Context())
			if err != nil {
				return err
			}
			result := struct {
				Members     []gov.Member `json:"members"`
				VotesNeeded int          `json:"votes_needed"`
				Upgrade     *gov.Upgrade `json:"upgrade,omitempty"`
			}{council.Members, council.VotesNeeded(), council.Upgrade}
			return c.print(result, func(w io.Writer) {
				c.printMembers(w, council.Members)
				fmt.Fprintf(w, "A proposal needs %d of %d votes.\n", result.VotesNeeded, len(council.Members))
				if upgrade := council.Upgrade; upgrade != nil {
					fmt.Fprintf(w, "Protocol %d starts at block %d.\n", upgrade.Protocol, upgrade.Height)
				}
			})
		},
	}
}

func (c *cli) printMembers(w io.Writer, members []gov.Member) {
	keyNames := map[contracts.Key]string{}
	if ring, err := c.keyring(); err == nil {
		keys, _ := ring.List() // names are only a convenience
		for _, key := range keys {
			keyNames[key.Address.Identity()] = key.Name
		}
	}
	printAligned(w, func(w io.Writer) {
		fmt.Fprintln(w, "NAME\tOPERATOR\tCUSTODIAN\tYOUR KEY")
		for _, member := range members {
			fmt.Fprintf(w, "%s\t%s\t%t\t%s\n", member.Name, member.Operator, member.Custodian != nil, keyNames[member.Operator])
		}
	})
}
