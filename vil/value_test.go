package vil_test

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/vil"
)

func TestAmountSpellings(t *testing.T) {
	for text, want := range map[string]string{
		"0": "0", "007.50": "7.5", ".5": "0.5", "5.": "5", "+1_000": "1000", "2.5E-7": "0.00000025", "1e3": "1000",
		"0xff": "255", "0e999": "0", largest: largest,
		"": "", ".": "", "e5": "", "1e-19": "", "1e999": "", "1,5": "", "NaN": "", "-0.1": "", strings.Repeat("0", 200): "",
	} {
		amount, err := vil.ParseAmount(text)
		if want == "" && !errors.Is(err, vil.ErrValue) || want != "" && (err != nil || amount.String() != want) {
			t.Errorf("%q: got %s, %v; want %q", text, amount, err, want)
		}
	}
}

func TestTickersKeepTheirSpellingAndOrder(t *testing.T) {
	texts := "7 99999999999999999999 1INCH BRK.B BTC BTC/USD ETH SIXTEEN_LETTERS_ stETH"
	labels := value(t, vil.KindLabels, texts)
	if got := strings.Join(labels.Strings(), " "); got != texts || !slices.IsSortedFunc(labels.Labels(), vil.Label.Compare) {
		t.Errorf("got %s, in the order %v", got, labels.Labels())
	}
	for _, text := range []string{"", "1.5", "1.2E+15", "-1", "-1e5", "SEVENTEEN_LETTERS", "a b", "é"} {
		if label, err := vil.ParseLabel(text); !errors.Is(err, vil.ErrValue) {
			t.Errorf("%q was read as %s", text, label)
		}
	}
}

func TestSlotIDBytesSortAsNumbers(t *testing.T) {
	id := vil.NewSlotID(0x0102)
	if b := id.Bytes(); b != [16]byte{14: 1, 15: 2} || vil.SlotIDFromBytes(b) != id {
		t.Errorf("got %x", b)
	}
}

func TestValueJSON(t *testing.T) {
	const btc = `"88166559579364817794366232135993393152"`
	for text, want := range map[string]string{
		`{"vector": [0.10, "2", 1e-18, 12345678901234567890.5]}`: `{"vector":["0.1","2","0.000000000000000001","12345678901234567890.5"]}`,
		`{"vector": []}`:         `{"vector":[]}`,
		`{"labels": []}`:         `{"labels":[]}`,
		`{"labels": [51]}`:       `{"labels":["51"]}`,
		`{"labels": [1, "BTC"]}`: `{"labels":["1",` + btc + `],"tickers":["1","BTC"]}`,
		`{"label": "BTC"}`:       `{"label":` + btc + `,"ticker":"BTC"}`,
		`{"scalar": 1.5}`:        `{"scalar":"1.5"}`,
		`{"code": "0x5A01"}`:     `{"code":"0x5a01"}`,
	} {
		var v, again vil.Value
		err := json.Unmarshal([]byte(text), &v)
		got, _ := json.Marshal(v)
		if err != nil || string(got) != want || json.Unmarshal(got, &again) != nil || !again.Equal(v) {
			t.Errorf("%s: got %s, %v; want %s", text, got, err, want)
		}
	}
	for _, text := range []string{
		`{}`, `[1]`, `{"vectors": []}`, `{"vector": 1}`, `{"vector": [null]}`, `{"labels": [true]}`, `{"vector": [[1]]}`,
		`{"vector": [], "labels": []}`, `{"labels": ["1"], "tickers": ["BTC"]}`, `{"code": "0x5"}`,
	} {
		var v vil.Value
		if err := json.Unmarshal([]byte(text), &v); !errors.Is(err, vil.ErrValue) {
			t.Errorf("%s: got %v, %v", text, v, err)
		}
	}
}

func TestDecodeValueRefusesMisshapenBytes(t *testing.T) {
	for kind, size := range map[vil.Kind]int{0: 16, 6: 16, vil.KindScalar: 32, vil.KindLabel: 0, vil.KindVector: 17,
		vil.KindLabels: 16 * (vil.MaxItems + 1), vil.KindCode: vil.MaxCodeBytes + 1} {
		if _, err := vil.DecodeValue(kind, make([]byte, size)); err == nil {
			t.Errorf("%d bytes were accepted as %s", size, kind)
		}
	}
}
