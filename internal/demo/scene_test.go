package demo

import (
	"maps"
	"slices"
	"strings"
	"testing"
)

func TestAWrongResultFailsItsScene(t *testing.T) {
	scenes := story()
	coins := func(n units) map[string]units { return map[string]units{coin: n} }
	order := func(bill string, change units) output {
		return output{Stdout: []string{`"the bill is ` + bill + `, and`, `for job 2"`}, PaidOut: coins(change)}
	}
	denial := output{failed: true, stderr: `denied by policy Expenses of set "partners"`}
	for command, c := range map[string]struct {
		right output
		wrong []output
	}{
		"key new":    {output{}, []output{denial}},
		"balance":    {output{Balances: coins(40_000)}, []output{{Balances: coins(140_000)}, {Balances: coins(40_000_000)}, {}}},
		"draw 20000": {denial, []output{{PaidOut: coins(20_000)}, {failed: true, stderr: "no node answers"}}},
		"job result": {output{Result: nearbyCups()}, []output{{Result: nearbyCups() + 1}, {}}},
		"order.rho":  {order("56000", 2800), []output{order("56001", 2800), order("56000", 70_000), {}}},
		"redeem --":  {output{PaidOut: coins(37_600)}, []output{{PaidOut: coins(24_000)}, {}}},
	} {
		s := scenes[slices.IndexFunc(scenes, func(s scene) bool { return strings.Contains(s.command, command) })]
		if _, err := s.judge(c.right); err != nil {
			t.Errorf("%s: %v", command, err)
		}
		for _, wrong := range c.wrong {
			if result, err := s.judge(wrong); err == nil {
				t.Errorf("%s passes with %q", command, result)
			}
		}
	}
}

func TestBooksThatDoNotAddUpAreRefused(t *testing.T) {
	before := holdings{"alice": {coin: 100_000}, "bob": {coin: 100_000}, "carol": {coin: 100}}
	right := holdings{
		"alice": {coin: 39_990, share: 60_000}, "dave": {coin: 13_200, share: 6000}, "carol": {coin: 5100}, "bob": {coin: 32_800},
		"vault": {coin: 103_400}, "rho": {coin: 600}, "dataset": {coin: 5000},
	}
	fees := map[string]units{"alice": 10}
	if _, err := closeBooks(before, right, fees); err != nil {
		t.Fatal(err)
	}
	for name, change := range map[string]holdings{
		"a coin is lost":           {"carol": {coin: 5099}},
		"a coin is in other hands": {"carol": {coin: 5099}, "bob": {coin: 32_801}},
		"a share is not burnt":     {"vault": {coin: 103_400, share: 1}},
		"a stranger holds coin":    {"other": {coin: 5000}},
	} {
		after := maps.Clone(right)
		maps.Copy(after, change)
		if _, err := closeBooks(before, after, fees); err == nil {
			t.Errorf("the books close although %s", name)
		}
	}
}
