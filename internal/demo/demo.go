// Package demo tells one story through all five VMs on a throwaway testnet. It
// runs the commands that a user would, and checks what each of them prints.
package demo

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/testnet"
)

//go:embed files
var files embed.FS

// stepTimeout is many times what the slowest step takes.
const stepTimeout = 5 * time.Minute

// Demo is a testnet in a temporary home, which also holds the story's files.
type Demo struct {
	Home string
	testnet.Info

	binary  string
	network *testnet.Network
}

// Start runs the validators with a quintet binary.
func Start(ctx context.Context, binary string) (*Demo, error) {
	home, err := os.MkdirTemp("", "quintet-demo-")
	if err != nil {
		return nil, err
	}
	d := &Demo{binary: binary}
	if d.Home, err = filepath.Abs(home); err == nil {
		err = d.writeFiles()
	}
	if err == nil {
		d.network, err = testnet.Start(ctx, testnet.Config{Home: d.Home, Command: []string{binary}})
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(home))
	}
	d.Info = d.network.Info()
	return d, nil
}

func (d *Demo) writeFiles() error {
	embedded, err := fs.Sub(files, "files")
	if err != nil {
		return err
	}
	return errors.Join(os.CopyFS(d.Home, embedded), os.WriteFile(filepath.Join(d.Home, "survey.csv"), surveyCSV(), 0o644))
}

// Stop shuts the testnet down and leaves a home that can be resumed.
func (d *Demo) Stop() error { return d.network.Stop() }

// Discard kills the validators and deletes the home.
func (d *Demo) Discard() (err error) {
	for i := range d.RPC {
		err = errors.Join(err, d.network.StopNode(i))
	}
	return errors.Join(err, d.Stop(), os.RemoveAll(d.Home))
}

// Step is one command of the story.
type Step struct {
	Chapter string `json:"-"`
	VM      string `json:"vm"`
	Story   string `json:"story,omitempty"` // of this step and those that follow without one
	Command string `json:"command"`

	Result     []string      `json:"result"` // in lines
	Txs        []client.Hash `json:"txs,omitempty"`
	GasUsed    uint64        `json:"gas_used"`
	JobGasUsed uint64        `json:"job_gas_used,omitempty"`
	Fee        units         `json:"fee,omitempty"`
}

// Narrator hears of a step before its command runs, and again with its result.
type Narrator interface {
	Before(Step) error
	After(Step) error
}

// Tell runs the story and closes its books. It stops at the first result that is wrong.
func (d *Demo) Tell(ctx context.Context, narrator Narrator) ([]Step, Books, error) {
	before, err := d.readHoldings(ctx, "alice", "bob", "carol")
	if err != nil {
		return nil, nil, err
	}
	scenes, fees := story(), map[string]units{}
	steps := make([]Step, len(scenes))
	for i, s := range scenes {
		steps[i] = Step{Chapter: s.chapter, VM: s.vm, Story: s.story, Command: "quintet " + s.command}
		if err := narrator.Before(steps[i]); err != nil {
			return nil, nil, err
		}
		if err := d.play(ctx, s, &steps[i]); err != nil {
			return nil, nil, fmt.Errorf("the demo failed at '%s': %w", steps[i].Command, err)
		}
		fees[s.payer()] += steps[i].Fee
		if err := narrator.After(steps[i]); err != nil {
			return nil, nil, err
		}
	}
	after, err := d.readHoldings(ctx, "alice", "bob", "carol", "dave")
	if err != nil {
		return nil, nil, err
	}
	books, err := closeBooks(before, after, fees)
	if err != nil {
		return nil, nil, fmt.Errorf("the demo's books do not add up: %w", err)
	}
	return steps, books, nil
}

func (d *Demo) play(ctx context.Context, s scene, step *Step) error {
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	out, err := d.run(ctx, words(s.command))
	if err != nil {
		return err
	}
	result, err := s.judge(out)
	if err != nil {
		return err
	}
	step.Result, step.GasUsed, step.JobGasUsed, step.Fee = strings.Split(result, "\n"), out.GasUsed, out.JobGasUsed, out.Fee
	if out.Hash != (client.Hash{}) {
		step.Txs = []client.Hash{out.Hash}
	}
	return nil
}

// run fails only if the command gives no verdict.
func (d *Demo) run(ctx context.Context, args []string) (out output, err error) {
	var stderr strings.Builder
	cmd := exec.CommandContext(ctx, d.binary, append(args, "--json")...)
	cmd.Dir, cmd.Stderr = d.Home, &stderr
	cmd.Env = append(os.Environ(), "QUINTET_HOME="+d.Home, "QUINTET_NODE=")
	stdout, err := cmd.Output()
	out.stderr = strings.TrimPrefix(strings.TrimSpace(stderr.String()), "quintet: ")
	switch {
	case ctx.Err() != nil:
		return out, ctx.Err()
	case cmd.ProcessState.ExitCode() == 1:
		out.failed = true
		return out, nil
	case err != nil:
		return out, fmt.Errorf("%w: %s", err, out.stderr)
	}
	err = json.Unmarshal(stdout, &out)
	return out, err
}

// words splits a command as a shell does, given only spaces and single quotes.
func words(command string) (args []string) {
	for i, part := range strings.Split(command, "'") {
		if i%2 == 1 {
			args = append(args, part)
		} else {
			args = append(args, strings.Fields(part)...)
		}
	}
	return args
}
