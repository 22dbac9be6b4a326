package snapshot

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/internal/source"
)

const (
	header  = "quintet gas snapshot, version "
	version = 1
)

// Cost is what a scenario was charged.
type Cost struct {
	Gas    uint64 `json:"gas"`
	JobGas uint64 `json:"job_gas,omitempty"`
}

// String is the form that a snapshot holds.
func (c Cost) String() string {
	if c.JobGas == 0 {
		return fmt.Sprintf("gas %d", c.Gas)
	}
	return fmt.Sprintf("gas %d, job gas %d", c.Gas, c.JobGas)
}

// Snapshot is the cost of each scenario, by name.
type Snapshot map[string]Cost

// Names returns the scenarios' names in order.
func (s Snapshot) Names() []string { return slices.Sorted(maps.Keys(s)) }

// Encode returns the snapshot's file: one line for each scenario, sorted and not
// aligned, so that a change to one touches no other.
func (s Snapshot) Encode() []byte {
	data := fmt.Appendln(nil, header+strconv.Itoa(version))
	for _, name := range s.Names() {
		data = fmt.Appendf(data, "%s: %s\n", name, s[name])
	}
	return data
}

var entryPattern = regexp.MustCompile(`^([^:]+): gas (\d+)(?:, job gas (\d+))?$`)

// Parse reads what [Snapshot.Encode] wrote.
func Parse(text string) (Snapshot, error) {
	text = normalize(text)
	all := slices.Collect(lines(text))
	if len(all) == 0 || !strings.HasPrefix(all[0].text, header) {
		return nil, fmt.Errorf("it is not a snapshot, which starts with %q", header+strconv.Itoa(version))
	}
	if got := all[0].text[len(header):]; got != strconv.Itoa(version) {
		return nil, fmt.Errorf("the snapshot has version %.20s and this release reads version %d; upgrade quintet", got, version)
	}
	s := Snapshot{}
	for _, l := range all[1:] {
		parts := entryPattern.FindStringSubmatch(l.text)
		if parts == nil {
			return nil, source.Errorf(ErrSyntax, text, l.offset, "expected NAME: gas NUMBER")
		}
		gas, gasErr := strconv.ParseUint(parts[2], 10, 64)
		jobGas, jobErr := strconv.ParseUint("0"+parts[3], 10, 64)
		if _, repeated := s[parts[1]]; repeated || gasErr != nil || jobErr != nil {
			return nil, source.Errorf(ErrSyntax, text, l.offset, "the name is repeated, or the number is too large")
		}
		s[parts[1]] = Cost{gas, jobGas}
	}
	return s, nil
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
// cost, either way, and holds for gas and job gas apart.
func Compare(before, after Snapshot, tolerance float64) []Change {
	both := Snapshot{}
	maps.Copy(both, before)
	maps.Copy(both, after)
	within := func(a, b uint64) bool { return 100*float64(max(a, b)-min(a, b)) <= tolerance*float64(a) }
	changes := []Change{}
	for _, name := range both.Names() {
		a, was := before[name]
		b, is := after[name]
		switch {
		case !was:
			changes = append(changes, Change{Name: name, New: &b})
		case !is:
			changes = append(changes, Change{Name: name, Old: &a})
		case a != b:
			changes = append(changes, Change{name, &a, &b, within(a.Gas, b.Gas) && within(a.JobGas, b.JobGas)})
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
	describe("job gas", c.Old.JobGas, c.New.JobGas)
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
