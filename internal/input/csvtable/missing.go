package csvtable

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/filtervm"
)

// gaps says which of a column's cells are missing, and remembers those it met.
type gaps struct {
	named     []string // by the user
	inferred  bool     // empty cells and placeholders are missing too
	recurring string   // the column's own placeholder

	count     int
	spellings []string // the first few
}

const shownSpellings = 4

func (c *codec) isMissing(cell string) bool {
	switch _, isCategory := c.categories[cell]; {
	case isCategory:
		return false
	case slices.Contains(c.gaps.named, cell):
		return true
	}
	return c.gaps.inferred && (isPlaceholder(cell) || cell == c.gaps.recurring && c.Kind != filtervm.Category && c.Kind != filtervm.Boolean)
}

func (g *gaps) add(cell string) {
	if g.count++; len(g.spellings) < shownSpellings && !slices.Contains(g.spellings, cell) {
		g.spellings = append(g.spellings, strings.Clone(cell))
	}
}

func (c *codec) settleGaps() {
	if c.gaps.count == 0 {
		return
	}
	if c.Nullable = true; len(c.gaps.spellings) == 1 {
		c.Placeholder = c.gaps.spellings[0]
	}
	var texts []string
	for _, text := range slices.Sorted(slices.Values(c.gaps.spellings)) {
		if text == "" {
			texts = append(texts, "an empty cell")
		} else {
			texts = append(texts, strconv.Quote(text))
		}
	}
	note := fmt.Sprintf("%s is read as missing, in %d of its cells", strings.Join(texts, " or "), c.gaps.count)
	if c.gaps.recurring != "" && c.declared == nil {
		note += fmt.Sprintf("; its type is %s, and %s keeps all as text", c.Kind, TypeFlag(c.Name, filtervm.Category))
	}
	c.notes = append(c.notes, note)
}
