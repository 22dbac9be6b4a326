package scenario

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"sync"

	"github.com/quintet-chain/quintet/internal/probe"
)

// Coverage counts the statements that tests run. Its zero value is ready.
type Coverage struct {
	mu       sync.Mutex
	hits     map[probe.Site]uint64
	programs map[program][]probe.Statement
}

// program is a source file with one choice of its parameters.
type program struct {
	path     string
	after    int // the line of its marker, if it is in a script
	bytecode string
}

func (c *Coverage) add(s *Sandbox, found probe.Findings) {
	if c == nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.hits == nil {
		c.hits, c.programs = map[probe.Site]uint64{}, map[program][]probe.Statement{}
	}
	for _, source := range found.Sources {
		if p := s.place(source.Path); len(source.Statements) > 0 {
			p.bytecode = source.Statements[0].Program
			c.programs[p] = source.Statements
		}
	}
	for _, run := range found.Runs {
		deploys := run.Deploys // an offline run has a tuple space of its own
		if run.Kind != probe.Offline {
			deploys = s.deploys
			maps.Copy(deploys, run.Deploys)
		}
		for site, count := range run.Hits {
			c.hits[site] += count
		}
		for site, count := range run.StoredHits {
			c.hits[probe.Site{Program: deploys[site.Deploy], Line: site.Line, Offset: site.Offset}] += count
		}
	}
}

// place says where the user keeps a file that a command has read.
func (s *Sandbox) place(path string) program {
	for _, f := range s.script.files {
		if path == filepath.Join(s.workDir(), f.name) {
			return program{path: s.script.path, after: f.after}
		}
	}
	return program{path: path}
}

// FileCoverage is how much of a file has run. Only policies have branches: the
// two outcomes of each condition.
type FileCoverage struct {
	File            string `json:"file"`
	Lines           int    `json:"lines"`
	LinesCovered    int    `json:"lines_covered"`
	Branches        int    `json:"branches"`
	BranchesCovered int    `json:"branches_covered"`
	Uncovered       []int  `json:"uncovered"` // lines

	counts map[spot]uint64
}

// spot is a statement by its place in a file, which stays the same when
// parameters change the bytecode.
type spot struct {
	line, index int
	isBranch    bool
}

// Files sums the counts by file. A line has run as often as the statement on it
// that has run least.
func (c *Coverage) Files(name func(path string) string) (all []FileCoverage) {
	files := map[string]map[spot]uint64{}
	for p, statements := range c.programs {
		file, seen := name(p.path), map[spot]int{}
		if files[file] == nil {
			files[file] = map[spot]uint64{}
		}
		for _, statement := range statements {
			first := spot{line: p.after + statement.SourceLine, isBranch: statement.Outcome != probe.Reached}
			files[file][spot{first.line, seen[first], first.isBranch}] += c.hits[statement.Site]
			seen[first]++
		}
	}
	for _, file := range slices.Sorted(maps.Keys(files)) {
		f := FileCoverage{File: file, Uncovered: []int{}, counts: files[file]}
		lines := f.lineCounts()
		for _, line := range slices.Sorted(maps.Keys(lines)) {
			if lines[line] == 0 {
				f.Uncovered = append(f.Uncovered, line)
			}
		}
		for _, branch := range f.branches() {
			f.Branches, f.BranchesCovered = f.Branches+1, f.BranchesCovered+int(min(f.counts[branch], 1))
		}
		f.Lines, f.LinesCovered = len(lines), len(lines)-len(f.Uncovered)
		all = append(all, f)
	}
	return all
}

func (f FileCoverage) lineCounts() map[int]uint64 {
	lines := map[int]uint64{}
	for at, count := range f.counts {
		if least, known := lines[at.line]; !at.isBranch && (!known || count < least) {
			lines[at.line] = count
		}
	}
	return lines
}

func (f FileCoverage) branches() []spot {
	all := slices.DeleteFunc(slices.Collect(maps.Keys(f.counts)), func(at spot) bool { return !at.isBranch })
	slices.SortFunc(all, func(a, b spot) int { return cmp.Or(a.line-b.line, a.index-b.index) })
	return all
}

// LCOV returns the files in the format that genhtml and editors read.
func LCOV(files []FileCoverage) []byte {
	var out bytes.Buffer
	for _, f := range files {
		fmt.Fprintf(&out, "TN:\nSF:%s\n", bytes.ReplaceAll([]byte(f.File), []byte("\n"), []byte(" ")))
		for _, at := range f.branches() {
			fmt.Fprintf(&out, "BRDA:%d,%d,%d,%d\n", at.line, at.index/2, at.index%2, f.counts[at])
		}
		fmt.Fprintf(&out, "BRF:%d\nBRH:%d\n", f.Branches, f.BranchesCovered)
		lines := f.lineCounts()
		for _, line := range slices.Sorted(maps.Keys(lines)) {
			fmt.Fprintf(&out, "DA:%d,%d\n", line, lines[line])
		}
		fmt.Fprintf(&out, "LF:%d\nLH:%d\nend_of_record\n", f.Lines, f.LinesCovered)
	}
	return out.Bytes()
}
