package guard

import (
	"crypto/sha256"
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/policy"
)

// DescribeCall implements [contracts.Describer].
func (contract) DescribeCall(method string, args []byte) []contracts.Detail {
	r := wire.NewReader(args)
	version, name, code := r.Byte(), r.Text(), r.Rest()
	if method != methodDeploy && method != methodReplace || version != argsVersion || r.Done() != nil {
		return nil
	}
	set, err := policy.Load(code)
	if err != nil {
		return nil
	}
	return []contracts.Detail{
		{Label: "Policy set", Text: name, Kind: contracts.DetailPolicy},
		{Label: "Code", Text: fmt.Sprintf("%d bytes with SHA-256 %x", len(code), sha256.Sum256(code))},
		{Label: "Program", Text: policy.Disassemble(set), Kind: contracts.DetailListing},
	}
}

// DescribeResult implements [contracts.Describer]. No method returns anything.
func (contract) DescribeResult(string, []byte) []contracts.Detail { return nil }
