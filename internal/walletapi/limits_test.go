package walletapi

import (
	"encoding/json"
	"errors"
	"math/big"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/quintet-chain/quintet/wallet"
)

func TestARateIsLimitedAndRecovers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var gates floodgates
		for range 2 {
			for i := range RequestsPerSecond + 1 {
				leave, err := gates.enter("")
				if errors.Is(err, ErrFlood) != (i == RequestsPerSecond) {
					t.Fatalf("request %d: %v", i, err)
				} else if err == nil {
					leave()
				}
			}
			time.Sleep(time.Second)
		}
	})
}

func TestBodiesTakeRoomForTheirBytesAndValues(t *testing.T) {
	const body, size = "[1,2,3]", 7 + 4*valueBytes
	room := semaphore.NewWeighted(2*size - 1)
	for range 2 { // what is held or refused is all given back
		_, first, err := readBody(strings.NewReader(body), room)
		_, second, full := readBody(strings.NewReader(body), room)
		_, third, long := readBody(strings.NewReader(strings.Repeat(" ", size)), room)
		if err != nil || !errors.Is(full, ErrFlood) || !errors.Is(long, ErrFlood) {
			t.Fatal(err, full, long)
		}
		first()
		second()
		third()
	}
	if !room.TryAcquire(2*size - 1) {
		t.Error("room was lost")
	}
}

func TestABudgetCountsEachRequestsMostAndStartsAnewEachDay(t *testing.T) {
	tokens, token := Tokens{t.TempDir()}, &Token{Hash: hashOf(""), Caps: []wallet.Amount{{Amount: 100}}}
	evening := time.Date(2030, 1, 1, 23, 59, 0, 0, time.UTC)
	for i, step := range []struct {
		later       time.Duration
		request     string
		coin, merge int64
		want        error
	}{
		{0, "a", 60, 0, nil},
		{0, "a", 70, 0, nil}, // at a higher fee
		{0, "a", 50, 0, nil}, // the dearer attempt may still commit
		{0, "b", 31, 0, ErrOverCap},
		{0, "b", 20, 11, ErrOverCap},
		{0, "b", 20, 10, nil},
		{0, "c", 1, 0, ErrOverCap},
		{time.Minute, "c", 100, 0, nil},
	} {
		r := reservation{step.request, map[wallet.Asset]*big.Int{wallet.Coin: big.NewInt(step.coin)}, uint64(step.merge)}
		if err := new(budgets).reserve(tokens, token, evening.Add(step.later), r); !errors.Is(err, step.want) {
			t.Errorf("step %d: got %v, want %v", i, err, step.want)
		}
		// A crash leaves half a line.
		path := tokens.logPath(token, evening)
		log, err := os.ReadFile(path)
		if err := errors.Join(err, os.WriteFile(path, append(log, strings.Repeat(`{"request":`, 9)...), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
}

// FuzzFiles reads a text as a token and as its log of spending.
func FuzzFiles(f *testing.F) {
	f.Add([]byte(`{"request":"a","amounts":{"coin":5},"merge_fee":1}` + "\n{"))
	f.Add([]byte(`{"request":"a","amounts":{"coin":null}}` + "\n"))
	f.Add([]byte(`{"version":1,"name":"a","keys":["*"],"scopes":["read"],"hash":"` + hashOf("") + `"}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		d := newDay("")
		_ = d.replay(data)
		for asset, spent := range d.spent {
			if spent.Sign() < 0 {
				t.Errorf("%d of %s was spent", spent, asset)
			}
		}
		if token, err := decodeToken(data); err == nil && strings.Contains(Tokens{}.logPath(&token, time.Time{}), "..") {
			t.Errorf("%+v has its log elsewhere", token)
		}
	})
}

func FuzzBody(f *testing.F) {
	f.Add([]byte(`{"a": [1e400, {"b": null, "c": "d"}], "b": {}}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		if decodeBody(body, new(json.RawMessage)) == nil && !json.Valid(body) {
			t.Error("accepted")
		}
	})
}
