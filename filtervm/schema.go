package filtervm

import (
	"fmt"
	"math/big"
	"math/bits"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/internal/source"
)

// Kind says what a column's cells, which are all integers, stand for.
type Kind uint8

// The kinds of column.
const (
	Unsigned Kind = iota // the number itself
	Decimal              // the number times 10^Decimals
	Date                 // days since 0001-01-01
	Boolean              // 0 for false, 1 for true
	Category             // an index into Categories

	// These need version 2. Their cells are int64 values converted to uint64.
	Signed        // the number itself
	SignedDecimal // the number times 10^Decimals
	Timestamp     // seconds since 1970-01-01 00:00:00 UTC
)

// Missing is the cell of a [Column.Nullable] column that holds no value.
const Missing uint64 = 1 << 63

func (k Kind) signed() bool { return k >= Signed }

// numeric reports whether cells of the kind can be added.
func (k Kind) numeric() bool { return k != Date && k != Category && k != Timestamp }

var kindNames = []string{"unsigned", "decimal", "date", "boolean", "category", "signed", "signed-decimal", "timestamp"}

func (k Kind) String() string {
	if int(k) >= len(kindNames) {
		return fmt.Sprintf("Kind(%d)", uint8(k))
	}
	return kindNames[k]
}

// MarshalText implements [encoding.TextMarshaler].
func (k Kind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (k *Kind) UnmarshalText(text []byte) error {
	i := slices.Index(kindNames, string(text))
	if i < 0 {
		return fmt.Errorf("%w: kind %q is not one of %s", ErrInvalidSchema, text, strings.Join(kindNames, ", "))
	}
	*k = Kind(i)
	return nil
}

// Column describes one field of every row.
type Column struct {
	Name       string   `json:"name"`
	Kind       Kind     `json:"kind"`
	Width      int      `json:"width"` // bits, 1 to MaxWidth
	Decimals   int      `json:"decimals,omitempty"`
	Categories []string `json:"categories,omitempty"`

	// The rest needs version 2.
	Nullable    bool   `json:"nullable,omitempty"`    // cells may be [Missing]; Width is then below MaxWidth
	Placeholder string `json:"placeholder,omitempty"` // how the table's file wrote every missing cell
	Ordered     bool   `json:"ordered,omitempty"`     // the order of Categories means something
	Unit        string `json:"unit,omitempty"`        // a percent or currency sign that literals may carry
}

// Bits is the number of bits that are encrypted for each cell. In a nullable
// column, one more follows the value and says that it is there.
func (c Column) Bits() int {
	if c.Nullable {
		return c.Width + 1
	}
	return c.Width
}

// Pack returns the bits that are encrypted for a cell, and whether it fits the
// column. They are all zero for a missing cell.
func (c Column) Pack(cell uint64) (packed uint64, fits bool) {
	if c.Nullable && cell == Missing {
		return 0, true
	}
	packed = cell & (1<<c.Width - 1)
	if c.Nullable {
		packed |= 1 << c.Width
	}
	return packed, bits.Len64(cell+c.signBit()) <= c.Width
}

// signBit is zero in an unsigned column. Adding it to a cell gives an unsigned
// number that sorts as the cell does.
func (c Column) signBit() uint64 {
	if c.Kind.signed() {
		return 1 << (c.Width - 1)
	}
	return 0
}

// value returns the number that a cell or a constant holds.
func (c Column) value(cell uint64) *big.Int {
	if c.Kind.signed() {
		return big.NewInt(int64(cell))
	}
	return bigUint(cell)
}

// Version is the oldest format that can describe the column.
func (c Column) Version() int {
	if c.Kind > Category || c.Nullable || c.Placeholder != "" || c.Ordered || c.Unit != "" {
		return 2
	}
	return 1
}

// Schema lists a table's columns; a field index is a position in it.
type Schema []Column

// Version is the oldest format that can describe every column.
func (s Schema) Version() int {
	version := 1
	for i := range s {
		version = max(version, s[i].Version())
	}
	return version
}

// Validate reports the first column that is malformed or repeats a name.
func (s Schema) Validate() error {
	if len(s) == 0 || len(s) > MaxColumns {
		return fmt.Errorf("%w: %d columns, and a table has 1 to %d", ErrInvalidSchema, len(s), MaxColumns)
	}
	names := make([]string, len(s))
	for i, c := range s {
		if c.Name == "" {
			return fmt.Errorf("%w: field %d has no name", ErrInvalidSchema, i)
		}
		if err := c.checkShape(); err != nil {
			return err
		}
		if name, ok := firstRepeat(c.Categories); ok {
			return fmt.Errorf("%w: column %q lists the category %q twice", ErrInvalidSchema, c.Name, name)
		}
		if c.Nullable && slices.Contains(c.Categories, c.Placeholder) {
			return fmt.Errorf("%w: column %q has a category that looks like its missing cells", ErrInvalidSchema, c.Name)
		}
		names[i] = c.Name
	}
	if name, ok := firstRepeat(names); ok {
		return fmt.Errorf("%w: two columns are named %q", ErrInvalidSchema, name)
	}
	return nil
}

// checkShape is the part of validation that takes constant time.
func (c Column) checkShape() error {
	var problem string
	switch {
	case c.Kind > Timestamp:
		problem = "has an unknown kind"
	case c.Width < 1 || c.Width > MaxWidth:
		problem = fmt.Sprintf("is %d bits wide, not 1 to %d", c.Width, MaxWidth)
	case c.Decimals < 0 || c.Decimals > MaxDecimals:
		problem = fmt.Sprintf("has %d decimals, not 0 to %d", c.Decimals, MaxDecimals)
	case c.Decimals != 0 && c.Kind != Decimal && c.Kind != SignedDecimal:
		problem = "has decimals but is " + c.Kind.String()
	case c.Bits() > MaxWidth:
		problem = fmt.Sprintf("has missing cells, so its values may take at most %d bits", MaxWidth-1)
	case c.Placeholder != "" && !c.Nullable:
		problem = "has a placeholder but no missing cells"
	case c.Unit != "" && (!c.Kind.numeric() || len(c.Unit) > utf8.UTFMax || strings.TrimFunc(c.Unit, isUnit) != ""):
		problem = "has a unit that is not the percent or currency sign of a number"
	case (len(c.Categories) != 0 || c.Ordered) && c.Kind != Category:
		problem = "has categories but is " + c.Kind.String()
	case len(c.Categories) != 0 && bits.Len(uint(len(c.Categories)-1)) > c.Width:
		problem = fmt.Sprintf("has %d categories, too many for %d bits", len(c.Categories), c.Width)
	default:
		return nil
	}
	return fmt.Errorf("%w: column %q %s", ErrInvalidSchema, c.Name, problem)
}

func firstRepeat(names []string) (string, bool) {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		if seen[name] {
			return name, true
		}
		seen[name] = true
	}
	return "", false
}

// Index finds a column by name. Failing an exact match, it takes the only one
// that differs just in case, spaces, hyphens and underscores.
func (s Schema) Index(name string) (int, error) {
	names := make([]string, len(s))
	for i, c := range s {
		names[i] = c.Name
	}
	if i := find(names, name, foldName); i >= 0 {
		return i, nil
	}
	return 0, fmt.Errorf("%w %q%s", ErrUnknownColumn, name, hint(name, names))
}

func foldName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// find returns the index of name, or of its only match after folding, or -1.
func find(names []string, name string, fold func(string) string) int {
	if i := slices.Index(names, name); i >= 0 {
		return i
	}
	found, folded := -1, fold(name)
	for i, candidate := range names {
		if fold(candidate) == folded {
			if found >= 0 {
				return -1
			}
			found = i
		}
	}
	return found
}

// hint suggests the nearest known name, or else lists the first few.
func hint(name string, known []string) string {
	const shown = 20
	if suggestion := source.Suggest(name, known); suggestion != "" || len(known) == 0 {
		return suggestion
	}
	list := "; there are " + strings.Join(known[:min(len(known), shown)], ", ")
	if len(known) > shown {
		list += fmt.Sprintf(" and %d more", len(known)-shown)
	}
	return list
}
