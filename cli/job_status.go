package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/action"
	"github.com/quintet-chain/quintet/internal/input/jobspec"
	"github.com/quintet-chain/quintet/wallet"
)

func (c *cli) jobListCommand() *cobra.Command {
	var limit int
	var before uint64
	var pending string
	cmd := &cobra.Command{
		Use: "list", Short: "List the latest jobs", Example: "  quintet job list --limit 5", Args: argCount(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			node, err := c.client(cmd.Context())
			if err != nil {
				return err
			}
			var jobs []*dataset.Job
			if pending != "" {
				jobs, err = jobsPending(cmd.Context(), node, pending, limit)
			} else {
				jobs, err = node.Jobs(cmd.Context(), before, limit)
			}
			if err != nil {
				return err
			}
			return c.print(map[string][]*dataset.Job{"jobs": jobs}, func(w io.Writer) {
				printAligned(w, func(w io.Writer) {
					fmt.Fprintln(w, "JOB\tDATASET\tOP\tSTATE\tBUYER\tPRICE")
					for _, job := range jobs {
						fmt.Fprintf(w, "%d\t%s\t%s\t%s\t%s\t%d\n", job.ID, job.Dataset, job.Spec.Op, jobState(job), c.datasetKeyName(job.Buyer), job.Price)
					}
				})
			})
		},
	}
	cmd.Flags().IntVar(&limit, "limit", 20, "how many to list")
	cmd.Flags().Uint64Var(&before, "before", 0, "list jobs older than this one")
	cmd.Flags().StringVar(&pending, "pending", "", "list the jobs on `DATASET` that wait for review, oldest first")
	cmd.MarkFlagsMutuallyExclusive("pending", "before")
	return cmd
}

func jobsPending(ctx context.Context, node *client.Client, name string, limit int) ([]*dataset.Job, error) {
	jobs := []*dataset.Job{}
	for after := uint64(0); len(jobs) < limit; {
		ids, more, err := node.PendingJobs(ctx, name, after)
		if err != nil {
			return nil, err
		}
		for _, after = range ids[:min(len(ids), limit-len(jobs))] {
			job, err := node.Job(ctx, after)
			if err != nil {
				return nil, err
			}
			jobs = append(jobs, job)
		}
		if !more || len(ids) == 0 {
			break
		}
	}
	return jobs, nil
}

func (c *cli) jobStatusCommand() *cobra.Command {
	return &cobra.Command{
		Use: "status ID", Short: "Show what a job asks and how far it is", Example: "  quintet job status 1", Args: argCount(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			node, job, err := c.jobFind(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			d, err := node.DatasetReader(cmd.Context()).DatasetByID(job.DatasetID)
			if err != nil {
				return err
			}
			where, err := filtervm.Decompile(job.Spec.Filter, d.Schema)
			if err != nil {
				return err
			}
			return c.print(job, func(w io.Writer) {
				fmt.Fprintf(w, "job       %d on %s, for %s\n", job.ID, job.Dataset, c.datasetKeyName(job.Buyer))
				fmt.Fprintf(w, "asks      %s\nwhere     %s\n", jobQuestion(job.Spec, d.Schema), cmp.Or(where, "every row"))
				fmt.Fprintf(w, "job gas   %d\nstate     %s\n", job.Gas, jobState(job))
				if job.Price > 0 {
					fmt.Fprintf(w, "price     %s\n", jobPrice(job))
				}
				if job.State == dataset.Running {
					fmt.Fprintf(w, "reported  custodians %v\n", job.Reported(job.Step()))
				}
				if !job.State.Final() {
					fmt.Fprintf(w, "deadline  %s\n", time.Unix(int64(job.Deadline), 0).UTC().Format(time.RFC3339))
				} else if job.Reason != "" {
					fmt.Fprintf(w, "reason    %s\n", datasetIndent(job.Reason))
				}
			})
		},
	}
}

func jobPrice(job *dataset.Job) string {
	switch {
	case !job.State.Final():
		return fmt.Sprint(job.Price, " coin, in escrow")
	case job.State.Earns():
		return fmt.Sprint(job.Price, " coin, paid to the owner")
	}
	return fmt.Sprint(job.Price, " coin, refunded")
}

func parseJobID(text string) (uint64, error) {
	id, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a job's number; see 'quintet job list'", text)
	}
	return id, nil
}

func (c *cli) jobFind(ctx context.Context, text string) (*client.Client, *dataset.Job, error) {
	id, err := parseJobID(text)
	if err != nil {
		return nil, nil, err
	}
	node, err := c.client(ctx)
	if err != nil {
		return nil, nil, err
	}
	job, err := node.Job(ctx, id)
	return node, job, err
}

func jobState(job *dataset.Job) string {
	if job.State == dataset.Running {
		return fmt.Sprintf("%s, step %d of %d", job.State, job.Step()+1, job.Steps())
	}
	return string(job.State)
}

// jobQuestion describes all of a job but its filter.
func jobQuestion(spec filtervm.Job, schema filtervm.Schema) string {
	parts := []string{spec.Op.String()}
	for field, column := range schema {
		if spec.Op.HasField() && field == spec.Field {
			parts[0] += " of " + column.Name
		} else if spec.Op == filtervm.WeightedSum && field < len(spec.Weights) && spec.Weights[field] != 0 {
			parts = append(parts, fmt.Sprintf("%d × %s", spec.Weights[field], column.Name))
		}
	}
	for _, setting := range jobspec.Describe(spec, schema) {
		parts = append(parts, strings.ToLower(setting.Label)+" "+setting.Text)
	}
	return strings.Join(parts, ", ")
}

type jobResultJSON struct {
	Job uint64 `json:"job"`
	action.Answer
	Suppressed bool `json:"suppressed,omitempty"`
}

func (c *cli) jobResultCommand() *cobra.Command {
	var from string
	var output answerFlags
	cmd := &cobra.Command{
		Use: "result ID", Short: "Wait for a job's answer and decrypt it",
		Example: "  quintet job result 1 --from bob\n  quintet job result 2 --from bob --csv groups.csv", Args: argCount(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			node, job, err := c.jobFind(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			key, err := c.key(from)
			if err != nil {
				return err
			}
			if key.Address().SealingKey() != job.SealingKey {
				return fmt.Errorf("job %d: %w, who is %s", job.ID, dataset.ErrNotBuyer, c.datasetKeyName(job.Buyer))
			}
			if job.State == dataset.Pending {
				c.notef("job %d waits for the owner of %s to accept it", job.ID, job.Dataset)
			}
			result, err := c.jobAwait(cmd.Context(), node, job.ID, key)
			if err != nil {
				return err
			}
			witness, err := c.datasetWitness(cmd.Context(), node, "the answer")
			if witness != nil {
				result, err = witness.JobResult(cmd.Context(), job.ID, key, nil)
			}
			if err != nil {
				return err
			}
			c.filterWarnOfSpelling(result.Job.Spec, result.Schema)
			shown := newAnswer(result.Job.Spec, result.Schema, result.Value, result.Empty, result.Groups, result.Margins)
			human, err := output.deliver(c, shown)
			if err != nil {
				return err
			}
			return c.print(jobResultJSON{job.ID, shown.Answer, result.Suppressed}, human)
		},
	}
	output.bind(cmd)
	cmd.Flags().StringVar(&from, "from", "", "the buyer's key (required)")
	_ = cmd.MarkFlagRequired("from") // fails only for an unknown flag
	return cmd
}

// jobAwait moves on to another validator of the testnet if its own goes down.
func (c *cli) jobAwait(ctx context.Context, node *client.Client, id uint64, key *wallet.Key) (*client.JobResult, error) {
	bar := c.progress(fmt.Sprintf("job %d", id))
	for {
		result, err := node.JobResult(ctx, id, key, func(job *dataset.Job) { bar(job.Step(), job.Steps()) })
		if err == nil {
			bar(result.Job.Steps(), result.Job.Steps())
		}
		if !errors.Is(err, client.ErrUnreachable) {
			return result, err
		}
		other, failure := c.client(ctx)
		if failure != nil || other.URL() == node.URL() {
			return nil, err
		}
		node = other
	}
}
