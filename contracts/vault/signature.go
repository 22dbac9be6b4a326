package vault

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/vil"
)

// Role says where an entry point's argument comes from, or what becomes of one
// of its results. The name of a [vil.Kind] is the role of an argument that the
// caller gives.
type Role string

// The arguments that the host supplies. Amounts count base units.
const (
	RoleCaller Role = "caller" // the [CallerLabel]
	RoleTime   Role = "time"   // the block's, in Unix seconds
	RolePaid   Role = "paid"   // what came with the call, which the vault takes
	RoleHeld   Role = "held"   // the vault's balance before that
	RoleSupply Role = "supply" // the units of its own asset that exist
)

// What the host does with a result. Amounts are rounded down to base units.
const (
	RoleValue Role = "value" // only returns it
	RolePay   Role = "pay"   // pays the caller from the vault
	RoleMint  Role = "mint"  // mints the vault's own asset to the caller
	RoleBurn  Role = "burn"  // burns it from the vault's balance
)

var (
	argumentRoles = []Role{"scalar", "vector", "label", "labels", RoleCaller, RoleTime, RolePaid, RoleHeld, RoleSupply}
	resultRoles   = []Role{RoleValue, RolePay, RoleMint, RoleBurn}
)

func (r Role) hasAsset() bool {
	return r.needsOwnAsset() || r == RolePaid || r == RoleHeld || r == RolePay
}

func (r Role) needsOwnAsset() bool { return r == RoleSupply || r == RoleMint || r == RoleBurn }

// Param is one argument or result. Its text is ROLE or ROLE:ASSET.
type Param struct {
	Role Role
	// Asset is what [ParseAsset] reads, for the roles that have one.
	Asset string
}

// ParseParams reads params from their texts; [Signature.Check] judges them.
func ParseParams(texts ...string) []Param {
	params := make([]Param, len(texts))
	for i, text := range texts {
		role, asset, _ := strings.Cut(text, ":")
		params[i] = Param{Role(role), asset}
	}
	return params
}

// String returns the param's text.
func (p Param) String() string {
	if p.Asset == "" {
		return string(p.Role)
	}
	return string(p.Role) + ":" + p.Asset
}

// MarshalText implements [encoding.TextMarshaler].
func (p Param) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *Param) UnmarshalText(text []byte) error {
	*p = ParseParams(string(text))[0]
	return nil
}

// given returns the kind of an argument that the caller gives.
func (p Param) given() (vil.Kind, bool) {
	for kind := vil.KindScalar; kind.OnStack(); kind++ {
		if string(p.Role) == kind.String() {
			return kind, true
		}
	}
	return 0, false
}

// Account returns the account in which a vault keeps its funds.
func Account(vault string) contracts.AccountName {
	return contracts.AccountName{Contract: Name, ID: vault}
}

// ParseAsset reads "coin", an asset's id, or VAULT.NAME for a vault's own asset.
func ParseAsset(text string) (contracts.Asset, error) {
	vault, name, own := splitAsset(text)
	if !own {
		return contracts.ParseAsset(text)
	}
	if contracts.CheckName(vault) != nil || contracts.CheckName(name) != nil {
		return contracts.Asset{}, fmt.Errorf("%w: %.140q is not of the form VAULT.NAME", contracts.ErrAsset, text)
	}
	return Account(vault).Asset(name), nil
}

// splitAsset cuts at the last dot, since only the vault's name may hold one.
func splitAsset(text string) (vault, name string, ok bool) {
	i := strings.LastIndexByte(text, '.')
	if i < 0 {
		return "", "", false
	}
	return text[:i], text[i+1:], true
}

// Signature says what an entry point takes, and what the host does with its
// final stack. Both lists start at the bottom of the stack.
type Signature struct {
	Args []Param `json:"args"`
	// Returns covers the whole final stack. If it is empty, any stack will do.
	Returns   []Param `json:"returns"`
	OwnerOnly bool    `json:"owner_only,omitzero"`
}

// GivenKinds returns the kinds of the arguments that the caller gives.
func (s Signature) GivenKinds() []vil.Kind {
	kinds := []vil.Kind{}
	for _, arg := range s.Args {
		if kind, ok := arg.given(); ok {
			kinds = append(kinds, kind)
		}
	}
	return kinds
}

// Assets returns the asset of each param that has one of the roles.
func (s Signature) Assets(roles ...Role) (assets []contracts.Asset) {
	for _, p := range slices.Concat(s.Args, s.Returns) {
		if !slices.Contains(roles, p.Role) {
			continue
		}
		if asset, err := ParseAsset(p.Asset); err == nil {
			assets = append(assets, asset)
		}
	}
	return assets
}

// concernsMoney reports whether the entry point could move value, or keep
// accounts of it.
func (s Signature) concernsMoney() bool {
	return s.OwnerOnly || slices.ContainsFunc(slices.Concat(s.Args, s.Returns), func(p Param) bool {
		return p.Role.hasAsset() || p.Role == RoleCaller
	})
}

// Check says why the named vault cannot expose an entry point with this signature.
func (s Signature) Check(vault string) error {
	if err := checkParams(vault, "argument", s.Args, argumentRoles); err != nil {
		return err
	}
	if err := checkParams(vault, "result", s.Returns, resultRoles); err != nil {
		return err
	}
	// A program that adds the two up would count the money twice.
	paid := s.Assets(RolePaid)
	for i, asset := range paid {
		if slices.Index(paid, asset) != i {
			return fmt.Errorf("%w: two arguments are paid:%s", ErrSignature, asset)
		}
	}
	return nil
}

func checkParams(vault, what string, params []Param, roles []Role) error {
	if len(params) > MaxArgs {
		return fmt.Errorf("%w: %d %ss, and the limit is %d", contracts.ErrTooLarge, len(params), what, MaxArgs)
	}
	for i, p := range params {
		if problem := p.problem(vault, roles); problem != "" {
			return fmt.Errorf("%w: %s %d, %.140q, %s", ErrSignature, what, i+1, p, problem)
		}
	}
	return nil
}

func (p Param) problem(vault string, roles []Role) string {
	switch issuer, _, _ := splitAsset(p.Asset); {
	case !slices.Contains(roles, p.Role):
		return fmt.Sprintf("is not one of %v", roles)
	case !p.Role.hasAsset() && p.Asset != "":
		return "takes no asset"
	case !p.Role.hasAsset():
		return ""
	case p.Role.needsOwnAsset() && issuer != vault:
		return fmt.Sprintf("needs an asset of the vault's own, such as %s:%s.share", p.Role, vault)
	}
	if _, err := ParseAsset(p.Asset); err != nil {
		return fmt.Sprintf("needs an asset: %s:coin, an id of 64 hex digits, or VAULT.NAME", p.Role)
	}
	return ""
}

func writeSignature(w *wire.Writer, s Signature) {
	w.Bool(s.OwnerOnly)
	for _, params := range [][]Param{s.Args, s.Returns} {
		w.Uint(uint64(len(params)))
		for _, p := range params {
			w.Text(string(p.Role))
			w.Text(p.Asset)
		}
	}
}

func readSignature(r *wire.Reader) (*Signature, error) {
	s := &Signature{OwnerOnly: r.Bool()}
	for _, params := range []*[]Param{&s.Args, &s.Returns} {
		n := r.Count(2)
		if n > MaxArgs {
			return nil, fmt.Errorf("%w: %d arguments or results, and the limit is %d", contracts.ErrTooLarge, n, MaxArgs)
		}
		*params = make([]Param, n)
		for i := range n {
			(*params)[i] = Param{Role(r.Text()), r.Text()}
		}
	}
	return s, nil
}
