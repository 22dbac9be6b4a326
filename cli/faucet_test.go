package cli

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/testnet"
)

func TestFaucet(t *testing.T) {
	t.Parallel()
	home := testHome(t)
	quintetJSON[struct{}](t, "--home", home, "key", "new", "savings")
	grant := quintetJSON[faucet.Grant](t, "--home", home, "faucet", "savings")
	balance := quintetJSON[struct{ Balances map[string]string }](t, "--home", home, "balance", "savings")
	if grant.Height == 0 || balance.Balances["coin"] != fmt.Sprint(faucet.GrantCoins) {
		t.Errorf("%+v left %v", grant, balance)
	}
	info, err := testnet.ReadInfo(home)
	if err != nil {
		t.Fatal(err)
	}
	other := httptest.NewServer(http.NotFoundHandler())
	defer other.Close()
	elsewhere, address := t.TempDir(), grant.To.String()
	quintetFails(t, "once a minute", "--home", elsewhere, "faucet", address, "--explorer", info.Explorer+"/")
	quintetFails(t, "is no faucet", "--home", elsewhere, "faucet", address, "--explorer", other.URL)
	quintetFails(t, "is not an explorer's URL", "--home", elsewhere, "faucet", address, "--explorer", "nowhere")
	quintetFails(t, "no testnet is running", "--home", elsewhere, "faucet", address)
	quintetFails(t, "savings", "--home", home, "faucet", "savngs")
}
