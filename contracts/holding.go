package contracts

import (
	"fmt"
	"strings"

	"github.com/quintet-chain/quintet/internal/crypto/transcript"
	"github.com/quintet-chain/quintet/internal/store"
	"github.com/quintet-chain/quintet/internal/wire"
)

const (
	balancePrefix = "funds/balance/"
	supplyPrefix  = "funds/supply/"
)

// AccountName names an account on the chain. Both parts pass [CheckName].
type AccountName struct {
	Contract string `json:"contract"`
	ID       string `json:"id"`
}

// String returns CONTRACT/ID.
func (n AccountName) String() string { return n.Contract + "/" + n.ID }

// Check says why the name can be no account's.
func (n AccountName) Check() error {
	if err := CheckName(n.Contract); err != nil {
		return err
	}
	return CheckName(n.ID)
}

func (n AccountName) hash(domain string) *transcript.Transcript {
	t := transcript.New(domain)
	t.Append("contract", []byte(n.Contract))
	t.Append("account", []byte(n.ID))
	return t
}

// Asset returns the asset that the account, and nothing else, mints under a name.
func (n AccountName) Asset(name string) Asset {
	t := n.hash("Quintet.funds.asset")
	t.Append("name", []byte(name))
	return t.ChallengeScalar("flavor").Bytes()
}

// Principal returns what [Context.Principal] is in the calls that the account
// pays for. It is a hash, so nobody can sign for it.
func (n AccountName) Principal() (key Key) {
	n.hash("Quintet.funds.principal").ChallengeBytes("key", key[:])
	return key
}

func (n AccountName) balanceKey(asset Asset) string {
	return balancePrefix + n.String() + "/" + string(asset[:])
}

// BalanceKey returns the tree key of a balance, for reading it with a proof;
// [DecodeBalance] reads the value.
func BalanceKey(account AccountName, asset Asset) []byte { return []byte(account.balanceKey(asset)) }

// DecodeBalance reads a stored balance. One of zero is not stored.
func DecodeBalance(stored []byte) (uint64, error) {
	if len(stored) == 0 {
		return 0, nil
	}
	r := wire.NewReader(stored)
	return r.Uint64(), r.Done()
}

// Holding is what one account holds of one asset.
type Holding struct {
	Account AccountName `json:"account"`
	Asset   Asset       `json:"asset"`
	Amount  uint64      `json:"amount,string"`
}

// ScanHoldings visits balances in the order of their keys, until visit returns
// false. An empty ID in within stands for all accounts of the contract, and an
// empty Contract for all of the chain. The scan starts behind after, if that is
// not nil.
func ScanHoldings(state *store.Batch, within AccountName, after *Holding, visit func(Holding) (more bool)) (err error) {
	prefix, from := balancePrefix, ""
	if within.Contract != "" {
		if prefix += within.Contract + "/"; within.ID != "" {
			prefix += within.ID + "/"
		}
	}
	if after != nil {
		from = after.Account.balanceKey(after.Asset) + "\x00"
	}
	state.Scan(prefix, from, func(key string, stored []byte) bool {
		parts := strings.SplitN(key[len(balancePrefix):], "/", 3)
		holding := Holding{Account: AccountName{parts[0], parts[1]}, Asset: Asset([]byte(parts[2]))}
		holding.Amount, err = DecodeBalance(stored)
		return err == nil && visit(holding)
	})
	return err
}

// Supply describes an asset that an account has minted.
type Supply struct {
	Issuer AccountName `json:"issuer"`
	Name   string      `json:"name"`
	// Amount is all that was minted, less what the issuer burnt. Units that a
	// wallet retires still count, since their number may be hidden.
	Amount uint64 `json:"amount,string"`
}

func supplyKey(asset Asset) string { return supplyPrefix + string(asset[:]) }

// SupplyKey returns the tree key of an asset's [Supply], for reading it with a
// proof; [DecodeSupply] reads the value.
func SupplyKey(asset Asset) []byte { return []byte(supplyKey(asset)) }

func (s Supply) encode() []byte {
	var w wire.Writer
	w.Uint64(s.Amount)
	w.Text(s.Issuer.Contract)
	w.Text(s.Issuer.ID)
	w.Text(s.Name)
	return w
}

// DecodeSupply reads a stored supply. It is zero if no account has ever minted
// the asset.
func DecodeSupply(stored []byte) (Supply, error) {
	if len(stored) == 0 {
		return Supply{}, nil
	}
	r := wire.NewReader(stored)
	s := Supply{Amount: r.Uint64(), Issuer: AccountName{r.Text(), r.Text()}, Name: r.Text()}
	if err := r.Done(); err != nil {
		return Supply{}, fmt.Errorf("an asset's supply: %w", err)
	}
	return s, nil
}

// Asset returns the id of the asset.
func (s Supply) Asset() Asset { return s.Issuer.Asset(s.Name) }

// ScanSupplies visits the assets that accounts have minted in the order of their
// ids, from behind after, until visit returns false.
func ScanSupplies(state *store.Batch, after Asset, visit func(Supply) (more bool)) (err error) {
	state.Scan(supplyPrefix, supplyKey(after)+"\x00", func(_ string, stored []byte) bool {
		var supply Supply
		supply, err = DecodeSupply(stored)
		return err == nil && visit(supply)
	})
	return err
}
