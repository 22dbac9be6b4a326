package builtin

import (
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
)

func TestANewChainHostsEveryBuiltInContract(t *testing.T) {
	var names []string
	for _, contract := range Contracts() {
		names = append(names, contract.Name())
		if _, ok := contract.(contracts.Describer); !ok {
			t.Errorf("%s cannot describe its calls", contract.Name())
		}
	}
	if hosted := api.DefaultParams().Contracts; !slices.Equal(names, hosted) {
		t.Errorf("the binary has %v, and the default parameters list %v", names, hosted)
	}
}
