package csvtable

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/filtervm"
)

// Survey holds a type for each column. A bad cell, or a column that cannot be
// encoded, is an error only when [Survey.Table] selects it.
type Survey struct {
	Schema filtervm.Schema

	sheet  *Sheet
	codecs []*codec
}

// Survey infers the type of every column that types does not declare, as
// --type does.
func (s *Sheet) Survey(types []string) (*Survey, error) {
	return s.survey(upTo(len(s.Header)), types)
}

// Explain replaces an error about a column that could not be typed with the
// reason why it could not, which is the real cause.
func (s *Survey) Explain(err error) error {
	for _, c := range s.codecs {
		if c.err != nil && strings.Contains(err.Error(), fmt.Sprintf("column %q", c.Name)) {
			return c.err
		}
	}
	return err
}

// Declares reports whether a column's type was given rather than inferred.
func (s *Survey) Declares(name string) bool {
	return slices.ContainsFunc(s.codecs, func(c *codec) bool { return c.Name == name && c.declared != nil })
}

func upTo(n int) []int {
	indexes := make([]int, n)
	for i := range indexes {
		indexes[i] = i
	}
	return indexes
}

func (s *Sheet) survey(columns []int, types []string) (*Survey, error) {
	declared, err := s.declarations(types)
	if err != nil {
		return nil, err
	}
	censuses := make([]census, len(columns))
	for i := range censuses {
		censuses[i].distinct = map[string]bool{}
	}
	count := func(i, row int, cell string) {
		if !slices.Contains(s.options.Nulls, cell) {
			censuses[i].add(row, cell)
		}
	}
	if err := s.eachCell(columns, count); err != nil {
		return nil, err
	}
	survey := &Survey{sheet: s}
	for i, column := range columns {
		survey.codecs = append(survey.codecs, s.newCodec(column, &censuses[i], declared[column]))
	}
	if err := s.eachCell(columns, func(i, _ int, cell string) { survey.codecs[i].measure(cell) }); err != nil {
		return nil, err
	}
	taken := map[string]bool{}
	for _, c := range survey.codecs {
		c.settle(s.options.Format)
		for taken[c.Name] {
			c.Name = fmt.Sprintf("%s_%d", c.Name, c.index+1)
		}
		taken[c.Name] = true
		survey.Schema = append(survey.Schema, c.Column)
	}
	return survey, nil
}

func (s *Sheet) eachCell(columns []int, visit func(i, row int, cell string)) error {
	rows := 0
	for record, err := range s.Records() {
		if rows++; errors.Is(err, errRagged) {
			continue
		} else if err != nil {
			return err
		}
		if rows == 1 && s.options.Format != 1 && !slices.ContainsFunc(record.Cells, func(cell string) bool { return !isPlaceholder(cell) }) {
			s.notef("row %d has no values, and still counts as a row; remove it if it gives units", record.Row)
		}
		for i, column := range columns {
			visit(i, record.Row, record.Cells[column])
		}
	}
	if rows == 0 {
		return errors.New("the file has no rows below its header")
	}
	return nil
}

// Selection says which columns to encode, and how.
type Selection struct {
	Columns []string // nil selects all
	Types   []string // as for [Sheet.Survey]
	SkipBad bool     // leave out rows with a bad cell in those columns
}

// Load surveys the selected columns alone, and returns their table.
func (s *Sheet) Load(selection Selection) (*Table, error) {
	columns, err := s.findAll(selection.Columns)
	if err == nil && s.options.Declared && len(selection.Columns) == 0 {
		columns, err = s.withDeclared(columns, selection.Types)
	}
	if err != nil {
		return nil, err
	}
	survey, err := s.survey(columns, selection.Types)
	if err != nil {
		return nil, err
	}
	if s.options.Declared {
		if err := survey.keepDeclared(selection.SkipBad); err != nil {
			return nil, err
		}
	}
	return survey.Table(upTo(len(columns)), selection.SkipBad)
}

func (s *Sheet) findAll(names []string) ([]int, error) {
	if len(names) == 0 {
		return slices.DeleteFunc(upTo(len(s.Header)), s.isSpacer), nil
	}
	var columns []int
	for _, name := range names {
		column, err := s.Find(name)
		if err != nil {
			return nil, err
		}
		if slices.Contains(columns, column) {
			return nil, fmt.Errorf("column %q is selected twice", s.Header[column])
		}
		columns = append(columns, column)
	}
	return columns, nil
}

// isSpacer recognises a column with no name and no values, as a delimiter at
// the end of each line leaves.
func (s *Sheet) isSpacer(column int) bool {
	return s.Header[column] == placeholderName(column) && !slices.ContainsFunc(s.sample, func(r Record) bool {
		return column < len(r.Cells) && r.Cells[column] != ""
	})
}
