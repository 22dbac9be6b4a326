package vilexamples

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/vil"
)

// The vectors are the tests of the original interpreter, IndexMaker/vaultworks.

type (
	items   []json.Number
	columns map[string]items

	interopStep struct {
		StoreFirst columns `json:"store_first"`
		Run        string
		Parameters map[string]json.Number
	}
	interopScenario struct {
		Name          string
		Steps         []interopStep
		Expected      columns
		Observed      columns `json:"observed_not_asserted"`
		FullPrecision columns `json:"if_sqrt_were_full_precision"`
	}
	interopCase struct {
		Name             string
		Inputs, Expected json.RawMessage
		Cases            []struct{ Op, A, B, Expected string }
	}
)

func (list items) String() string { return strings.Trim(fmt.Sprint([]json.Number(list)), "[]") }

func decodeJSON[T any](t *testing.T, data []byte) (result T) {
	t.Helper()
	if err := json.Unmarshal(data, &result); err != nil {
		t.Fatal(err)
	}
	return result
}

func readVectors(t *testing.T) ([]interopScenario, []interopCase) {
	dir := os.Getenv("QUINTET_VECTORS")
	if dir == "" {
		dir = filepath.Join("..", "..", "..", "shared", "vectors")
		if _, err := os.Stat(dir); err != nil {
			t.Skip("no outside test vectors; set QUINTET_VECTORS to their folder")
		}
	}
	data, err := os.ReadFile(filepath.Join(dir, "vil.json"))
	if err != nil {
		t.Fatal(err)
	}
	file := decodeJSON[struct {
		Scenarios []interopScenario
		Cases     []interopCase `json:"unit_cases"`
	}](t, data)
	if len(file.Scenarios) == 0 || len(file.Cases) == 0 {
		t.Fatal("the vectors are empty")
	}
	return file.Scenarios, file.Cases
}

// ourSlot translates the name of a slot in the vectors.
func ourSlot(name string) string {
	if ours, ok := map[string]string{
		"market_asset_names": "market", "market_asset_prices": "prices", "market_asset_slopes": "slopes",
		"market_asset_liquidity": "liquidity", "asset_names": "assets", "asset_contribution_fractions": "fractions",
		"index_order": "buy_order", "executed_index_quantities": "fill", "executed_asset_quantities": "fill_assets",
		"new_market_asset_names": "new_market", "asset_quantities_long": "asset_long", "asset_quantities_short": "asset_short",
	}[name]; ok {
		return ours
	}
	return name
}

func (f fund) play(step interopStep) {
	for name, list := range step.StoreFirst {
		kind := vil.KindVector
		if strings.HasSuffix(name, "names") {
			kind = vil.KindLabels
		}
		f.slots[Slot(ourSlot(name))] = f.parse(kind, list.String())
	}
	words := strings.Fields(map[string]string{
		"execute_buy_order":  "buy collateral_added collateral_removed max_order_size",
		"update_assets":      "add_assets new_market",
		"update_margin":      "set_margin assets asset_margin",
		"update_market_data": "set_prices assets asset_prices asset_slopes asset_liquidity",
		"update_supply":      "set_supply assets asset_long asset_short",
		"update_quote":       "quote",
	}[step.Run])
	var args []vil.Value
	for _, name := range words[1:] {
		if amount, ok := step.Parameters[name]; ok {
			args = append(args, f.scalar(amount.String()))
		} else {
			args = append(args, f.slots[Slot(name)])
		}
	}
	f.run(words[0], args...)
}

func TestInteropScenarios(t *testing.T) {
	scenarios, _ := readVectors(t)
	for _, scenario := range scenarios {
		t.Run(scenario.Name, func(t *testing.T) {
			inBothDialects(t, func(f fund) {
				for _, step := range scenario.Steps {
					f.play(step)
				}
				expected := maps.Clone(scenario.Expected)
				maps.Copy(expected, scenario.Observed)
				if f.dialect == vil.Spec {
					maps.Copy(expected, scenario.FullPrecision)
				}
				for name, list := range expected {
					f.holds(map[string]string{ourSlot(name): list.String()})
				}
			})
		})
	}
}

func (f fund) evaluate(text string, args ...vil.Value) []vil.Value {
	f.Helper()
	program, err := vil.Assemble(text, nil)
	if err != nil {
		f.Fatal(err)
	}
	stack, err := vil.Run(program, vil.Options{Dialect: f.dialect, Args: args})
	if err != nil {
		f.Fatal(err)
	}
	return stack
}

func TestInteropInstructions(t *testing.T) {
	_, cases := readVectors(t)
	f := newFund(t, vil.Stylus)
	for _, c := range cases {
		switch c.Name {
		case "test_amount":
			for _, sum := range c.Cases {
				f.returns(sum.Expected, f.evaluate(sum.Op+" 1", f.scalar(sum.B), f.scalar(sum.A))[1:])
			}
		case "test_transpose":
			rows, want := decodeJSON[[]items](t, c.Inputs), decodeJSON[[]items](t, c.Expected)
			f.returns(fmt.Sprintf("[%s] [%s] [%s]", want[0], want[1], want[2]),
				f.evaluate("T 2", f.vector(rows[0].String()), f.vector(rows[1].String())))
		case "test_joins":
			in, want := decodeJSON[map[string]columns](t, c.Inputs), decodeJSON[columns](t, c.Expected)
			labels := func(name string) vil.Value { return f.labels(in[name]["labels"].String()) }
			union := f.evaluate("LUNION 1 LUNION 2", labels("c"), labels("b"), labels("a"))[2]
			f.returns("{"+want["union"].String()+"}", []vil.Value{union})
			for _, name := range []string{"b", "c"} {
				spread := f.evaluate("ZEROS 0 JUPD 2 1 3", labels(name), f.vector(in[name]["values"].String()), union)
				f.returns("["+want[name+"_spread_over_union"].String()+"]", spread[3:])
			}
		default:
			t.Errorf("the case %s is not reproduced", c.Name)
		}
	}
}
