package human

import (
	"testing"
	"time"
)

func TestParseDuration(t *testing.T) {
	for text, want := range map[string]time.Duration{"0s": 0, "90s": 90 * time.Second, "1.5h": 90 * time.Minute, "1w2d3h": 219 * time.Hour, "36500d": maxDuration} {
		if got, err := ParseDuration(text); got != want || err != nil {
			t.Errorf("%q gave %s, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "60", "-1h", "500ms", "1.5d", "1y", "36500d1s", "9999w99999d", "9999999h", "1h1d"} {
		if got, err := ParseDuration(text); err == nil {
			t.Errorf("%q gave %s", text, got)
		}
	}
}
