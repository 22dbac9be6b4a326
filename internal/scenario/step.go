package scenario

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/quintet-chain/quintet/internal/gastool/snapshot"
	"github.com/quintet-chain/quintet/internal/human"
	"github.com/quintet-chain/quintet/internal/probe"
)

// jobPoll is how often a step looks whether its jobs have ended.
const jobPoll = 20 * time.Millisecond

// printed is the part of a command's result that the runner reads itself.
type printed struct {
	Gas       uint64 `json:"gas_used"`
	JobGas    uint64 `json:"job_gas_used"`
	FilterGas uint64 `json:"job_gas"` // from "filter run"
	Decision  string
	Warnings  []string
	Job, Jobs json.RawMessage
	// Error is an object if the command failed; "policy eval" has a string here.
	Error json.RawMessage
}

type failure struct {
	Code          uint32
	Name, Message string
}

func readPrinted(output []byte) (p printed, failed *failure, err error) {
	if _, isObject := value(output).fields(); !isObject {
		return p, nil, errors.New("the command printed no result")
	}
	_ = json.Unmarshal(output, &p) // a field of another type means something else, and is skipped
	if json.Unmarshal(p.Error, &failed) != nil {
		failed = nil
	}
	return p, failed, nil
}

func (p printed) cost() snapshot.Cost {
	return snapshot.Cost{Gas: p.Gas, JobGas: p.JobGas + p.FilterGas, Outcome: p.Decision}
}

// CostOf reads the gas from what a command printed.
func CostOf(output []byte) (snapshot.Cost, error) {
	p, _, err := readPrinted(output)
	return p.cost(), err
}

func (r *Runner) runSteps(ctx context.Context, s *Sandbox, t test, result *Result) error {
	for _, b := range t.point {
		s.variables[b.variable] = b.value
	}
	for _, st := range t.steps {
		err := cmp.Or(ctx.Err(), checkExpansion(st.words, s.variables))
		if err == nil && st.verb == runCommand {
			err = r.runCommand(ctx, s, st, t.point, result)
		} else if err == nil {
			err = s.carryOut(st.verb, expandAll(st.words, s.variables))
		}
		if err != nil {
			// The excerpt belongs under the first line of the message.
			first, more, _ := strings.Cut(cmp.Or(context.Cause(ctx), err).Error(), "\n")
			if err = s.script.errorAt(ErrFailed, st.offset, "%s", first); more != "" {
				err = fmt.Errorf("%w\n%s", err, more)
			}
			return err
		}
	}
	return nil
}

// carryOut takes a step that is no command.
func (s *Sandbox) carryOut(v verb, args []string) error {
	switch v {
	case expectValue:
		return s.last.check(args)
	case letVariable:
		found, err := s.last.at(args[1])
		s.variables[args[0]] = found.String()
		return err
	}
	chain, err := s.devChain()
	if err != nil {
		return err
	}
	if v == warpClock {
		ahead, err := human.ParseDuration(args[0])
		if err != nil {
			return err
		}
		return chain.Warp(ahead)
	}
	blocks, err := parseBlocks(args[0])
	if err != nil {
		return err
	}
	return chain.Mine(blocks)
}

func (r *Runner) runCommand(ctx context.Context, s *Sandbox, st step, point []binding, result *Result) error {
	s.args = expandAll(st.words, s.variables)
	s.last = r.Shell(ctx, s)
	found := s.Probe.Take()
	found.Runs = withoutRehearsals(found.Runs)
	r.Coverage.add(s, found)
	p, failed, err := readPrinted(s.last)
	if err != nil {
		return err
	}
	for _, run := range found.Runs {
		for _, send := range run.Unanswered {
			p.Warnings = append(p.Warnings, probe.DescribeUnanswered(send))
		}
	}
	for _, warning := range p.Warnings {
		result.Warnings = append(result.Warnings, fmt.Sprintf("line %d: %s", 1+strings.Count(s.script.text[:st.offset], "\n"), warning))
	}
	if err := st.judge(failed); err != nil {
		return err
	}
	cost := measure(p, failed, found)
	if cost.Dev {
		s.last = s.last.with("call_gas", cost.CallGas)
	}
	if st.name != nil {
		if failed == nil && cost.Gas == 0 && cost.JobGas == 0 {
			return errors.New("the command reported no gas, so it takes no name")
		}
		m := snapshot.Measure{Name: st.nameAt(point), Step: st.name.String(), Cost: cost}
		for _, b := range point {
			m.Point = append(m.Point, snapshot.Setting{Variable: b.variable, Value: b.value})
		}
		result.Measures = append(result.Measures, m)
	}
	if cost.Dev && (cost.JobGas > 0 || p.Job != nil || p.Jobs != nil) {
		return s.awaitJobs(ctx)
	}
	return nil
}

// withoutRehearsals drops the simulations by which a wallet prices what it then
// sends. A last one stays: that was a dry run, or a failure.
func withoutRehearsals(runs []*probe.Run) []*probe.Run {
	if len(runs) == 0 {
		return nil
	}
	last := runs[len(runs)-1]
	return slices.DeleteFunc(runs, func(run *probe.Run) bool { return run.Kind == probe.Simulated && run != last })
}

// judge holds a command's failure, or its lack of one, against the step.
func (st step) judge(failed *failure) error {
	switch {
	case failed == nil && st.fails == "":
		return nil
	case failed == nil:
		return fmt.Errorf("the command should fail\n  want: %s\n  got:  success", st.fails)
	case st.fails == "":
		return fmt.Errorf("%s\n  if it should fail, put 'fails %s' before the command", failed.Message, failed.Name)
	case st.fails != failed.Name && st.fails != strconv.FormatUint(uint64(failed.Code), 10):
		return fmt.Errorf("the command fails with another code\n  want: %s\n  got:  %s (%d): %s", st.fails, failed.Name, failed.Code, failed.Message)
	}
	return nil
}

// measure adds to the printed gas what only the probe knows: that of the calls,
// and that of a failure.
func measure(p printed, failed *failure, found probe.Findings) snapshot.Cost {
	cost, used := p.cost(), uint64(0)
	for _, run := range found.Runs {
		cost.Dev = cost.Dev || run.Kind != probe.Offline
		cost.CallGas, used = cost.CallGas+run.CallGas, used+run.Gas
	}
	for _, meter := range found.Meters {
		used += meter.Used()
	}
	if failed != nil {
		cost.Gas, cost.Outcome = used, "fails "+failed.Name
	}
	return cost
}

// with adds a number to an object.
func (v value) with(field string, number uint64) value {
	fields, _ := v.fields()
	fields[field] = strconv.AppendUint(nil, number, 10)
	var joined strings.Builder
	encoder := json.NewEncoder(&joined)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(fields) // they have just been decoded
	return value(joined.String())
}

// awaitJobs lets the custodian finish, so that no later step races with it.
func (s *Sandbox) awaitJobs(ctx context.Context) error {
	for {
		if queue, err := s.chain.Client().DatasetReader(ctx).Queue(); err != nil || len(queue) == 0 {
			return err
		}
		time.Sleep(jobPoll)
	}
}
