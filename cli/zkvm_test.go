package cli

import (
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/quintet-chain/quintet/zkvm"
)

const zkvmTour = "../examples/zkvm/tour.zkasm"

func zkvmFile(t *testing.T, content string) string {
	t.Helper()
	return tempFile(t, "program", content)
}

func TestZkVMAssemblesAndRuns(t *testing.T) {
	type output struct{ Bytecode, Text string }
	binary := filepath.Join(t.TempDir(), "tour.bin")
	bytecode := quintetJSON[output](t, "zkvm", "asm", zkvmTour, "-o", binary).Bytecode
	text := quintetJSON[output](t, "zkvm", "disasm", binary).Text
	if again := quintetJSON[output](t, "zkvm", "asm", zkvmFile(t, text)).Bytecode; again != bytecode {
		t.Errorf("the round trip gives %s, not %s", again, bytecode)
	}

	proved := quintetJSON[zkvmRunResult](t, "zkvm", "run", zkvmTour, "--trace")
	if !proved.Verified || len(proved.Log) != 5 || proved.Trace[len(proved.Trace)-1].GasUsed != proved.GasUsed {
		t.Errorf("got %+v", proved)
	}
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune("# “ā”\r\n" + text)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, form := range []string{binary, bytecode, zkvmFile(t, bytecode+"\r\n"), zkvmFile(t, string(wide))} {
		if ran := quintetJSON[zkvmRunResult](t, "zkvm", "run", form, "--no-proof"); ran.Verified || ran.TxID != proved.TxID || ran.Size != proved.Size {
			t.Errorf("%.20s gives %+v", form, ran)
		}
	}
	quintetFails(t, "or use --no-proof", "zkvm", "run", binary)
}

func TestZkVMVerifiesARawTransaction(t *testing.T) {
	key := zkvm.NewSecretKey()
	tx, result, err := new(zkvm.Builder).Nonce(key.Predicate()).Build(zkvm.Options{ChainID: "mine"}, key)
	if err != nil {
		t.Fatal(err)
	}
	path := zkvmFile(t, string(tx.Bytes()))
	if ran := quintetJSON[zkvmRunResult](t, "zkvm", "run", path, "--chain-id", "mine"); ran.TxID != result.TxID {
		t.Errorf("got %+v", ran)
	}
	quintetFails(t, "is --chain-id", "zkvm", "run", path)
	quintetFails(t, "time bounds are fixed", "zkvm", "run", path, "--mintime", "1")
	if out := quintet(t, "zkvm", "disasm", path); !strings.HasSuffix(out.stdout, "nonce\nsigntx\n") {
		t.Errorf("got %+v", out)
	}
}

func TestZkVMFailuresNameTheirCause(t *testing.T) {
	source := zkvmFile(t, "scalar:1\nscalar:2\neq")
	quintetFails(t, "line 3: eq at offset 66: scalars differ", "zkvm", "run", source)
	quintetFails(t, "scalar:1  scalar:2", "zkvm", "run", source, "--trace")
	quintetFails(t, "would overwrite the source", "zkvm", "asm", source, "-o", source)
	quintetFails(t, "line 1, column 5", "zkvm", "run", zkvmFile(t, "dup dorp"))
	quintetFails(t, "nonce signtx", "zkvm", "run", zkvmFile(t, ""))
	quintetFails(t, "ends inside an instruction", "zkvm", "disasm", "0x00")
	quintetFails(t, "invalid byte", "zkvm", "disasm", "0xzz")
	quintetFails(t, `did you mean "offer"`, "zkvm", "example", "ofer")
}

func TestZkVMExample(t *testing.T) {
	type output struct{ Examples, Txs []string }
	if names := quintetJSON[output](t, "zkvm", "example", "--list").Examples; len(names) != 10 {
		t.Errorf("the examples are %v", names)
	}
	if txs := quintetJSON[output](t, "--home", testHome(t), "zkvm", "example", "lock").Txs; len(txs) != 2 || len(txs[0]) != 64 {
		t.Errorf("the transactions are %v", txs)
	}
}
