package zkvm_test

import (
	"bytes"
	"testing"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/zkvm"
)

func wantCoded(t *testing.T, err error) {
	t.Helper()
	if err != nil && fault.Of(err) == fault.Internal {
		t.Fatalf("an error has no result code: %v", err)
	}
}

func FuzzVerify(f *testing.F) {
	f.Add(newPayment(f).tx(f).Bytes())
	f.Add([]byte{})
	f.Fuzz(func(t *testing.T, raw []byte) {
		if tx, err := zkvm.ParseTx(raw); err == nil && !bytes.Equal(tx.Bytes(), raw) {
			t.Fatal("a transaction has two encodings")
		}
		_, err := zkvm.Verify(raw, testChain)
		wantCoded(t, err)
	})
}

func FuzzRun(f *testing.F) {
	f.Add(newPayment(f).tx(f).Program)
	for _, c := range instructionCases {
		f.Add(assemble(f, unique+c.text).Code)
	}
	f.Fuzz(func(t *testing.T, program []byte) {
		opts := zkvm.Options{Meter: gas.NewMeter(10 * millisecond), Tracer: func(zkvm.Step) {}}
		_, checks, err := zkvm.Run(&zkvm.Tx{Version: 1, Program: program}, opts)
		if err == nil {
			if err = checks.Verify(); err == nil {
				t.Fatal("a transaction without a proof is valid")
			}
		}
		wantCoded(t, err)
	})
}

func FuzzParseSnapshot(f *testing.F) {
	f.Add(newOutput(f, zkvm.Lock{}, zkvm.NewScalar(1), zkvm.Point{}, zkvm.String("s"), coins(1).Value()).Snapshot())
	f.Fuzz(func(t *testing.T, snapshot []byte) {
		out, err := zkvm.ParseSnapshot(snapshot)
		if wantCoded(t, err); err == nil && !bytes.Equal(out.Snapshot(), snapshot) {
			t.Fatal("an output has two encodings")
		}
	})
}
