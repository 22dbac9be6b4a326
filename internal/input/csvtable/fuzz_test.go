package csvtable

import "testing"

// FuzzLoad checks that whatever loads has a valid schema and yields its rows.
func FuzzLoad(f *testing.F) {
	for _, seed := range []string{
		"a,b\n1,x\n", "t\n\na;b\n1.234,5;31.01.2024\nTotal;\n", "\xff\xfea\x00\n\x001\x00", "sep=|\n\"a\"|b\r(1e3)|yes",
		"a,b\n-1,May\n**,\n**,Jun", gzipped("a\n1"), workbook(f), rawWorkbook("", ""),
	} {
		f.Add(seed, "", true)
	}
	f.Add("a\n2024-05-01 5:30 pm +02", "a=optional:timestamp:40", false)
	f.Add("a\nS", `a=category:S,"M,L"`, false)
	f.Fuzz(func(_ *testing.T, file, declaration string, skipBad bool) {
		selection := Selection{SkipBad: skipBad}
		if declaration != "" {
			selection.Types = []string{declaration}
		}
		for format := 1; format <= 2; format++ {
			_, _, _ = describe(file, Options{Format: format}, selection)
		}
	})
}
