package action

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/policy"
	"github.com/quintet-chain/quintet/rholang"
)

// Call has exactly one of its methods set, and may carry funds.
type Call struct {
	VaultCreate  *VaultCreate  `json:"vault_create,omitempty"`
	VaultPut     *VaultPut     `json:"vault_put,omitempty"`
	VaultExec    *VaultExec    `json:"vault_exec,omitempty"`
	VaultExpose  *VaultExpose  `json:"vault_expose,omitempty"`
	VaultCall    *VaultCall    `json:"vault_call,omitempty"`
	RhoDeploy    *RhoDeploy    `json:"rho_deploy,omitempty"`
	PolicyDeploy *PolicyDeploy `json:"policy_deploy,omitempty"`
	PolicyAttach *PolicyAttach `json:"policy_attach,omitempty"`
	JobOpen      *JobOpen      `json:"job_open,omitempty"`
	JobRequest   *JobRequest   `json:"job_request,omitempty"`
	JobDecide    *JobDecide    `json:"job_decide,omitempty"`
	Raw          *Raw          `json:"raw,omitempty"`

	Pay    []Amount `json:"pay,omitempty" doc:"Funds that go with the call, in public. What it does not take comes back."`
	MinOut []Amount `json:"min_out,omitempty" doc:"The call fails unless it pays the key at least this."`
}

type method interface {
	encode(context.Context, Signer) (contracts.Call, error)
}

func (c Call) methods() (set []method) {
	add := func(m method, given bool) {
		if given {
			set = append(set, m)
		}
	}
	add(c.VaultCreate, c.VaultCreate != nil)
	add(c.VaultPut, c.VaultPut != nil)
	add(c.VaultExec, c.VaultExec != nil)
	add(c.VaultExpose, c.VaultExpose != nil)
	add(c.VaultCall, c.VaultCall != nil)
	add(c.RhoDeploy, c.RhoDeploy != nil)
	add(c.PolicyDeploy, c.PolicyDeploy != nil)
	add(c.PolicyAttach, c.PolicyAttach != nil)
	add(c.JobOpen, c.JobOpen != nil)
	add(c.JobRequest, c.JobRequest != nil)
	add(c.JobDecide, c.JobDecide != nil)
	add(c.Raw, c.Raw != nil)
	return set
}

func (s Signer) call(ctx context.Context, c Call) (call contracts.Call, err error) {
	methods := c.methods()
	if len(methods) != 1 {
		return call, fmt.Errorf("a call has one method, such as vault_call or rho_deploy, and this has %d", len(methods))
	}
	if c.JobRequest != nil && len(c.Pay) > 0 {
		return call, errors.New("job_request sends the price itself; give max_price in place of pay")
	}
	if call, err = methods[0].encode(ctx, s); err != nil {
		return call, err
	}
	if len(c.Pay) > 0 {
		if call.Funds, err = s.amounts("pay", c.Pay); err != nil {
			return call, err
		}
	}
	call.MinOut, err = s.amounts("min_out", c.MinOut)
	return call, err
}

// RhoDeploy runs a Rholang program.
type RhoDeploy struct {
	Source  string            `json:"source"`
	Params  map[string]string `json:"params,omitempty" doc:"A literal for each $NAME, such as 5, true or [1, 2]."`
	Strings map[string]string `json:"strings,omitempty" doc:"Like params, for text that must stay a string whatever it holds."`
}

func (a *RhoDeploy) encode(_ context.Context, s Signer) (call contracts.Call, err error) {
	values := map[string]rholang.Value{}
	for name, text := range a.Strings {
		values[name] = rholang.String(text)
	}
	for name, literal := range a.Params {
		if values[name], err = rholang.ParseValue(literal); err != nil {
			return call, fmt.Errorf("params.%.80s: %w", name, err)
		}
	}
	text, used, err := rholang.Fill(a.Source, values)
	if err != nil {
		return call, err
	}
	for name := range values {
		if _, literal := a.Params[name]; !slices.Contains(used, name) || literal && a.Strings[name] != "" {
			return call, fmt.Errorf("$%.80s is given twice, or the program lacks it", name)
		}
	}
	_, err = rholang.Compile(text, nil)
	return rho.Deploy(text, s.Wallet.Key().Address().SealingKey()), err
}

// ChannelName puts back the quotes that @"word" or `rho:id:...` was written without.
func ChannelName(text string) string {
	word := strings.TrimPrefix(text, "@")
	if strings.HasPrefix(word, "rho:id:") {
		return "`" + word + "`"
	}
	if _, err := rholang.NewMemorySpace().Read(text, nil); err != nil && word != "" && !strings.ContainsAny(word, "\"`\\()[]{}") {
		return `"` + word + `"`
	}
	return text
}

// PolicyDeploy puts a set of policies on the chain.
type PolicyDeploy struct {
	Name    string            `json:"name"`
	Source  string            `json:"source"`
	Params  map[string]string `json:"params,omitempty"`
	Replace bool              `json:"replace,omitempty" doc:"Changes a set that is deployed."`
}

func (a *PolicyDeploy) encode(_ context.Context, s Signer) (contracts.Call, error) {
	set, err := policy.Compile(a.Source, policy.CompileOptions{Params: a.Params, Rewrite: PolicyKeys(s.Identity)})
	if err != nil {
		return contracts.Call{}, err
	}
	if a.Replace {
		return guard.Replace(a.Name, set.Bytes()), nil
	}
	return guard.Deploy(a.Name, set.Bytes()), nil
}

// PolicyKeys writes the names and addresses in a policy as the chain knows callers.
func PolicyKeys(identity func(string) (contracts.Key, error)) func(field, text string) (string, error) {
	return func(field, text string) (string, error) {
		if !guard.HoldsKey(field) {
			return text, nil
		}
		key, err := identity(text)
		return key.String(), err
	}
}

// PolicyAttach lets a set guard a dataset, or else a vault's entry point.
type PolicyAttach struct {
	Name    string `json:"name"`
	Dataset string `json:"dataset,omitempty"`
	Vault   string `json:"vault,omitempty"`
	Entry   string `json:"entry,omitempty"`
}

func (a *PolicyAttach) encode(context.Context, Signer) (contracts.Call, error) {
	if (a.Dataset == "") == (a.Vault == "") || (a.Vault == "") != (a.Entry == "") {
		return contracts.Call{}, errors.New("give either dataset, or vault and entry")
	}
	if a.Dataset != "" {
		return dataset.Attach{Dataset: a.Dataset, Policy: a.Name}.Call(), contracts.CheckName(a.Name)
	}
	return vault.Attach(a.Vault, a.Entry, a.Name), contracts.CheckName(a.Name)
}

// Raw calls any method of any contract.
type Raw struct {
	Contract string `json:"contract"`
	Method   string `json:"method"`
	Args     string `json:"args,omitempty" doc:"Text that reaches the contract as it is."`
	ArgsHex  string `json:"args_hex,omitempty" doc:"Bytes in hexadecimal, in place of args."`
}

func (a *Raw) encode(context.Context, Signer) (call contracts.Call, err error) {
	call = contracts.Call{Contract: a.Contract, Method: a.Method, Args: []byte(a.Args)}
	if a.ArgsHex != "" {
		if call.Args, err = hex.DecodeString(strings.TrimPrefix(a.ArgsHex, "0x")); err != nil || a.Args != "" {
			return call, errors.New("args_hex is pairs of hex digits, and stands in place of args")
		}
	}
	return call, errors.Join(contracts.CheckName(a.Contract), contracts.CheckName(a.Method))
}
