package vault

import (
	"fmt"
	"math/big"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/transcript"
	"github.com/quintet-chain/quintet/vil"
)

// paramPrice pays for reading one param, and for deriving its asset or label.
var paramPrice = gas.Named("vil.param")

// CallerLabel returns the label by which a vault's programs know a caller: a
// key that calls for itself, or the [contracts.AccountName.Principal] of a purse.
func CallerLabel(vault string, caller contracts.Key) vil.Label {
	t := transcript.New("Quintet.vault.caller")
	t.Append("vault", []byte(vault))
	t.Append("caller", caller[:])
	var label [16]byte
	t.ChallengeBytes("label", label[:])
	return vil.Label(vil.SlotIDFromBytes(label))
}

// principal returns whom the call acts for in matters of money.
func principal(ctx *contracts.Context, need string) (contracts.Key, error) {
	who, ok := ctx.Principal()
	if !ok {
		return who, fmt.Errorf("%w: %s; call the vault directly, or from a purse of its own", ErrNoPrincipal, need)
	}
	return who, nil
}

// till moves the money of one call of an entry point.
type till struct {
	request
	// owed is what the vault has taken but not yet moved. What it pays back or
	// burns straight away never needs to be stored.
	owed []contracts.Amount
}

func (t *till) account() contracts.Account { return t.ctx.Account(t.vault.Name) }

// stack puts the host's arguments among the caller's.
func (t *till) stack(s *Signature, given []vil.Value) ([]vil.Value, error) {
	stack := make([]vil.Value, len(s.Args))
	for i, p := range s.Args {
		var err error
		if _, ok := p.given(); ok {
			stack[i], given = given[0], given[1:]
		} else if stack[i], err = t.supply(p); err != nil {
			return nil, err
		}
	}
	return stack, nil
}

func (t *till) supply(p Param) (vil.Value, error) {
	switch p.Role {
	case RoleCaller:
		who, err := principal(t.ctx, "the entry point asks who calls")
		return vil.LabelValue(CallerLabel(t.vault.Name, who)), err
	case RoleTime:
		return vil.ScalarValue(vil.NewAmount(t.ctx.Time())), nil
	}
	asset, err := ParseAsset(p.Asset)
	if err != nil {
		return vil.Value{}, fmt.Errorf("%w: %w", ErrRecord, err)
	}
	var units uint64
	switch p.Role {
	case RolePaid:
		units, err = t.ctx.Attached().Balance(asset)
		t.owed = append(t.owed, contracts.Amount{Asset: asset, Amount: units})
	case RoleHeld:
		units, err = t.account().Balance(asset)
	default:
		units, err = t.ctx.Supply(asset)
	}
	return vil.ScalarValue(vil.NewAmount(units)), err
}

// settle does with the final stack what the signature says, and takes the funds.
func (t *till) settle(s *Signature, stack []vil.Value) error {
	if len(s.Returns) > 0 && len(stack) != len(s.Returns) {
		return fmt.Errorf("%w: the entry point returns %v, and its program left %d values", ErrResults, s.Returns, len(stack))
	}
	for i, p := range s.Returns {
		if p.Role == RoleValue {
			continue
		}
		if err := t.apply(p, stack[i]); err != nil {
			return fmt.Errorf("result %d, %s: %w", i+1, p, err)
		}
	}
	for _, amount := range t.owed {
		if err := t.ctx.Attached().Move(t.account(), amount); err != nil {
			return err
		}
	}
	return nil
}

func (t *till) apply(p Param, result vil.Value) error {
	units, err := wholeUnits(result)
	if err != nil || units == 0 {
		return err
	}
	_, name, _ := splitAsset(p.Asset)
	if p.Role == RoleMint {
		_, err := t.account().Mint(name, units, t.ctx.Attached())
		return err
	}
	asset, err := ParseAsset(p.Asset)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrRecord, err)
	}
	fresh := t.forgo(asset, units)
	if p.Role == RolePay {
		return t.account().Move(t.ctx.Attached(), contracts.Amount{Asset: asset, Amount: units - fresh})
	}
	if _, err := t.account().Burn(name, fresh, t.ctx.Attached()); err != nil || fresh == units {
		return err
	}
	_, err = t.account().Burn(name, units-fresh, t.account())
	return err
}

// forgo leaves up to so many units of what is owed attached, and counts them.
func (t *till) forgo(asset contracts.Asset, most uint64) uint64 {
	for i, amount := range t.owed {
		if amount.Asset == asset {
			units := min(amount.Amount, most)
			t.owed[i].Amount -= units
			return units
		}
	}
	return 0
}

var baseUnit = vil.NewAmount(1).Raw()

func wholeUnits(result vil.Value) (uint64, error) {
	if result.Kind() != vil.KindScalar {
		return 0, fmt.Errorf("%w: an amount is a scalar, not %s", ErrResults, result.Kind())
	}
	units := new(big.Int).Quo(result.Amounts()[0].Raw(), baseUnit)
	if !units.IsUint64() {
		return 0, fmt.Errorf("%w: it is %s", contracts.ErrOverflow, units)
	}
	return units.Uint64(), nil
}
