package rholang

import "github.com/quintet-chain/quintet/rholang/internal/vm"

// Tests is what a program's RhoSpec suites did.
type Tests struct {
	Completed bool // a suite reached its end
	All       []Test
}

// Test is one test, with all its repetitions.
type Test struct {
	Name     string   `json:"name"`
	Finished bool     `json:"finished"`
	Failures []string `json:"failures,omitempty"` // of its assertions
}

// Passed reports whether the test finished, and every assertion held.
func (t Test) Passed() bool { return t.Finished && len(t.Failures) == 0 }

func testsOf(record *vm.Tests) *Tests {
	if record == nil || !record.IsSuite {
		return nil
	}
	tests := &Tests{Completed: record.Completed}
	for _, t := range record.All {
		tests.All = append(tests.All, Test{t.Name, t.Done == t.Planned && (t.Planned > 0 || record.Completed), t.Failures})
	}
	return tests
}
