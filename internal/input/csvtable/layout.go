package csvtable

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// delimiters are in order of preference: commas also occur inside numbers.
const delimiters = "\t;|,"

func namedDelimiter(name string) (byte, error) {
	switch name {
	case "tab", `\t`:
		return '\t', nil
	case "space":
		return ' ', nil
	}
	if len(name) != 1 || strings.ContainsAny(name, "\"\r\n") {
		return 0, fmt.Errorf("--delimiter %q is not one ASCII character, or tab", name)
	}
	return name[0], nil
}

// sample returns the first records of head that are not blank.
func sample(head []byte, delimiter byte) ([]Record, error) {
	var records []Record
	split := newSplitter(bytes.NewReader(head), delimiter)
	for len(records) < sampleRows {
		record, err := split.next()
		if err != nil {
			return records, err
		}
		record.Cells = slices.Clone(record.Cells)
		for i, cell := range record.Cells {
			record.Cells[i], _ = cleanCell(cell)
		}
		if !isFiller(record.Cells) {
			records = append(records, record)
		}
	}
	return records, nil
}

// isFiller reports a record that belongs to no table: blank, or a code fence.
func isFiller(cells []string) bool {
	n := filled(cells)
	return n == 0 || n == 1 && strings.HasPrefix(cells[0], "```")
}

func filled(cells []string) int {
	n := 0
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// usualWidth returns the commonest number of cells, and how many records have it.
func usualWidth(records []Record) (width, count int) {
	counts := map[int]int{}
	for _, record := range records {
		n := len(record.Cells)
		if counts[n]++; counts[n] > count || counts[n] == count && n > width {
			width, count = n, counts[n]
		}
	}
	return width, count
}

// detectDelimiter picks the one that cuts the most records to the same width.
func detectDelimiter(head []byte, hasHeader bool) byte {
	if line, ok := bytes.CutPrefix(bytes.TrimPrefix(head, []byte(`"`)), []byte("sep=")); ok && len(line) > 0 {
		return line[0]
	}
	best, bestCount := byte(','), 0
	for _, delimiter := range []byte(delimiters) {
		records, _ := sample(head, delimiter) // a fault is reported when the rows are read
		wide := slices.DeleteFunc(slices.Clone(records), func(r Record) bool { return len(r.Cells) < 2 })
		_, count := usualWidth(wide)
		if count <= bestCount || count == 1 && len(records) > 2 && len(records[0].Cells) == 1 {
			continue
		}
		if delimiter == ',' && bestCount == 0 && hasHeader && isOneColumnOfNumbers(records) {
			return ';'
		}
		best, bestCount = delimiter, count
	}
	return best
}

// isOneColumnOfNumbers recognises a lone column whose commas are decimal marks.
func isOneColumnOfNumbers(records []Record) bool {
	return len(records[0].Cells) == 1 && !slices.ContainsFunc(records[1:], func(r Record) bool {
		return !isValue(strings.Join(r.Cells, ","))
	})
}

// findHeader returns the index of the record that names the columns, passing
// over titles, export details and a row of group names.
func findHeader(records []Record) int {
	body := records[len(records)/3:]
	width, _ := usualWidth(body)
	used := usedColumns(body, width)
	at := slices.IndexFunc(records, func(r Record) bool {
		named := filled(r.Cells)
		if r.Cells[0] == "" {
			named++ // data frames leave their index unnamed
		}
		return 2*named > used && len(r.Cells) >= min(used, width) && !isRemark(r, width)
	})
	if at < 0 {
		return 0
	}
	// Among rows of text alone, a later header cannot be told from data.
	if !slices.ContainsFunc(records[len(records)-1].Cells, isValue) {
		return at
	}
	for next := at + 1; next < min(len(records)-1, at+maxPreambleRows); next++ {
		cells := records[next].Cells
		if !allLabels(cells) || len(cells) < width || allLabels(records[next+1].Cells) && next > at+1 {
			continue
		}
		afterGap := records[next].Row > records[next-1].Row+1
		fuller := filled(cells) > filled(records[at].Cells) || hasRepeats(records[at].Cells) && !hasRepeats(cells)
		if fuller && (next == at+1 || afterGap) || afterGap && filled(cells) >= used && isPreamble(records[at:next]) {
			at = next
		}
	}
	return at
}

const maxPreambleRows = 20

func isRemark(r Record, width int) bool {
	first := r.Cells[0]
	return strings.HasPrefix(first, "sep=") || strings.HasPrefix(first, "# ") && (len(r.Cells) != width || width == 1)
}

// isPreamble recognises lines of "name, value" above a table.
func isPreamble(records []Record) bool {
	return !slices.ContainsFunc(records, func(r Record) bool { return filled(r.Cells) > 2 || isValue(r.Cells[0]) })
}

func usedColumns(records []Record, width int) int {
	used := 0
	for _, record := range records {
		if len(record.Cells) == width {
			used = max(used, filled(record.Cells))
		}
	}
	return used
}

func allLabels(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return isValue(cell) || cell != "" && isMissing(cell) })
}

func hasRepeats(cells []string) bool {
	names := slices.DeleteFunc(slices.Sorted(slices.Values(cells)), func(cell string) bool { return cell == "" })
	return len(names) != len(slices.Compact(names))
}

func isValue(cell string) bool {
	point, comma := numberReadings(cell)
	_, isDate := parseDate(cell)
	return point || comma || isDate
}

// isMissing recognises what spreadsheets and data frames write for no value.
func isMissing(cell string) bool {
	if len(cell) > len("#getting_data") {
		return false
	}
	switch lower := strings.ToLower(cell); lower {
	case "", "-", "–", "—", "?", ".", "na", "n/a", "n.a.", "nan", "nat", "null", "none", "nil", `\n`, "inf", "-inf", "infinity", "#n/a", "#name?":
		return true
	default:
		return lower[0] == '#' && lower[len(lower)-1] == '!'
	}
}

// totalLabel returns the word that marks a row of totals, or "".
func totalLabel(cells []string) string {
	for _, cell := range cells {
		if cell == "" {
			continue
		}
		switch strings.ToLower(strings.TrimSuffix(cell, ":")) {
		case "total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "totaal", "итого", "合计", "合計":
			return cell
		}
		break
	}
	return ""
}
