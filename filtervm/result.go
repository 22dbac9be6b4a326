package filtervm

import "math/big"

// ResultColumn describes the job's result as if it were a cell. A minimum,
// maximum or quantile is a value of its column, a sum has the most decimals of
// its terms, and a mean has six more.
func (j Job) ResultColumn(schema Schema) Column {
	result, signed := Column{Name: "result", Width: MaxWidth}, false
	for _, field := range j.aggregated() {
		if field < 0 || field >= len(schema) {
			continue
		}
		column := schema[field]
		if j.Op.searches() && column.Kind != Boolean {
			column.Nullable, column.Placeholder = false, ""
			return column
		}
		result.Decimals, result.Unit, signed = max(result.Decimals, column.Decimals), column.Unit, signed || column.Kind.signed()
	}
	if j.isMean() && j.version(schema) >= 2 {
		result.Decimals += meanDecimals
	}
	switch {
	case signed && result.Decimals > 0:
		result.Kind = SignedDecimal
	case signed:
		result.Kind = Signed
	case result.Decimals > 0:
		result.Kind = Decimal
	}
	return result
}

// Format writes the job's result in the units of [Job.ResultColumn].
func (j Job) Format(schema Schema, result *big.Int) string {
	column := j.ResultColumn(schema)
	if cell, err := column.cell(result, ""); err == nil {
		return column.Format(cell)
	}
	return formatNumber(result, column.Decimals)
}

// FormatMargin writes a distance between two results: a number, which for a date
// is of days, for a timestamp of seconds, and for a category of places in its order.
func (j Job) FormatMargin(schema Schema, margin *big.Int) string {
	return formatNumber(margin, j.ResultColumn(schema).Decimals)
}

// Parse is the inverse of [Job.Format].
func (j Job) Parse(schema Schema, text string) (*big.Int, error) {
	return j.ResultColumn(schema).exactLiteral(text)
}

// finish divides, clamps and rounds the aggregate of so many rows, in place.
func (j Job) finish(value *big.Int, rows uint64) *big.Int {
	if j.isMean() {
		value.Div(value.Mul(value, powerOfTen(meanDecimals)), bigUint(max(rows, 1)))
	} else if j.Op == Average {
		value.Div(value, bigUint(j.Divisor))
	}
	return j.coarsen(value)
}

// coarsen clamps and rounds a value, in place.
func (j Job) coarsen(value *big.Int) *big.Int {
	floor, ceiling := j.Bounds()
	if floor != nil && value.Cmp(floor) < 0 {
		value.Set(floor)
	}
	if ceiling != nil && value.Cmp(ceiling) > 0 {
		value.Set(ceiling)
	}
	if bucket := bigUint(j.Round); j.Round > 0 {
		value.Add(value, bigUint(j.Round/2)).Div(value, bucket).Mul(value, bucket)
	}
	return value
}

// tellsEmpty reports whether the answer says that no row counted. A count or a
// sum is right without that, and may be divided, clamped or rounded to hide it.
func (j Job) tellsEmpty() bool {
	floor, ceiling := j.Bounds()
	divided := j.Op == Average && j.Divisor > 1
	return j.Op.searches() || j.isMean() || !divided && floor == nil && ceiling == nil && j.Round == 0
}
