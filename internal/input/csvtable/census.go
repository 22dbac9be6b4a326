package csvtable

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/filtervm"
)

// census counts what a column's cells look like.
type census struct {
	numbers, dates, booleans, words int
	marks                           markVotes
	order                           orderVotes
	distinct                        map[string]bool // true for a word; stops growing past maxCategories

	markers int    // words that are well-known placeholders
	other   string // the first text that is neither a value nor a placeholder
	others  int    // cells with that text
	varied  bool   // there is a second such text
}

func (c *census) add(row int, cell string) {
	isWord, seen := c.distinct[cell]
	switch {
	case isWord:
		c.words++
	case isMissing(cell):
	case c.marks.add(row, cell):
		c.numbers++
	case c.order.add(row, cell):
		c.dates++
	case isBoolean(cell):
		c.booleans++
	default:
		c.words++
		isWord = true
	}
	if isWord && isPlaceholder(cell) {
		c.markers++
	} else if isWord || isBoolean(cell) {
		c.addOther(cell)
	}
	if !seen && len(c.distinct) <= maxCategories && canBeCategory(cell) {
		c.distinct[strings.Clone(cell)] = isWord
	}
}

func (c *census) addOther(cell string) {
	if c.others == 0 {
		c.other = strings.Clone(cell)
	}
	if cell == c.other {
		c.others++
	} else {
		c.varied = true
	}
}

// placeholder returns the one other text that recurs among numbers or dates.
func (c *census) placeholder() string {
	if c.numbers+c.dates == 0 || c.varied || c.others < 2 || !canBeCategory(c.other) {
		return ""
	}
	return c.other
}

// withoutPlaceholders is the census of the cells that are not missing.
func (c *census) withoutPlaceholders() *census {
	present := *c
	if present.words -= c.markers; c.placeholder() != "" {
		present.words, present.booleans = 0, 0
	}
	return &present
}

// isPlaceholder recognises what people and programs write for a value that they lack.
func isPlaceholder(cell string) bool {
	if isMissing(cell) {
		return !strings.Contains(strings.ToLower(cell), "inf") // an infinity left out would falsify a maximum
	}
	if strings.Trim(cell, "*.-–—?:/_…") == "" && len(cell) <= maxCategoryBytes {
		return true
	}
	return slices.ContainsFunc([]string{"unknown", "missing", "n/d", "tbd", "<na>", "(null)"}, func(word string) bool { return strings.EqualFold(word, cell) })
}

func canBeCategory(cell string) bool {
	return cell != "" && len(cell) <= maxCategoryBytes && !strings.ContainsRune(cell, utf8.RuneError)
}

// kind goes by the majority, so that a typing mistake among numbers is reported
// instead of turning the column into categories. Yes, no and maybe are categories.
func (c *census) kind() filtervm.Kind {
	all := c.numbers + c.dates + c.booleans + c.words
	switch {
	case c.booleans > 0 && c.booleans == all:
		return filtervm.Boolean
	case 2*c.dates >= all && c.dates > 0:
		return filtervm.Date
	case 2*c.numbers >= all && c.numbers > 0:
		return filtervm.Unsigned
	}
	return filtervm.Category
}

func isBoolean(cell string) bool {
	_, ok := booleanWords[strings.ToLower(cell)]
	return ok
}

var booleanWords = map[string]uint64{"true": 1, "yes": 1, "wahr": 1, "vrai": 1, "false": 0, "no": 0, "falsch": 0, "faux": 0}

// booleanMarks count only in a column declared boolean: F is also a sex.
var booleanMarks = map[string]uint64{"1": 1, "y": 1, "t": 1, "on": 1, "0": 0, "n": 0, "f": 0, "off": 0}
