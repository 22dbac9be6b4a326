package demo

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/vil"
)

func TestAWrongResultFailsItsScene(t *testing.T) {
	scenes, err := story()
	if err != nil {
		t.Fatal(err)
	}
	fills, err := expectedFills(1000, 250)
	if err != nil {
		t.Fatal(err)
	}
	exact, rounded := expectedHours()
	gold := func(amount string) output { return output{Balances: map[string]string{"gold": amount}} }
	printed := func(f fill) output { return output{Stdout: []string{`"` + f.String() + `"`}} }
	denial := output{failed: true, stderr: `denied by policy Research of set "research" (requires action.round >= 10)`}
	for command, c := range map[string]struct {
		right output
		wrong []output
	}{
		"balance":           {gold("25"), []output{gold("125"), gold("250"), {}}},
		"vault call":        {output{Stack: fills[0]}, []output{{Stack: fills[1]}, {Stack: []vil.Value{fills[0][0]}}}},
		"40' --from bob":    {denial, []output{{Job: 1}, {failed: true, stderr: "no node answers"}}},
		"job result":        {output{Result: fmt.Sprint(rounded)}, []output{{Result: fmt.Sprint(exact)}, {Result: fmt.Sprint(rounded * 10)}, {}}},
		"deploy order.rho":  {printed(fills[1]), []output{printed(fills[0]), {}}},
		"vil examples fund": {output{}, []output{denial}},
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
