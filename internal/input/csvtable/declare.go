package csvtable

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/quintet-chain/quintet/filtervm"
)

// declaration is a column's type as the user gives it.
type declaration struct {
	kind       filtervm.Kind
	decimals   int
	width      int      // 0 to infer it
	optional   bool     // cells may be missing, whether or not any is
	categories []string // in their order; nil to infer them
}

var kindsByName = map[string]filtervm.Kind{
	"uint": filtervm.Unsigned, "unsigned": filtervm.Unsigned, "int": filtervm.Signed, "signed": filtervm.Signed,
	"decimal": filtervm.Decimal, "signed-decimal": filtervm.SignedDecimal, "date": filtervm.Date, "timestamp": filtervm.Timestamp,
	"bool": filtervm.Boolean, "boolean": filtervm.Boolean, "category": filtervm.Category,
}

// TypeFlag returns the flag that gives a column a kind, as it is typed in a shell.
func TypeFlag(column string, kind filtervm.Kind) string {
	text := column + "=" + kind.String()
	if kind == filtervm.Decimal {
		text += ":PLACES"
	}
	return typeFlag(text)
}

func typeFlag(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool {
		return !strings.ContainsRune("_=:,-", r) && !unicode.IsLetter(r) && !unicode.IsDigit(r)
	}) {
		text = "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return "--type " + text
}

// declarations reads texts of the form COLUMN=[optional:]KIND[:DECIMALS][:BITS],
// or COLUMN=[optional:]category:A,B,C.
func (s *Sheet) declarations(texts []string) (map[int]*declaration, error) {
	declared := map[int]*declaration{}
	for _, text := range texts {
		name, d, ok := cutDeclaration(text)
		if !ok {
			return nil, fmt.Errorf("--type %q is not COLUMN=uint, int, decimal:PLACES, signed-decimal:PLACES, date, timestamp, bool or category, "+
				"with an optional :BITS of 1 to %d, or COLUMN=category:A,B,C with different names", text, filtervm.MaxWidth)
		}
		if s.options.Format == 1 && (filtervm.Column{Kind: d.kind, Nullable: d.optional}).Version() > 1 {
			return nil, fmt.Errorf("--type %s %w", text, filtervm.ErrNeedsVersion2)
		}
		column, err := s.Find(name)
		if err != nil {
			return nil, fmt.Errorf("--type: %w", err)
		}
		declared[column] = &d
	}
	return declared, nil
}

// cutDeclaration tries each equals sign, since names and categories may hold them too.
func cutDeclaration(text string) (name string, d declaration, ok bool) {
	for at, r := range text {
		if r != '=' {
			continue
		}
		if d, ok := parseDeclaration(text[at+1:]); ok {
			return text[:at], d, true
		}
	}
	return "", d, false
}

func parseDeclaration(text string) (d declaration, ok bool) {
	text, d.optional = strings.CutPrefix(strings.TrimSpace(text), "optional:")
	name, rest, more := strings.Cut(text, ":")
	if d.kind, ok = kindsByName[strings.ToLower(name)]; !ok {
		return d, false
	}
	var err error
	if d.kind == filtervm.Decimal || d.kind == filtervm.SignedDecimal {
		var places string
		places, rest, more = strings.Cut(rest, ":")
		if d.decimals, err = strconv.Atoi(places); err != nil || d.decimals < 0 || d.decimals > filtervm.MaxDecimals {
			return d, false
		}
	}
	if more && d.kind == filtervm.Category && !isDigits(rest) {
		d.categories, ok = parseCategories(rest)
		return d, ok
	}
	if more {
		d.width, err = strconv.Atoi(rest)
		return d, err == nil && d.width >= 1 && d.width <= filtervm.MaxWidth
	}
	return d, true
}

// parseCategories reads a list as one line of CSV, so a name with a comma takes quotes.
func parseCategories(list string) (names []string, ok bool) {
	record, err := newSplitter(strings.NewReader(list), ',').next()
	if err != nil || len(record.Cells) > maxCategories {
		return nil, false
	}
	for _, cell := range record.Cells {
		name, _ := cleanCell(cell)
		if !canBeCategory(name) || slices.Contains(names, name) {
			return nil, false
		}
		names = append(names, name)
	}
	return names, true
}
