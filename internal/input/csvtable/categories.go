package csvtable

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"
)

// listCategories gives a text column its categories and their order.
func (c *codec) listCategories(seen *census, format int) {
	switch {
	case c.declared != nil && c.declared.categories != nil:
		c.Categories, c.Ordered = c.declared.categories, format != 1
	case len(seen.distinct) > maxCategories:
		c.err = fmt.Errorf("column %q is text with more than %d different values, too many for categories; leave it out", c.Name, maxCategories)
		return
	default:
		// Sorted, so that the order says nothing about the first rows.
		c.Categories = slices.Sorted(maps.Keys(seen.distinct))
		if c.notes = lookalikes(c.Categories); format != 1 {
			c.recogniseOrder()
		}
	}
	c.categories = make(map[string]uint64, len(c.Categories))
	for i, name := range c.Categories {
		c.categories[name], c.largestCell = uint64(i), uint64(i)
	}
}

// lookalikes warns of categories that may be one, typed in two ways. They stay
// apart, since a and A can be different grades.
func lookalikes(categories []string) []string {
	first := map[string]string{}
	for _, name := range categories {
		folded := strings.TrimSuffix(foldName(name), ".")
		if other, taken := first[folded]; taken {
			return []string{fmt.Sprintf("%q and %q are different categories", other, name)}
		}
		first[folded] = name
	}
	return nil
}

var calendars = [][]string{
	strings.Fields("January February March April May June July August September October November December"),
	strings.Fields("Monday Tuesday Wednesday Thursday Friday Saturday Sunday"),
}

// recogniseOrder puts months, weekdays and numbers in their own order.
func (c *codec) recogniseOrder() {
	if len(c.Categories) < 2 {
		return
	}
	for _, calendar := range calendars {
		if names, ok := inCalendar(c.Categories, calendar); ok {
			c.Categories, c.Ordered = names, true
			c.notes = append(c.notes, fmt.Sprintf("its values are ordered from %s to %s", names[0], names[len(names)-1]))
			return
		}
	}
	values := map[string]*big.Rat{}
	for _, name := range c.Categories {
		if n, ok := (NumberFormat{}).parse(name); ok {
			values[name], _ = new(big.Rat).SetString(n.String())
		}
	}
	if c.Ordered = len(values) == len(c.Categories); c.Ordered {
		slices.SortStableFunc(c.Categories, func(a, b string) int { return values[a].Cmp(values[b]) })
	} else if i := slices.IndexFunc(c.Categories, isMissing); i >= 0 {
		c.notes = append(c.notes, fmt.Sprintf("%q is a category; --null '%[1]s' reads it as missing", c.Categories[i]))
	}
}

// inCalendar returns the whole calendar, spelled as the names spell it, if each
// is a different entry or its abbreviation.
func inCalendar(names, calendar []string) ([]string, bool) {
	const shortest = 3
	spelled, abbreviated := make([]string, len(calendar)), false
	for _, name := range names {
		stem := strings.ToLower(strings.TrimSuffix(name, "."))
		i := slices.IndexFunc(calendar, func(entry string) bool { return strings.HasPrefix(strings.ToLower(entry), stem) })
		if len(stem) < shortest || i < 0 || spelled[i] != "" {
			return nil, false
		}
		spelled[i], abbreviated = name, abbreviated || len(stem) < len(calendar[i])
	}
	for i, entry := range calendar {
		if spelled[i] == "" && abbreviated {
			spelled[i] = entry[:shortest]
		} else if spelled[i] == "" {
			spelled[i] = entry
		}
	}
	return spelled, true
}
