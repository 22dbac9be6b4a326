package gas

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/quintet-chain/quintet/internal/testkit/golden"
)

func TestDocsListTheSchedule(t *testing.T) {
	number := message.NewPrinter(language.English).Sprint
	var table strings.Builder
	table.WriteString("| Operation | Gas |\n|---|---|\n")
	for _, r := range rows {
		var parts []string
		if r.base > 0 {
			parts = append(parts, number(r.base))
		}
		if r.perUnit > 0 {
			parts = append(parts, number(r.perUnit)+" per "+r.unit)
		}
		fmt.Fprintf(&table, "| `%s` | %s%s |\n", r.name, strings.Join(parts, " + "), [...]string{forTime: "", forSpace: ", for space"}[r.basis])
	}
	golden.Section(t, "../docs/gas.md", "schedule", table.String())
}
