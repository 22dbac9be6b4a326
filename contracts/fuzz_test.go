package contracts

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

// Calls, payout notes and supplies have one encoding each, and an asset one spelling.
func FuzzOneEncoding(f *testing.F) {
	key, coins := Key(timesBase(zkvm.NewScalar(7)).Compress()), Amount{Asset: Coin, Amount: 5}
	for _, seed := range [][]byte{
		Call{Contract: "pad", Method: "put", Args: []byte("a=1")}.Encode(), Call{Contract: "pad/", Method: "put"}.Encode(), {callTag},
		Call{Caller: key, Contract: "pad", Method: "put", Funds: []Amount{coins}, MinOut: []Amount{coins}}.Encode(),
		PayoutNote{To: key, Amount: coins, Index: 300}.encode(),
		Supply{Amount: 9, Issuer: AccountName{"vault", "v"}, Name: "share"}.encode(),
		[]byte(Asset{1}.String()),
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		call, err := DecodeCall(data)
		if err != nil && !errors.Is(err, ErrMalformedCall) || err == nil && (!bytes.Equal(call.Encode(), data) || len(call.Funds) > MaxFunds) {
			t.Errorf("got %+v, %v", call, err)
		}
		if note, ok := ReadPayoutNote(ledger.Output{Note: data}); ok {
			if _, err := note.Coin(); !bytes.Equal(note.encode(), data) || err != nil && !errors.Is(err, ErrBadPayee) {
				t.Errorf("got %+v, %v", note, err)
			}
		}
		if supply, err := DecodeSupply(data); err == nil && len(data) > 0 && !bytes.Equal(supply.encode(), data) {
			t.Errorf("%+v has two encodings", supply)
		}
		if asset, err := ParseAsset(string(data)); err == nil && asset != Coin && !strings.EqualFold(asset.String(), string(data)) {
			t.Errorf("%s has two spellings", asset)
		}
	})
}
