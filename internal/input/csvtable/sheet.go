package csvtable

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/unicode/norm"

	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/source"
)

// Source opens the same content from its start, each time it is called.
type Source func() (io.ReadCloser, error)

// File is the source for a regular file.
func File(path string) Source {
	return func() (io.ReadCloser, error) { return os.Open(path) }
}

// Bytes is the source for content in memory.
func Bytes(data []byte) Source {
	return func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(data)), nil }
}

// Options decides what a file leaves ambiguous. The zero value detects it all.
type Options struct {
	Encoding   string // a code page, such as "windows-1251"
	Delimiter  string // one character, or "tab"
	Decimal    string // "." or ","
	DateOrder  string // "dmy" or "mdy"
	HeaderRow  int    // counted from 1
	NoHeader   bool   // the columns are then named column1, column2, ...
	KeepTotals bool   // a last row labelled "Total" is data
	Sheet      string // of a workbook; by default the first that is visible and has cells

	Format int      // the newest dataset format that columns may need; 0 is the newest of all
	Nulls  []string // texts that stand for a missing cell, beside the usual ones
	// Strict takes an empty or negative cell for a bad one, as format 1 does, unless
	// its column is declared optional or signed.
	Strict bool
	// Declared is for a private dataset. It refuses a table unless the flags alone
	// fix its schema and the reading of each cell, and no row is left out.
	Declared bool
}

// Record is one row. Row is the line on which it starts, counted from 1.
type Record struct {
	Row   int
	Cells []string
}

// Sheet is a file whose layout is known.
type Sheet struct {
	Header []string

	source    Source
	options   Options
	encoding  encoding.Encoding
	delimiter byte
	workbook  bool
	headerRow int      // 0 without a header
	sample    []Record // the first rows of data
	notes     []string
}

// errRagged marks a row that can be skipped without losing the rest.
var errRagged = errors.New("more cells than the header")

// Open detects the layout of a file from its head.
func Open(src Source, options Options) (*Sheet, error) {
	s := &Sheet{source: src, options: options}
	if err := s.applyOptions(); err != nil {
		return nil, err
	}
	if err := s.unpack(); err != nil {
		return nil, err
	}
	head, err := s.readHead()
	if err != nil {
		return nil, err
	}
	if s.delimiter == 0 {
		s.delimiter = detectDelimiter(head, !options.NoHeader)
	}
	records, err := sample(head, s.delimiter)
	if len(records) == 0 {
		if !errors.Is(err, io.EOF) {
			return nil, err
		}
		return nil, errors.New("the file is empty")
	}
	return s, s.chooseHeader(records)
}

func (s *Sheet) applyOptions() (err error) {
	o := s.options
	switch {
	case o.Decimal != "" && o.Decimal != "." && o.Decimal != ",":
		return fmt.Errorf("--decimal %q is neither a point nor a comma", o.Decimal)
	case o.DateOrder != "" && o.DateOrder != "dmy" && o.DateOrder != "mdy":
		return fmt.Errorf("--date-order %q is neither dmy nor mdy", o.DateOrder)
	case o.HeaderRow != 0 && o.NoHeader:
		return errors.New("--header-row and --no-header exclude each other")
	case o.Format == 1 && len(o.Nulls) > 0:
		return fmt.Errorf("--null %w", filtervm.ErrNeedsVersion2)
	case o.Delimiter != "":
		if s.delimiter, err = namedDelimiter(o.Delimiter); err != nil {
			return err
		}
	}
	s.encoding, err = namedEncoding(o.Encoding)
	return err
}

func (s *Sheet) readHead() ([]byte, error) {
	file, err := s.source()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := decodeStream(file, s.encoding)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(text, sampleBytes))
}

func (s *Sheet) chooseHeader(records []Record) error {
	if s.options.NoHeader {
		width, _ := usualWidth(records)
		s.Header, s.sample = columnNames(make([]string, width)), records
		return nil
	}
	var at int
	if row := s.options.HeaderRow; row != 0 {
		if at = slices.IndexFunc(records, func(r Record) bool { return r.Row == row }); at < 0 {
			return fmt.Errorf("--header-row %d is blank, or not among the first %d rows", row, sampleRows)
		}
	} else if at = findHeader(records); at > 0 && !strings.HasPrefix(records[at-1].Cells[0], "sep=") {
		s.notef("the column names are taken from row %d, and the rows above it are ignored; --header-row chooses another", records[at].Row)
	}
	s.headerRow, s.Header, s.sample = records[at].Row, columnNames(records[at].Cells), records[at+1:]
	if s.options.Declared && s.options.HeaderRow == 0 {
		return s.checkHeader(records[:at])
	}
	if s.options.HeaderRow == 0 && !slices.ContainsFunc(s.Header, func(name string) bool { return !isValue(name) }) {
		s.notef("row %d looks like data but is read as the column names; --no-header keeps it", s.headerRow)
	}
	return nil
}

func columnNames(cells []string) []string {
	names := make([]string, len(cells))
	for i, cell := range cells {
		if names[i] = strings.Join(strings.Fields(cell), " "); names[i] == "" {
			names[i] = placeholderName(i)
		}
	}
	return names
}

func placeholderName(column int) string { return fmt.Sprintf("column%d", column+1) }

// Notes tells the user what was assumed or left out in reading so far.
func (s *Sheet) Notes() []string { return s.notes }

func (s *Sheet) notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(s.notes, note) {
		s.notes = append(s.notes, note)
	}
}

// Find returns the index of a column. An exact name wins; otherwise case,
// spaces, hyphens and underscores do not count.
func (s *Sheet) Find(name string) (int, error) {
	for _, fold := range []func(string) string{strings.TrimSpace, foldName} {
		matches := func(header string) bool { return fold(header) == fold(name) }
		first := slices.IndexFunc(s.Header, matches)
		if first < 0 {
			continue
		}
		if other := slices.IndexFunc(s.Header[first+1:], matches); other >= 0 {
			return 0, fmt.Errorf("columns %d and %d are both named %q; rename one", first+1, first+other+2, name)
		}
		return first, nil
	}
	hint := source.Suggest(name, s.Header)
	if all := strings.Join(s.Header, ", "); strings.ContainsRune(all, utf8.RuneError) {
		hint = "; the header is not UTF-8, so " + encodingHint
	} else if hint == "" {
		hint = fmt.Sprintf("; the columns are %.300s", all)
	}
	return 0, fmt.Errorf("no column is named %q%s", name, hint)
}

func foldName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(name))
}

// CellError says where err arose.
func (s *Sheet) CellError(row, column int, err error) error {
	return fmt.Errorf("row %d, column %q: %w", row, s.Header[column], err)
}

// Records yields the rows of data, each with one cell for every column. The
// cells' slice is reused. Blank rows and a closing row of totals are left out.
func (s *Sheet) Records() iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		var held *Record // a row of totals, if it proves to be the last
		labelIsData := s.options.KeepTotals
		for record, err := range s.rows() {
			if held != nil {
				if !yield(*held, nil) {
					return
				}
				held, labelIsData = nil, true
			}
			if err == nil && !labelIsData && totalLabel(record.Cells) != "" {
				held = &Record{Row: record.Row, Cells: slices.Clone(record.Cells)}
			} else if !yield(record, err) {
				return
			}
		}
		if held != nil && s.options.Declared {
			yield(Record{}, errSkipped(held.Row, "looks like totals; remove it, or keep it with --keep-totals"))
		} else if held != nil {
			s.notef("row %d, labelled %q, is left out; --keep-totals keeps it", held.Row, totalLabel(held.Cells))
		}
	}
}

func (s *Sheet) rows() iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		file, err := s.source()
		if err != nil {
			yield(Record{}, err)
			return
		}
		defer file.Close()
		text, err := decodeStream(file, s.encoding)
		blank := false
		for split := newSplitter(text, s.delimiter); err == nil; {
			var record Record
			if record, err = split.next(); err != nil || record.Row < s.headerRow {
				continue
			}
			s.clean(record.Cells)
			if filler := isFiller(record.Cells); filler || record.Row == s.headerRow || s.repeatsHeader(record) {
				if blank = filler; s.options.Declared && record.Row != s.headerRow && len(record.Cells) > 1 {
					err = errSkipped(record.Row, "is empty or repeats the column names; remove it, or fill it in")
				}
				continue
			}
			if blank && s.options.Declared { // a workbook's empty row has no cells either
				err = errSkipped(record.Row, "follows a blank one; remove that, or write NA in it")
				continue
			} else if blank && len(s.Header) == 1 {
				s.notef("blank rows are left out; in a file of one column they may be empty cells")
			}
			if !yield(s.fit(record)) {
				return
			}
		}
		if !errors.Is(err, io.EOF) {
			yield(Record{}, err)
		} else if blank && s.options.Declared && len(s.Header) == 1 {
			yield(Record{}, fmt.Errorf("%w, and the last row is blank; remove it, or write NA in it", ErrUndeclared))
		}
	}
}

func (s *Sheet) clean(cells []string) {
	for i, cell := range cells {
		var guessed bool
		if cells[i], guessed = cleanCell(cell); guessed {
			s.notef("text that is not UTF-8 is read as Windows-1252; --encoding names another code page")
		}
	}
}

// repeatsHeader recognises the seam of files that were joined end to end.
func (s *Sheet) repeatsHeader(record Record) bool {
	if len(s.Header) < 2 || !slices.Equal(record.Cells, s.Header) || !allLabels(s.Header) {
		return false
	}
	s.notef("rows that repeat the column names are left out")
	return true
}

func (s *Sheet) fit(record Record) (Record, error) {
	width := len(s.Header)
	if len(record.Cells) > width && filled(record.Cells[width:]) > 0 {
		return record, fmt.Errorf("row %d has %w (%d, not %d); quote cells that hold %q, or set --delimiter or --header-row",
			record.Row, errRagged, len(record.Cells), width, s.delimiter)
	}
	for len(record.Cells) < width {
		record.Cells = append(record.Cells, "")
	}
	record.Cells = record.Cells[:width]
	return record, nil
}
