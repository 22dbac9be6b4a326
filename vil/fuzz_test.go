package vil_test

import (
	"encoding/json"
	"errors"
	"testing"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/vil"
)

var seedPrograms = []string{
	"LDL 2 LDL 4 LDV 3 LDV 1 JADD 1 3 2 JFLT 3 2 VSUM",
	`IMMS 1.5e2 STR _a /* c */ LDR _a LDV 1 FOLD 10 1 1 0 IMML "BTC" // d`,
	"LDV 1 LDD 0 T 2 UNPK PKV 2 SQRT DIV 1 B 13 0 0 0",
}

func FuzzAssemble(f *testing.F) {
	for _, text := range seedPrograms {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if program, err := vil.Assemble(text, map[string]string{"x": "1"}); err == nil {
			checkRoundTrip(t, program.Code)
		} else if !errors.Is(err, vil.ErrSyntax) {
			t.Fatal(err)
		}
	})
}

func FuzzRun(f *testing.F) {
	for i, text := range seedPrograms {
		f.Add(assemble(f, text).Code, uint8(i))
	}
	f.Fuzz(func(t *testing.T, code []byte, dialect uint8) {
		if vil.Check(code) == nil {
			checkRoundTrip(t, code)
		}
		options := vil.Options{Dialect: vil.Dialect(dialect % 2), Storage: testSlots(t), Meter: gas.NewMeter(1_000_000)}
		if _, err := vil.Run(vil.Program{Code: code}, options); err != nil && fault.Of(err) == fault.Internal {
			t.Fatal(err)
		}
	})
}

func FuzzValueJSON(f *testing.F) {
	for _, text := range []string{`{"vector":[1.5,"0x10"]}`, `{"labels":["BTC",7]}`, `{"code":"0x20"}`, `{"label":"1e"}`} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var v, again vil.Value
		if v.UnmarshalJSON(data) != nil {
			return
		}
		text, err := json.Marshal(v)
		if err != nil || json.Unmarshal(text, &again) != nil || !again.Equal(v) {
			t.Fatalf("%s came back from %s as %v (%v)", v, text, again, err)
		}
	})
}
