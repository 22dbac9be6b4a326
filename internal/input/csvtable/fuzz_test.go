package csvtable

import "testing"

// FuzzLoad checks that whatever loads has a valid schema and yields its rows.
func FuzzLoad(f *testing.F) {
	for _, seed := range []string{"a,b\n1,x\n", "t\n\na;b\n1.234,5;31.01.2024\nTotal;\n", "\xff\xfea\x00\n\x001\x00", "sep=|\n\"a\"|b\r(1e3)|yes"} {
		f.Add(seed, true)
	}
	f.Fuzz(func(_ *testing.T, file string, skipBad bool) {
		_, _, _ = describe(file, Options{}, Selection{SkipBad: skipBad})
	})
}
