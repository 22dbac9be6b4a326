package cli

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts/rho"
)

func TestContractCallAndQuery(t *testing.T) {
	t.Parallel()
	home := testHome(t)
	calldata := rho.Deploy(`new out(`+"`rho:io:stdout`"+`) in { out!(6 * 7) }`, [32]byte{}).Args
	call := []string{"--home", home, "contract", "call", "rho", "deploy", "--from", "alice"}
	file := tempFile(t, "calldata", string(calldata))
	if out := quintet(t, append(call, "@"+file, "--dry-run")...); !strings.Contains(out.stdout, "Printed:\n          | 42\n") {
		t.Errorf("%+v", out)
	}
	sent := quintetJSON[struct {
		sentJSON
		contractResult
	}](t, append(call, "--hex", "0x"+hex.EncodeToString(calldata))...)
	returned, _ := hex.DecodeString(strings.TrimPrefix(sent.Hex, "0x"))
	if output, err := rho.DecodeOutput(returned); err != nil || output.Stdout[0] != "42" || sent.Text != nil {
		t.Errorf("%+v returned %+v, %v", sent, output, err)
	}
	if out := quintet(t, "--home", home, "tx", "show", sent.Hash); !strings.Contains(out.stdout, "Program:\n          | new out(") {
		t.Errorf("%+v", out)
	}
	if got := quintetJSON[contractResult](t, "--home", home, "contract", "query", "vault", "vaults"); got.Text == nil || !strings.HasPrefix(*got.Text, `{"items":`) {
		t.Errorf("%+v", got)
	}
	quintetFails(t, "add --hex", append(call, "0x02")...)
	quintetFails(t, "pairs of hex digits", append(call, "--hex", "0x2")...)
	quintetFails(t, "its method and then", "--home", home, "contract", "query", "vault.vaults", "{}")
	quintetFails(t, `did you mean "vault"`, "--home", home, "contract", "query", "valt", "vaults")
}
