package csvtable

import (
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
	if !seen && len(c.distinct) <= maxCategories && canBeCategory(cell) {
		c.distinct[strings.Clone(cell)] = isWord
	}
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
