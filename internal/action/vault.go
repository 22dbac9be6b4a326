package action

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/internal/input/vilinput"
	"github.com/quintet-chain/quintet/vil"
)

// VaultCreate creates an empty vault.
type VaultCreate struct {
	Vault   string      `json:"vault"`
	Dialect vil.Dialect `json:"dialect,omitempty" doc:"spec, the default, or stylus."`
}

func (a *VaultCreate) encode(context.Context, Signer) (contracts.Call, error) {
	return vault.Create(a.Vault, a.Dialect), contracts.CheckName(a.Vault)
}

// VaultPut stores slots.
type VaultPut struct {
	Vault string               `json:"vault"`
	Slots map[string]vil.Value `json:"slots" doc:"Values by the name or number of their slot."`
}

func (a *VaultPut) encode(context.Context, Signer) (contracts.Call, error) {
	slots := vil.Slots{}
	for _, name := range slices.Sorted(maps.Keys(a.Slots)) {
		var id vil.SlotID
		if err := id.UnmarshalText([]byte(name)); err != nil {
			return contracts.Call{}, fmt.Errorf("slots: %w", err)
		}
		if _, repeated := slots[id]; repeated || !a.Slots[name].Kind().InSlot() {
			return contracts.Call{}, fmt.Errorf("slot %s: give each slot once, with a vector, labels or code", id)
		}
		slots[id] = a.Slots[name]
	}
	return vault.Put(a.Vault, slots), nil
}

// Program is VIL code.
type Program struct {
	Program string            `json:"program" doc:"Assembly, or bytecode that starts with 0x."`
	Params  map[string]string `json:"params,omitempty"`
}

func (p Program) assemble() (vil.Program, error) {
	if code, wasHex, err := vilinput.FromHex([]byte(p.Program)); wasHex {
		return vil.Program{Code: code}, err
	}
	return vil.Assemble(p.Program, p.Params)
}

// VaultExec runs any program on the key's own vault.
type VaultExec struct {
	Vault string `json:"vault"`
	Program
	Args []string `json:"args,omitempty" doc:"The stack, bottom first: 1.5, vector:1,2.5, label:BTC, labels:BTC,ETH or key=bob."`
}

func (a *VaultExec) encode(_ context.Context, s Signer) (contracts.Call, error) {
	program, err := a.assemble()
	if err != nil {
		return contracts.Call{}, err
	}
	values, err := s.args(a.Vault, a.Args, nil)
	return vault.Exec(a.Vault, program, values...), err
}

// VaultExpose lets others run a program on the key's vault.
type VaultExpose struct {
	Vault string `json:"vault"`
	Entry string `json:"entry"`
	Program
	Args      []string `json:"args,omitempty" doc:"The kind of each argument, such as scalar, caller or paid:coin."`
	Returns   []string `json:"returns,omitempty" doc:"What becomes of each result, such as value or pay:coin."`
	OwnerOnly bool     `json:"owner_only,omitempty"`
}

func (a *VaultExpose) encode(_ context.Context, s Signer) (contracts.Call, error) {
	args, argsErr := VaultParams("args", a.Args, s.Asset)
	returns, returnsErr := VaultParams("returns", a.Returns, s.Asset)
	program, programErr := a.assemble()
	signature := vault.Signature{Args: args, Returns: returns, OwnerOnly: a.OwnerOnly}
	if err := cmp.Or(argsErr, returnsErr, programErr, signature.Check(a.Vault)); err != nil {
		return contracts.Call{}, err
	}
	s.exposed[[2]string{a.Vault, a.Entry}] = vault.Entry{Name: a.Entry, Args: signature.GivenKinds()}
	return Expose(a.Vault, a.Entry, program, signature), nil
}

// Expose returns the call in the form that protocol 1 has too, if that will do.
func Expose(name, entry string, program vil.Program, signature vault.Signature) contracts.Call {
	if kinds := signature.GivenKinds(); len(kinds) == len(signature.Args) && len(signature.Returns) == 0 && !signature.OwnerOnly {
		return vault.Expose(name, entry, program, kinds...)
	}
	return vault.ExposeWith(name, entry, program, signature)
}

// VaultParams replaces a home's names for assets, which the chain does not know.
func VaultParams(place string, texts []string, resolve func(string) (contracts.Asset, error)) ([]vault.Param, error) {
	params := vault.ParseParams(texts...)
	for i, p := range params {
		params[i].Role = vault.Role(strings.TrimSpace(string(p.Role)))
		if p.Asset = strings.TrimSpace(p.Asset); p.Asset == "" {
			continue
		}
		asset, err := resolve(p.Asset)
		if err != nil {
			return nil, fmt.Errorf("%s %s: %w", place, texts[i], err)
		}
		if spelt, err := vault.ParseAsset(p.Asset); err != nil || spelt != asset {
			p.Asset = asset.String()
		}
		params[i].Asset = p.Asset
	}
	return params, nil
}

// VaultCall calls an entry point of anyone's vault.
type VaultCall struct {
	Vault string   `json:"vault"`
	Entry string   `json:"entry"`
	Args  []string `json:"args,omitempty" doc:"Those that the chain does not supply, written as for vault_exec. The kinds may be left out."`
}

func (a *VaultCall) encode(ctx context.Context, s Signer) (call contracts.Call, err error) {
	entry, isNew := s.exposed[[2]string{a.Vault, a.Entry}]
	if !isNew {
		if entry, err = s.Wallet.Client().VaultEntry(ctx, a.Vault, a.Entry); err != nil {
			return call, err
		}
	}
	if len(a.Args) != len(entry.Args) {
		return contracts.Call{}, fmt.Errorf("entry point %q takes the arguments %v, and %d are given", entry.Name, entry.Args, len(a.Args))
	}
	values, err := s.args(a.Vault, a.Args, entry.Args)
	return vault.Call(a.Vault, a.Entry, values...), err
}

func (n Names) args(vaultName string, texts []string, kinds []vil.Kind) (values []vil.Value, err error) {
	if len(texts) > vault.MaxArgs {
		return nil, fmt.Errorf("%d arguments, and the limit is %d", len(texts), vault.MaxArgs)
	}
	values = make([]vil.Value, len(texts))
	for i, text := range texts {
		kind := vil.KindScalar
		if i < len(kinds) {
			kind = kinds[i]
		}
		if values[i], err = VaultArg(vaultName, text, kind, n.Identity); err != nil {
			return nil, fmt.Errorf("args[%d]: %w", i, err)
		}
	}
	return values, nil
}

var keyArgument = regexp.MustCompile(`\bkey=[^\s,\]"]*`)

// VaultArg reads an argument, in which key=NAME is the label that the vault knows
// the key by.
func VaultArg(vaultName, text string, kind vil.Kind, identity func(string) (contracts.Key, error)) (value vil.Value, err error) {
	if vaultName == "" && keyArgument.MatchString(text) {
		return value, errors.New("a key has a label only in a vault; give a label such as label:bob")
	}
	if strings.HasPrefix(text, "key=") && kind != vil.KindLabels {
		kind = vil.KindLabel
	}
	text = keyArgument.ReplaceAllStringFunc(text, func(match string) string {
		key, unknown := identity(strings.TrimPrefix(match, "key="))
		err = cmp.Or(err, unknown)
		return vault.CallerLabel(vaultName, key).Decimal()
	})
	if err != nil {
		return value, err
	}
	return vilinput.ParseArg(text, kind)
}
