package vilinput

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/vil"
)

// grid is a table of text, whose columns become slots.
type grid struct {
	columns []*column
	rowWord string // what the file calls a row
	rows    []int  // the number of each
}

type column struct {
	heading string
	cells   []string
	// numbers returns a function that rewrites a cell as a plain decimal.
	numbers func() (func(cell string) (string, error), error)
	kind    vil.Kind
}

func plainNumbers() (func(string) (string, error), error) {
	return func(cell string) (string, error) { return cell, nil }, nil
}

var (
	labelHeading  = regexp.MustCompile(`(^|_)(label|id|asset|ticker|symbol|name|market)s?$`)
	tickerHeading = regexp.MustCompile(`(^|_)(asset|ticker|symbol)s?$`)
	wordOrDate    = regexp.MustCompile(`\pL|^\d{1,4}[-/.]\d\d?[-/.]\d`)
	numberAndUnit = regexp.MustCompile(`^[^\pL\d]*\d[\d.,]* ?\pL\S{0,3}$`)
)

// holdsText allows for a rare name that reads as a number. Numbers with a few
// "n/a" among them, or with a unit after them, are mistakes to report instead.
func (c *column) holdsText() bool {
	number, err := c.numbers()
	texts, others := 0, 0
	for _, cell := range c.cells {
		isText := wordOrDate.MatchString(cell) && !numberAndUnit.MatchString(cell)
		if isText && err == nil {
			_, notNumber := parseCell(vil.KindVector, cell, number)
			isText = notNumber != nil
		}
		if isText {
			texts++
		} else if cell != "" {
			others++
		}
	}
	return texts > 4*others
}

// leaveOutText drops the columns that can fill no slot, unless that is all of them.
func (g *grid) leaveOutText(o Options) {
	var kept []*column
	var left []string
	for _, c := range g.columns {
		if c.kind == vil.KindVector && c.holdsText() {
			left = append(left, strconv.Quote(c.heading))
		} else {
			kept = append(kept, c)
		}
	}
	if len(left) == 0 || len(kept) == 0 {
		return
	}
	if g.columns = kept; o.Warn != nil {
		o.Warn("left out, as text and not numbers: %s; --columns chooses the columns to read, and --labels those of labels", strings.Join(left, ", "))
	}
}

// holdsTickers goes by the majority, so that one "n/a" among numbers is
// reported rather than making labels of them all.
func (c *column) holdsTickers() bool {
	tickers := 0
	for _, cell := range c.cells {
		if label, err := vil.ParseLabel(cell); err == nil && label.String() != label.Decimal() {
			tickers++
		}
	}
	return 2*tickers > len(c.cells)
}

func (c *column) isNamedForLabels() bool { return labelHeading.MatchString(slotName(c.heading)) }

func named(names []string, heading string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return slotName(name) == slotName(heading) })
}

// chooseKinds returns the column that labels the rows, or nil.
func chooseKinds(columns []*column, o Options) *column {
	var key *column
	for _, c := range columns {
		if c.kind = vil.KindVector; named(o.Labels, c.heading) {
			c.kind, key = vil.KindLabels, cmp.Or(key, c)
		}
	}
	tests := []func(*column) bool{(*column).holdsTickers, (*column).isNamedForLabels}
	if o.Columns == nil { // a column of one-word names, which will be left out, may come first
		tests = slices.Insert(tests, 0, func(c *column) bool { return tickerHeading.MatchString(slotName(c.heading)) && c.holdsTickers() })
	}
	for _, test := range tests {
		if i := slices.IndexFunc(columns, test); key == nil && i >= 0 {
			key = columns[i]
			key.kind = vil.KindLabels
		}
	}
	return key
}

func (g *grid) choose(names []string) error {
	if names == nil {
		return nil
	}
	var headings []string
	for _, c := range g.columns {
		headings = append(headings, c.heading)
	}
	all := g.columns
	g.columns = nil
	for _, name := range names {
		i := slices.IndexFunc(headings, func(heading string) bool { return named([]string{name}, heading) })
		if i < 0 {
			return fmt.Errorf("no column is named %q%s", name, source.Suggest(name, headings))
		}
		g.columns = append(g.columns, all[i])
	}
	return nil
}

// entries returns the chosen columns. The labels decide the order of the rows
// even if they are not chosen, so that columns read one at a time line up.
func (g *grid) entries(o Options) ([]Entry, error) {
	if len(g.rows) == 0 {
		return nil, errors.New("the table has no rows")
	}
	all := g.columns
	if err := g.choose(o.Columns); err != nil {
		return nil, err
	}
	key := chooseKinds(g.columns, o)
	if key == nil {
		key = chooseKinds(all, o)
	}
	if o.Columns == nil {
		g.leaveOutText(o)
	}
	order := make([]int, len(g.rows))
	for i := range order {
		order[i] = i
	}
	if key != nil && len(all) > 1 && !o.KeepOrder {
		if err := g.sortBy(key, order, o); err != nil {
			return nil, err
		}
	}
	var entries []Entry
	for _, c := range g.columns {
		value, err := g.value(c, order)
		if err != nil {
			return nil, err
		}
		entries = append(entries, Entry{slotName(c.heading), value})
	}
	return entries, nil
}

// sortBy puts the rows in the order of their labels, which joins rely on.
func (g *grid) sortBy(key *column, order []int, o Options) error {
	value, err := g.value(key, order)
	if err != nil {
		return err
	}
	labels := value.Labels()
	slices.SortStableFunc(order, func(i, j int) int { return labels[i].Compare(labels[j]) })
	for i := 1; i < len(order); i++ {
		if first, second := order[i-1], order[i]; labels[first] == labels[second] {
			return g.cellError(key, second, fmt.Errorf("%s is also the label of %s %d", labels[first], g.rowWord, g.rows[first]))
		}
	}
	if !slices.IsSorted(order) {
		o.notef("the rows are sorted by %q, as joins need one order; --keep-order leaves them", key.heading)
	}
	return nil
}

// value parses a column from the top, so that the first mistake is reported.
func (g *grid) value(c *column, order []int) (vil.Value, error) {
	number, err := c.numbers()
	if err != nil {
		return vil.Value{}, err
	}
	items := make([][]byte, len(c.cells))
	for i, cell := range c.cells {
		item, err := parseCell(c.kind, cell, number)
		if err != nil {
			if c.kind == vil.KindVector && i == 0 && strings.ContainsFunc(cell, unicode.IsLetter) {
				err = fmt.Errorf("%w; --columns chooses the columns to read, and --labels those of labels", err)
			}
			return vil.Value{}, g.cellError(c, i, err)
		}
		items[i] = item.Bytes()
	}
	var data []byte
	for _, i := range order {
		data = append(data, items[i]...)
	}
	return vil.DecodeValue(c.kind, data)
}

func parseCell(kind vil.Kind, cell string, number func(string) (string, error)) (vil.Value, error) {
	if cell == "" {
		return vil.Value{}, errors.New("the cell is empty")
	}
	if kind == vil.KindVector {
		text, err := number(cell)
		if err != nil {
			return vil.Value{}, err
		}
		return vil.ParseValue(vil.KindScalar, text)
	}
	label, err := vil.ParseValue(vil.KindLabel, cell)
	// A spreadsheet may save 1001 as 1,001.00; what it saves as 1E+15 has lost digits.
	if err != nil && !strings.ContainsAny(cell, "eE%") {
		if text, numberErr := number(cell); numberErr == nil {
			return vil.ParseValue(vil.KindLabel, text)
		}
	}
	return label, err
}

func (g *grid) cellError(c *column, i int, err error) error {
	return fmt.Errorf("%s %d, column %q: %w", g.rowWord, g.rows[i], c.heading, err)
}
