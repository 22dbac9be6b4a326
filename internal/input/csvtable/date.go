package csvtable

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/quintet-chain/quintet/filtervm"
)

// writtenDate is a date as a cell gives it, before the column settles whether
// day or month comes first.
type writtenDate struct {
	year, first, second int
	monthFirst          bool // the spelling itself puts the month first
	dayFirst            bool
	dotted              bool
	shortYear, hasTime  bool
	clock, zone         string
}

var datePattern = regexp.MustCompile(`^(\d{1,4}|[A-Za-z]{3,9})([-/. 年]) ?(\d{1,2}|[A-Za-z]{3,9})(?:[-/. 月]|[,.] )(\d{1,4})日?` +
	`(?:[T ](\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?) ?(?:Z|UTC|([-+]\d\d(?::?\d\d)?))?)?$`)

func parseDate(cell string) (writtenDate, bool) {
	if len(cell) < len("1/1/24") || cell[len(cell)-1] > '9' && !strings.ContainsAny(cell, ":日") {
		return writtenDate{}, false
	}
	parts := datePattern.FindStringSubmatch(cell)
	if parts == nil {
		return writtenDate{}, false
	}
	a, b, c := parts[1], parts[3], parts[4]
	d := writtenDate{dotted: parts[2] == ".", hasTime: strings.Trim(parts[5], "0:.") != "", clock: parts[5], zone: parts[6]}
	if len(a) == 4 && isDigits(a) {
		d.year, d.first, d.second, d.monthFirst = datePart(a), datePart(b), datePart(c), true
	} else {
		d.year, d.first, d.second = datePart(c), datePart(a), datePart(b)
		d.monthFirst, d.dayFirst, d.shortYear = !isDigits(a), !isDigits(b), len(c) == 2
		// 1.2.10 is more often a version than a date.
		if len(c) != 4 && (!d.shortYear || d.dotted && len(a)+len(b) != 4) || d.monthFirst && d.dayFirst {
			return d, false
		}
	}
	if d.shortYear {
		d.year = firstShortYear + (d.year+100-firstShortYear%100)%100
	}
	_, asDayFirst := d.resolve(true)
	_, asMonthFirst := d.resolve(false)
	return d, asDayFirst || asMonthFirst
}

// firstShortYear starts the century that two-digit years fall in, as in Excel.
const firstShortYear = 1930

// datePart reads digits or an English month name; it gives 0 for anything else.
func datePart(text string) int {
	if n, err := strconv.Atoi(text); err == nil {
		return n
	}
	for month := time.January; month <= time.December; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), strings.ToLower(text)) {
			return int(month)
		}
	}
	return 0
}

func (d writtenDate) resolve(dayFirst bool) (time.Time, bool) {
	month, day := d.first, d.second
	if d.dayFirst || dayFirst && !d.monthFirst {
		month, day = day, month
	}
	date := time.Date(d.year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return date, int(date.Month()) == month && date.Day() == day
}

// sinceMidnight returns the time of day in UTC, in whole seconds.
func (d writtenDate) sinceMidnight() (time.Duration, bool) {
	if d.clock == "" {
		return 0, true
	}
	text := strings.ToUpper(strings.ReplaceAll(d.clock, " ", "")) + (strings.ReplaceAll(d.zone, ":", "") + "+0000"[min(len(d.zone), 5):])[:5]
	for _, layout := range []string{"15:04:05", "15:04", "3:04:05PM", "3:04PM"} {
		if clock, err := time.Parse(layout+"-0700", text); err == nil {
			return clock.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)) - time.Duration(clock.Nanosecond()), true
		}
	}
	return 0, false
}

// orderVotes gathers what a column's dates say about their order.
type orderVotes struct {
	dayFirst, monthFirst int
	doubtful             string // the first cell like 01/02/2024
	doubtfulRow          int
	dotted               bool
	shortYear, hasTime   bool
	hasZone, hasFraction bool
}

// add reports whether the cell is a date at all.
func (v *orderVotes) add(row int, cell string) bool {
	d, ok := parseDate(cell)
	if !ok {
		return false
	}
	v.shortYear, v.hasTime = v.shortYear || d.shortYear, v.hasTime || d.hasTime
	_, fraction, _ := strings.Cut(d.clock, ".")
	v.hasZone, v.hasFraction = v.hasZone || d.zone != "", v.hasFraction || strings.ContainsAny(fraction, "123456789")
	switch {
	case d.dayFirst || d.monthFirst || d.first == d.second:
	case d.first > 12:
		v.dayFirst++
	case d.second > 12:
		v.monthFirst++
	case v.doubtful == "":
		v.doubtful, v.doubtfulRow, v.dotted = cell, row, d.dotted
	}
	return true
}

func (v *orderVotes) notes(c filtervm.Column) (notes []string) {
	if v.shortYear {
		notes = append(notes, fmt.Sprintf("two-digit years are read as %d to %d", firstShortYear, firstShortYear+99))
	}
	if v.hasTime && c.Kind == filtervm.Date {
		notes = append(notes, "only the day is kept, not the time; "+TypeFlag(c.Name, filtervm.Timestamp)+" keeps both")
	}
	if v.hasZone && c.Kind == filtervm.Timestamp {
		notes = append(notes, "times with an offset are converted to UTC")
	}
	if v.hasFraction && c.Kind == filtervm.Timestamp {
		notes = append(notes, "fractions of a second are dropped")
	}
	return notes
}

func (s *Sheet) settleOrder(column int, votes orderVotes) (dayFirst bool, err error) {
	switch {
	case s.options.DateOrder != "":
		return s.options.DateOrder == "dmy", nil
	case s.options.Declared && (votes.dayFirst+votes.monthFirst > 0 || votes.doubtful != ""):
		return false, fmt.Errorf("%w, so give the order of the dates in column %q with --date-order dmy or mdy", ErrUndeclared, s.Header[column])
	case votes.dayFirst+votes.monthFirst > 0 || votes.doubtful == "":
		return votes.dayFirst > votes.monthFirst, nil
	case votes.dotted:
		return true, nil
	}
	return false, s.CellError(votes.doubtfulRow, column,
		fmt.Errorf("%q may start with the day or the month; say which with --date-order dmy or mdy", votes.doubtful))
}
