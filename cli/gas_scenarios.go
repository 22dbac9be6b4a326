package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/connect"
	"github.com/quintet-chain/quintet/internal/gastool/snapshot"
	"github.com/quintet-chain/quintet/internal/scenario"
)

// gasRunScenarios returns the cost of a file's named steps, and names those that
// were estimated on the user's node. A plain file may rely on that node's state,
// so it goes there first, unless dev is set.
func (c *cli) gasRunScenarios(ctx context.Context, path string, dev bool) (costs snapshot.Snapshot, estimated []string, err error) {
	script, err := c.readScript(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, nil, fmt.Errorf("there is no scenario file %s; 'quintet gas snapshot --help' shows how to write one", path)
	} else if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	var onNode error
	if script.Plain && !dev {
		if costs, estimated, onNode = c.gasEstimateScenarios(ctx, path, script.Scenarios()); onNode == nil {
			return costs, estimated, nil
		} else if errors.Is(onNode, client.ErrUnreachable) && c.node != "" {
			return nil, nil, fmt.Errorf("%s: %w", path, onNode)
		}
	}
	costs, err = c.gasRunOnDev(ctx, path, script)
	noNode := errors.Is(onNode, connect.ErrNoTestnet) || errors.Is(onNode, connect.ErrStopped)
	switch _, refused := errors.AsType[*client.Error](onNode); {
	case err != nil && refused:
		return nil, nil, fmt.Errorf("%s: on your node, %w\nand on a dev chain, %w", path, onNode, err)
	case err != nil:
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	case noNode:
		c.notef("no testnet is running, so the scenarios ran in order on a dev chain")
	case onNode != nil:
		cause, _, _ := strings.Cut(onNode.Error(), "\n")
		c.notef("the scenarios ran in order on a dev chain, as not all can be estimated on your node (%s)", cause)
	}
	return costs, nil, nil
}

func (c *cli) gasRunOnDev(ctx context.Context, path string, script *scenario.Script) (snapshot.Snapshot, error) {
	outcomes, err := c.newRunner("scenarios").Run(ctx, []*scenario.Script{script})
	if err != nil {
		return nil, err
	}
	c.warnOfOutcome(path, outcomes[0])
	for _, test := range outcomes[0].Tests {
		if test.Err != nil {
			return nil, test.Err
		}
	}
	costs := snapshot.Snapshot{}
	for _, m := range measuresOf(outcomes[0]) {
		costs[m.Name] = m.Cost
	}
	if len(costs) == 0 {
		return nil, errors.New("no step has a name, so there is nothing to record; write NAME: before a command")
	}
	return costs, nil
}

// gasEstimateScenarios runs each scenario in its file's directory, and submits none.
func (c *cli) gasEstimateScenarios(ctx context.Context, path string, scenarios []scenario.Scenario) (costs snapshot.Snapshot, estimated []string, err error) {
	runner := *c
	runner.json, runner.stdin, runner.stderr = true, strings.NewReader(""), io.Discard
	runner.transcript = nil // a scenario's result is not the command's
	runner.dir = filepath.Dir(c.path(path))
	costs, progress := snapshot.Snapshot{}, c.progress("scenarios")
	for i, s := range scenarios {
		var onChain bool
		if costs[s.Name], onChain, err = runner.gasEstimateScenario(ctx, s.Args); err != nil {
			return nil, nil, s.Locate(err)
		}
		if onChain {
			estimated = append(estimated, s.Name)
		}
		progress(i+1, len(scenarios))
	}
	return costs, estimated, nil
}

func (c *cli) gasEstimateScenario(ctx context.Context, args []string) (cost snapshot.Cost, onChain bool, err error) {
	var out bytes.Buffer
	_, root := c.gasSubshell(&out)
	target, _, err := root.Find(args)
	if onChain = !slices.Contains(gasOfflineCommands, strings.TrimPrefix(target.CommandPath(), "quintet ")); err != nil || onChain && !gasForceDryRun(target) {
		return cost, false, fmt.Errorf("%.40q has no transaction to estimate", strings.Join(args[:min(len(args), 2)], " "))
	}
	if err := errors.Join(ctx.Err(), execute(ctx, root, args)); err != nil {
		return cost, false, err
	}
	cost, err = scenario.CostOf(out.Bytes())
	return cost, onChain, err
}
