package contracts

import (
	"encoding/hex"
	"fmt"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/zkvm"
)

// Asset identifies a kind of value: it is a ZkVM flavor.
type Asset zkvm.Scalar

// Coin is the native asset, in which fees are paid. It is the zero Asset.
var Coin Asset

const coinName = "coin"

// ParseAsset reads what [Asset.String] writes.
func ParseAsset(text string) (Asset, error) {
	if text == coinName {
		return Coin, nil
	}
	if id, err := hex.DecodeString(text); err == nil && len(id) == len(Asset{}) && Asset(id).valid() {
		return Asset(id), nil
	}
	return Asset{}, fmt.Errorf("%w: %.80q is not %s or an id of 64 hex digits", ErrAsset, text, coinName)
}

// valid reports whether the id is a reduced scalar, as every asset's is.
func (a Asset) valid() bool {
	_, reduced := curve.DecodeScalar(a)
	return reduced
}

// String returns "coin" for the native asset, and otherwise the id in hex.
func (a Asset) String() string {
	if a == Coin {
		return coinName
	}
	return hex.EncodeToString(a[:])
}

// MarshalText implements [encoding.TextMarshaler].
func (a Asset) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (a *Asset) UnmarshalText(text []byte) (err error) {
	*a, err = ParseAsset(string(text))
	return err
}

// Amount is a quantity of an asset, in base units.
type Amount struct {
	Asset  Asset  `json:"asset"`
	Amount uint64 `json:"amount,string"`
}

// String returns the quantity and the asset, such as "5 coin".
func (a Amount) String() string { return fmt.Sprintf("%d %s", a.Amount, a.Asset) }

// Opening returns the amount as the opening of an unblinded value.
func (a Amount) Opening() zkvm.Amount {
	return zkvm.Amount{Quantity: a.Amount, Flavor: zkvm.Scalar(a.Asset)}
}

// value is [zkvm.ClearValue] for a valid asset, with one compression less.
func (a Amount) value() zkvm.Value {
	points := curve.CompressAll([]curve.Point{timesBase(zkvm.NewScalar(a.Amount)), timesBase(zkvm.Scalar(a.Asset))})
	return zkvm.Value{Quantity: zkvm.Point(points[0]), Flavor: zkvm.Point(points[1])}
}

func timesBase(reduced zkvm.Scalar) curve.Point {
	k, _ := curve.DecodeScalar(reduced)
	return curve.BaseMul(k)
}

func (a Amount) write(w *wire.Writer) {
	w.Fixed(a.Asset[:])
	w.Uint64(a.Amount)
}

const amountBytes = len(Asset{}) + 8

func readAmount(r *wire.Reader) Amount { return Amount{Asset: r.Array32(), Amount: r.Uint64()} }
