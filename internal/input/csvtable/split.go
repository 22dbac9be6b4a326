package csvtable

import (
	"bufio"
	"errors"
	"fmt"
	"io"
)

// splitter cuts text into records. Unlike encoding/csv it takes any line end,
// spaces around quotes and a bare quote inside a cell, and still reports a
// quotation that is never closed.
type splitter struct {
	in        *bufio.Reader
	delimiter byte
	line      int // lines consumed
	text      []byte
	ends      []int
	cells     []string
}

func newSplitter(in io.Reader, delimiter byte) *splitter {
	return &splitter{in: bufio.NewReaderSize(in, 1<<16), delimiter: delimiter}
}

// next returns the next record, blank or not, or io.EOF.
func (s *splitter) next() (Record, error) {
	row := s.line + 1
	s.text, s.ends = s.text[:0], s.ends[:0]
	quoted, fresh := false, true // fresh: the cell holds only spaces so far
	for size := 0; size <= maxRecordBytes; size++ {
		b, err := s.in.ReadByte()
		switch {
		case errors.Is(err, io.EOF) && quoted:
			return Record{}, fmt.Errorf("row %d: a quotation mark is never closed", row)
		case errors.Is(err, io.EOF) && size > 0:
			return s.record(row), nil
		case err != nil:
			return Record{}, err
		case b == '\n' || b == '\r':
			if b == '\r' {
				s.skip('\n')
			}
			s.line++
			if !quoted {
				return s.record(row), nil
			}
			s.text = append(s.text, '\n')
		case b == '"' && quoted:
			if quoted = s.skip('"'); quoted {
				s.text = append(s.text, '"')
			} else if s.line >= row && !s.atCellEnd() {
				// Two stray marks would otherwise swallow the rows between them.
				return Record{}, fmt.Errorf("row %d: a quotation mark is not closed before the next one in row %d", row, s.line+1)
			}
		case b == '"' && fresh:
			quoted, fresh = true, false
		case b == s.delimiter && !quoted:
			if s.ends, fresh = append(s.ends, len(s.text)), true; len(s.ends) >= maxColumns {
				return Record{}, fmt.Errorf("row %d has more than %d columns", row, maxColumns)
			}
		default:
			s.text, fresh = append(s.text, b), fresh && b == ' '
		}
	}
	return Record{}, fmt.Errorf("row %d is longer than %d MiB; is a quotation mark left open?", row, maxRecordBytes>>20)
}

func (s *splitter) skip(want byte) bool {
	next, err := s.in.Peek(1)
	if err != nil || next[0] != want {
		return false
	}
	_, err = s.in.Discard(1)
	return err == nil
}

func (s *splitter) atCellEnd() bool {
	next, err := s.in.Peek(1)
	return err != nil || next[0] == s.delimiter || next[0] <= ' '
}

func (s *splitter) record(row int) Record {
	text, start := string(s.text), 0
	s.cells = s.cells[:0]
	for _, end := range s.ends {
		s.cells, start = append(s.cells, text[start:end]), end
	}
	s.cells = append(s.cells, text[start:])
	return Record{Row: row, Cells: s.cells}
}
