package csvtable

import (
	"errors"
	"fmt"
	"iter"

	"github.com/quintet-chain/quintet/filtervm"
)

var errChanged = errors.New("the file changed while it was read")

// Table is a choice of columns whose every row is known to encode.
type Table struct {
	Schema  filtervm.Schema
	Rows    int
	Skipped int

	sheet   *Sheet
	codecs  []*codec
	skipBad bool
}

// Table checks and counts the rows of the given fields of the survey's schema.
func (s *Survey) Table(fields []int, skipBad bool) (*Table, error) {
	t := &Table{sheet: s.sheet, skipBad: skipBad}
	for _, field := range fields {
		c := s.codecs[field]
		if c.err != nil {
			return nil, c.err
		}
		for _, note := range c.notes {
			s.sheet.notef("column %q: %s", c.Name, note)
		}
		if c.rounded {
			s.sheet.notef("column %q: values are rounded to %d decimals", c.Name, c.Decimals)
		}
		t.codecs, t.Schema = append(t.codecs, c), append(t.Schema, c.Column)
	}
	var firstBad error
	skipped := func(cause error) {
		if t.Skipped++; firstBad == nil {
			firstBad = cause
		}
	}
	for _, err := range t.encodeRows(skipped) {
		if err != nil {
			return nil, err
		}
		t.Rows++
	}
	if t.Rows == 0 {
		return nil, fmt.Errorf("no row can be read; the first fault is at %w", firstBad)
	}
	if t.Skipped > 0 {
		s.sheet.notef("skipped %d of %d rows; the first is %v", t.Skipped, t.Rows+t.Skipped, firstBad)
	}
	return t, nil
}

func (t *Table) encodeRows(skipped func(cause error)) iter.Seq2[[]uint64, error] {
	return func(yield func([]uint64, error) bool) {
		cells := make([]uint64, len(t.codecs))
		for record, err := range t.sheet.Records() {
			if err != nil && !errors.Is(err, errRagged) {
				yield(nil, err)
				return
			}
			if err == nil {
				err = t.encodeRow(record, cells)
			}
			switch {
			case err != nil && t.skipBad:
				skipped(err)
			case err != nil && t.sheet.options.Declared:
				yield(nil, err)
				return
			case err != nil:
				yield(nil, fmt.Errorf("%w (--skip-bad-rows leaves such rows out)", err))
				return
			case !yield(cells, nil):
				return
			}
		}
	}
}

func (t *Table) encodeRow(record Record, cells []uint64) (err error) {
	for i, c := range t.codecs {
		if cells[i], err = c.encode(record.Cells[c.index]); err != nil {
			return t.sheet.CellError(record.Row, c.index, err)
		}
	}
	return nil
}

// Batches reads the file again and yields up to size rows at a time, indexed
// by column and then by row. The slices are reused.
func (t *Table) Batches(size int) iter.Seq2[[][]uint64, error] {
	return func(yield func([][]uint64, error) bool) {
		batch, rows := make([][]uint64, len(t.codecs)), 0
		for cells, err := range t.encodeRows(func(error) {}) {
			if rows++; err == nil && rows > t.Rows {
				err = errChanged
			}
			if err != nil {
				yield(nil, err)
				return
			}
			for i, cell := range cells {
				batch[i] = append(batch[i][:(rows-1)%size], cell)
			}
			if (rows%size == 0 || rows == t.Rows) && !yield(batch, nil) {
				return
			}
		}
		if rows < t.Rows {
			yield(nil, errChanged)
		}
	}
}
