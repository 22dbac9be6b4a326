package csvtable

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/filtervm"
)

// declaration is a column's type as the user gives it.
type declaration struct {
	kind     filtervm.Kind
	decimals int
	width    int // 0 to infer it
}

var kindsByName = map[string]filtervm.Kind{
	"uint": filtervm.Unsigned, "unsigned": filtervm.Unsigned, "decimal": filtervm.Decimal, "date": filtervm.Date,
	"bool": filtervm.Boolean, "boolean": filtervm.Boolean, "category": filtervm.Category,
}

// declarations reads texts of the form COLUMN=KIND[:DECIMALS][:BITS].
func (s *Sheet) declarations(texts []string) (map[int]*declaration, error) {
	declared := map[int]*declaration{}
	for _, text := range texts {
		at := strings.LastIndexByte(text, '=')
		d, ok := parseDeclaration(text[at+1:])
		if at < 0 || !ok {
			return nil, fmt.Errorf("--type %q is not COLUMN=uint, decimal:PLACES, date, bool or category, with an optional :BITS of 1 to %d",
				text, filtervm.MaxWidth)
		}
		column, err := s.Find(text[:at])
		if err != nil {
			return nil, fmt.Errorf("--type: %w", err)
		}
		declared[column] = &d
	}
	return declared, nil
}

func parseDeclaration(text string) (d declaration, ok bool) {
	name, rest, more := strings.Cut(strings.ToLower(strings.TrimSpace(text)), ":")
	if d.kind, ok = kindsByName[name]; !ok {
		return d, false
	}
	var err error
	if d.kind == filtervm.Decimal {
		var places string
		places, rest, more = strings.Cut(rest, ":")
		if d.decimals, err = strconv.Atoi(places); err != nil || d.decimals < 0 || d.decimals > filtervm.MaxDecimals {
			return d, false
		}
	}
	if more {
		d.width, err = strconv.Atoi(rest)
		return d, err == nil && d.width >= 1 && d.width <= filtervm.MaxWidth
	}
	return d, true
}
