package human

import (
	"fmt"
	"regexp"
	"strconv"
	"time"
)

const (
	day         = 24 * time.Hour
	maxDuration = 100 * 365 * day
)

var durationParts = regexp.MustCompile(`^(?:(\d{1,4})w)?(?:(\d{1,5})d)?([\d.hms]*)$`)

// ParseDuration reads whole seconds up to 100 years, as in 90s, 1h30m, 7d or 2w.
func ParseDuration(text string) (time.Duration, error) {
	if parts := durationParts.FindStringSubmatch(text); parts != nil && text != "" {
		weeks, _ := strconv.ParseInt(parts[1], 10, 64) // zero if absent
		days, _ := strconv.ParseInt(parts[2], 10, 64)
		rest, err := time.ParseDuration("0s" + parts[3])
		if days += 7 * weeks; err == nil && rest%time.Second == 0 && days <= int64(maxDuration/day) && rest <= maxDuration-time.Duration(days)*day {
			return time.Duration(days)*day + rest, nil
		}
	}
	return 0, fmt.Errorf("%.40q is not a length of time such as 90s, 1h30m, 7d or 2w, in whole seconds and up to 100 years", text)
}
