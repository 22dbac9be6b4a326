// Package snapshot writes and compares the records of what a user's steps cost.
package snapshot

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/internal/source"
)

const header = "quintet gas snapshot, version "

// ErrSyntax is the kind of a mistake in a snapshot.
var ErrSyntax = errors.New("syntax error")

// Cost is what a step was charged.
type Cost struct {
	Gas    uint64 `json:"gas"`
	JobGas uint64 `json:"job_gas,omitempty"`
	// Dev marks a transaction on a dev chain. Only that has CallGas: the part of Gas
	// that its calls took, whichever coins paid for them.
	Dev     bool   `json:"dev_chain,omitempty"`
	CallGas uint64 `json:"call_gas,omitempty"`
	// Outcome is a policy's decision, or "fails" and the name of a code.
	Outcome string `json:"outcome,omitempty"`
}

// String is the form that a snapshot holds.
func (c Cost) String() string {
	text := fmt.Sprintf("gas %d", c.Gas)
	if c.Dev {
		text += fmt.Sprintf(", call gas %d", c.CallGas)
	}
	if c.JobGas > 0 {
		text += fmt.Sprintf(", job gas %d", c.JobGas)
	}
	if c.Outcome != "" {
		text += ", " + c.Outcome
	}
	return text
}

// Measure is the cost of one run of a named step.
type Measure struct {
	Name string `json:"name"`
	// Step is the name as written, and Point the values of its sweep.
	Step  string    `json:"step"`
	Point []Setting `json:"point,omitempty"`
	Cost
}

// Setting is the value of one of a sweep's variables.
type Setting struct {
	Variable string `json:"variable"`
	Value    string `json:"value"`
}

// Snapshot is the cost of each scenario, by name.
type Snapshot map[string]Cost

// Names returns the scenarios' names in order.
func (s Snapshot) Names() []string { return slices.Sorted(maps.Keys(s)) }

// OnDev reports whether any step ran on a dev chain.
func (s Snapshot) OnDev() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(s)), func(c Cost) bool { return c.Dev })
}

// Version is the oldest format that holds the snapshot. Version 1 has gas and job
// gas alone.
func (s Snapshot) Version() int {
	for _, c := range s {
		if c != c.inVersion1() {
			return 2
		}
	}
	return 1
}

func (c Cost) inVersion1() Cost { return Cost{Gas: c.Gas, JobGas: c.JobGas} }

// Encode returns the snapshot's file: one line for each scenario, sorted and not
// aligned, so that a change to one touches no other.
func (s Snapshot) Encode() []byte {
	data := fmt.Appendln(nil, header+strconv.Itoa(s.Version()))
	for _, name := range s.Names() {
		data = fmt.Appendf(data, "%s: %s\n", name, s[name])
	}
	return data
}

var entryPattern = regexp.MustCompile(`^([^:]+): gas (\d+)(?:, call gas (\d+))?(?:, job gas (\d+))?(?:, (allow|deny|fails \w+))?$`)

// Parse reads what [Snapshot.Encode] wrote, with any line ends and comments.
func Parse(text string) (s Snapshot, err error) {
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	next := 0
	for raw := range strings.Lines(text) {
		line := strings.TrimSpace(raw)
		offset := next + strings.Index(raw, line)
		if next += len(raw); line == "" || line[0] == '#' {
			continue
		}
		if s != nil {
			if problem := s.add(line); problem != "" {
				return nil, source.Errorf(ErrSyntax, text, offset, "%s", problem)
			}
		} else if version, ok := strings.CutPrefix(line, header); !ok {
			break
		} else if s = (Snapshot{}); version != "1" && version != "2" {
			return nil, fmt.Errorf("the snapshot has version %.20s and this release reads versions 1 and 2; upgrade quintet", version)
		}
	}
	if s == nil {
		return nil, fmt.Errorf("it is not a snapshot, which starts with %q", header+"2")
	}
	return s, nil
}

func (s Snapshot) add(line string) (problem string) {
	parts := entryPattern.FindStringSubmatch(line)
	if parts == nil {
		return "expected NAME: gas NUMBER"
	}
	gas, gasErr := strconv.ParseUint(parts[2], 10, 64)
	callGas, callErr := strconv.ParseUint("0"+parts[3], 10, 64)
	jobGas, jobErr := strconv.ParseUint("0"+parts[4], 10, 64)
	if _, repeated := s[parts[1]]; repeated || errors.Join(gasErr, callErr, jobErr) != nil {
		return "the name is repeated, or the number is too large"
	}
	s[parts[1]] = Cost{Gas: gas, JobGas: jobGas, Dev: parts[3] != "", CallGas: callGas, Outcome: parts[5]}
	return ""
}

// Change is a scenario whose cost differs. Old is nil for a new scenario, and
// New for one that is gone.
type Change struct {
	Name string `json:"name"`
	Old  *Cost  `json:"old"`
	New  *Cost  `json:"new"`
	// Tolerated says that the change is within the tolerance.
	Tolerated bool `json:"tolerated"`
}

// Compare lists the changes by name. The tolerance is a percentage of the old
// cost, either way, and holds for gas and job gas apart. Where there is call gas
// it stands in for gas, and no change of outcome is tolerated.
func Compare(before, after Snapshot, tolerance float64) []Change {
	both := Snapshot{}
	maps.Copy(both, before)
	maps.Copy(both, after)
	within := func(a, b uint64) bool { return 100*float64(max(a, b)-min(a, b)) <= tolerance*float64(a) }
	changes, older := []Change{}, before.Version() == 1
	for _, name := range both.Names() {
		a, was := before[name]
		b, is := after[name]
		if was && older {
			b = b.inVersion1()
		}
		switch {
		case !was:
			changes = append(changes, Change{Name: name, New: &b})
		case !is:
			changes = append(changes, Change{Name: name, Old: &a})
		case a != b:
			tolerated := within(cmp.Or(a.CallGas, a.Gas), cmp.Or(b.CallGas, b.Gas)) && within(a.JobGas, b.JobGas) && a.Outcome == b.Outcome
			changes = append(changes, Change{name, &a, &b, tolerated})
		}
	}
	return changes
}

// String describes the change, without the name.
func (c Change) String() string {
	switch {
	case c.Old == nil:
		return "new: " + c.New.String()
	case c.New == nil:
		return "removed: " + c.Old.String()
	}
	var parts []string
	describe := func(what string, a, b uint64) {
		if a == b {
			return
		}
		text := fmt.Sprintf("%s %d → %d", what, a, b)
		if a > 0 {
			text += fmt.Sprintf(" (%+.3f%%)", 100*(float64(b)-float64(a))/float64(a))
		}
		parts = append(parts, text)
	}
	describe("gas", c.Old.Gas, c.New.Gas)
	describe("call gas", c.Old.CallGas, c.New.CallGas)
	describe("job gas", c.Old.JobGas, c.New.JobGas)
	if c.Old.Outcome != c.New.Outcome {
		parts = append(parts, cmp.Or(c.Old.Outcome, "success")+" → "+cmp.Or(c.New.Outcome, "success"))
	}
	return strings.Join(parts, ", ")
}

// ParseTolerance reads a percentage, such as "2" or "0.5%".
func ParseTolerance(text string) (float64, error) {
	percent, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(text, "%")), 64)
	if err != nil || percent < 0 || math.IsNaN(percent) || math.IsInf(percent, 0) {
		return 0, fmt.Errorf("%.40q is not a percentage from 0 up, such as 2 or 0.5%%", text)
	}
	return percent, nil
}
