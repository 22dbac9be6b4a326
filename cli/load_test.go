package cli

import (
	"path/filepath"
	"testing"

	"github.com/quintet-chain/quintet/internal/load"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/testnet"
)

func TestLoadFundsItself(t *testing.T) {
	t.Parallel()
	r := quintetJSON[load.Report](t, "--home", testHome(t), "load", "--count", "5", "--lanes", "2")
	if r.Submitted != 5 || r.Committed != 5 || r.Lost != 0 || r.TxPerSecond <= 0 {
		t.Errorf("report %+v", r)
	}
}

func TestLoadFromFile(t *testing.T) {
	t.Parallel()
	home, file := t.TempDir(), filepath.Join(t.TempDir(), "test.load")
	first := quintetJSON[loadSummary](t, "load", "prepare", file, "--count", "1", "--lanes", "2")
	longer := quintetJSON[loadSummary](t, "load", "prepare", file, "--count", "4")
	if longer.ChainID != first.ChainID || longer.Payments != 4 || longer.Lanes != 2 {
		t.Fatalf("%+v went on as %+v", first, longer)
	}
	quintetJSON[loadSummary](t, "--home", home, "load", "init", file, "--validators", "1")
	testnettest.StartConfig(t, testnet.Config{Home: home})
	if r := quintetJSON[load.Report](t, "--home", home, "load", "--file", file, "--count", "3"); r.Committed != 3 {
		t.Errorf("report %+v", r)
	}
}
