package filtervm

import "fmt"

// Groups names the groups of a valid job, in the order of their results: each
// value that the column can hold, and then its placeholder, or "", for missing
// cells. It is nil for a job without groups.
func (j Job) Groups(schema Schema) (names []string) {
	if !j.Grouped || j.checkGroups(schema, 0) != nil {
		return nil
	}
	column := schema[j.GroupBy]
	for _, cell := range column.groupCells() {
		names = append(names, column.Format(cell))
	}
	return names
}

// values is the number of values that the column can hold, up to 2^32.
func (c Column) values() uint64 {
	switch c.Kind {
	case Category:
		return uint64(len(c.Categories))
	case Boolean:
		return 2
	}
	return 1 << min(c.Width, 32)
}

func (c Column) groupCells() (cells []uint64) {
	for i := range c.values() {
		cells = append(cells, i-c.signBit())
	}
	if c.Nullable {
		cells = append(cells, Missing)
	}
	return cells
}

// checkGroups takes the number of counts that one step opens for each group.
func (j Job) checkGroups(schema Schema, counts int) error {
	if !j.Grouped {
		return nil
	}
	if j.GroupBy < 0 || j.GroupBy >= len(schema) {
		return fmt.Errorf("%w: %d to group by, and the table has %d columns", ErrInvalidTargetField, j.GroupBy, len(schema))
	}
	column := schema[j.GroupBy]
	if err := column.checkShape(); err != nil {
		return err
	}
	switch values := column.values(); {
	case column.Kind == Category && (values > MaxGroups || values == 0 && !column.Nullable):
		return fmt.Errorf("%w: %q has %d categories, not 1 to %d", ErrNotGroupable, column.Name, values, MaxGroups)
	case values > MaxGroups:
		return &TypeError{column, Category, fmt.Errorf("%w: %q can hold more than %d values", ErrNotGroupable, column.Name, MaxGroups)}
	case int(values)*counts > MaxSummedBits:
		err := fmt.Errorf("%w: %d groups of %d counts each, and the limit is %d in all", ErrTooManySummedBits, values, counts, MaxSummedBits)
		if column.Kind != Category {
			return &TypeError{column, Category, err}
		}
		return err
	}
	return nil
}
