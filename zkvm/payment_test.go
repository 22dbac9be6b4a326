package zkvm_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/zkvm"
)

func TestPayment(t *testing.T) {
	p := newPayment(t)
	result, err := judge(t, p.builder(), p.keys...)
	if err != nil {
		t.Fatal(err)
	}
	for i, input := range result.Inputs() {
		if input.ID != p.inputs[i].Output.ID {
			t.Errorf("input %d has id %s, want %s", i, input.ID, p.inputs[i].Output.ID)
		}
	}
	if fee := result.Log[2].(*zkvm.Retire).Value; fee != zkvm.ClearValue(20, zkvm.NativeFlavor()) {
		t.Errorf("the fee is %v", fee)
	}
	paid := result.Outputs()[1]
	if v, ok := paid.Value(); !ok || v != p.pay.Value() || paid.Lock != p.payee.Commitment() || paid.TxID != result.TxID {
		t.Errorf("the payee got %+v", paid)
	}
	if parsed, err := zkvm.ParseSnapshot(paid.Snapshot()); err != nil || parsed.ID != paid.ID {
		t.Errorf("its snapshot gives %+v, %v", parsed, err)
	}
	if size := p.tx(t).Size(); size > 2200 {
		t.Errorf("a payment takes %d bytes", size)
	}
}

func TestDishonestPayments(t *testing.T) {
	gold := zkvm.IssuedFlavor(zkvm.NewSecretKey().Predicate())
	for name, cheat := range map[string]func(*payment){
		"outputs above inputs": func(p *payment) { p.change.Quantity++ },
		"outputs below inputs": func(p *payment) { p.change.Quantity-- },
		"sum wraps at 2^64":    func(p *payment) { p.pay.Quantity, p.change.Quantity = math.MaxUint64, 981 },
		"swapped flavor":       func(p *payment) { p.pay.Flavor = gold },
	} {
		t.Run(name, func(t *testing.T) {
			p := newPayment(t)
			cheat(p)
			tx, _, err := p.builder().Build(testChain, p.keys...)
			wantError(t, err, zkvm.ErrUnsatisfied)
			_, err = zkvm.Verify(tx.Bytes(), testChain)
			wantError(t, err, zkvm.ErrInvalidProof)
		})
	}
}

func TestQuantitiesStayInRange(t *testing.T) {
	const split = "point:commit(gold) point:commit(%s, 1) point:commit(gold) point:commit(%s, 2) cloak:1:2 retire retire"
	for _, parts := range [][2]string{{"-1", "11"}, {"18446744073709551616", "-18446744073709551606"}} {
		_, err := judgeText(t, ten+fmt.Sprintf(split, parts[0], parts[1]))
		wantError(t, err, zkvm.ErrInvalidProof)
	}
	_, err := judgeText(t, ten+"point:commit(18446744073709551606, 1) point:key(2) issue signtx "+
		"point:commit(gold) point:commit(18446744073709551616, 1) cloak:2:1 retire")
	wantError(t, err, zkvm.ErrInvalidProof)
}

func TestAnyChangedByteIsRefused(t *testing.T) {
	raw := newPayment(t).tx(t).Bytes()
	for i := range raw {
		changed := slices.Clone(raw)
		changed[i] ^= 1 << (i % 8)
		if _, err := zkvm.Verify(changed, testChain); err == nil {
			t.Errorf("byte %d of %d can change", i, len(raw))
		}
	}
}

func TestBadEnvelopes(t *testing.T) {
	good := newPayment(t).tx(t)
	raw := good.Bytes()
	edit := func(change func(*zkvm.Tx)) []byte {
		tx := *good
		change(&tx)
		return tx.Bytes()
	}
	for _, c := range []struct {
		name string
		raw  []byte
		want error
	}{
		{"empty", nil, zkvm.ErrMalformed},
		{"garbage", bytes.Repeat([]byte("garbage"), 100), zkvm.ErrMalformed},
		{"cut short", raw[:len(raw)-1], zkvm.ErrMalformed},
		{"trailing byte", append(slices.Clone(raw), 0), zkvm.ErrMalformed},
		{"oversized", make([]byte, zkvm.MaxTxBytes+1), zkvm.ErrTooLarge},
		{"later layout", []byte{2, 0, 0, 0, 0, 0, 0, 0, 9}, zkvm.ErrVersion},
		{"version 0", edit(func(tx *zkvm.Tx) { tx.Version = 0 }), zkvm.ErrVersion},
		{"version 2", edit(func(tx *zkvm.Tx) { tx.Version = 2 }), zkvm.ErrVersion},
		{"empty time bounds", edit(func(tx *zkvm.Tx) { tx.MinTime = tx.MaxTime + 1 }), zkvm.ErrTimeBounds},
		{"later expiry", edit(func(tx *zkvm.Tx) { tx.MaxTime++ }), zkvm.ErrBadSignature},
		{"empty program", edit(func(tx *zkvm.Tx) { tx.Program = nil }), zkvm.ErrNotUnique},
		{"truncated program", edit(func(tx *zkvm.Tx) { tx.Program = tx.Program[:10] }), zkvm.ErrTruncated},
		{"no proof", edit(func(tx *zkvm.Tx) { tx.Proof = nil }), zkvm.ErrMalformedProof},
		{"no signature", edit(func(tx *zkvm.Tx) { tx.Signature = [64]byte{} }), zkvm.ErrBadSignature},
		{"unreduced signature", edit(func(tx *zkvm.Tx) { tx.Signature[63] = 0xff }), zkvm.ErrBadSignature},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := zkvm.Verify(c.raw, testChain)
			wantError(t, err, c.want)
		})
	}
	_, err := zkvm.Verify(raw, zkvm.Options{ChainID: "another"})
	wantError(t, err, zkvm.ErrBadSignature)
}

func TestWrongSigner(t *testing.T) {
	p, thief := newPayment(t), zkvm.NewSecretKey()
	tx, result, err := p.builder().Prove(testChain)
	if err != nil {
		t.Fatal(err)
	}
	wantError(t, tx.Sign(result, p.keys[0], thief), zkvm.ErrMissingKey)

	result.Signers[0] = thief.Predicate()
	if err := tx.Sign(result, append(p.keys, thief)...); err != nil {
		t.Fatal(err)
	}
	_, err = zkvm.Verify(tx.Bytes(), testChain)
	wantError(t, err, zkvm.ErrBadSignature)
}

func TestExtensionFlag(t *testing.T) {
	tx := &zkvm.Tx{Version: 2, Program: assemble(t, unique+"ext:200").Code}
	_, _, err := zkvm.Run(tx, zkvm.Options{BlockVersion: 1})
	wantError(t, err, zkvm.ErrVersion)
	_, _, err = zkvm.Run(tx, zkvm.Options{BlockVersion: 2})
	wantError(t, err, nil)
	tx.Version = 1
	_, _, err = zkvm.Run(tx, zkvm.Options{BlockVersion: 2})
	wantError(t, err, zkvm.ErrUnknownOpcode)
}

func TestBatchGivesEachItsOwnVerdict(t *testing.T) {
	var txs []*zkvm.Tx
	for _, text := range []string{
		"", fails + "verify", ten + "retire", "point:" + notAPoint + " drop", holds + fails + "or verify",
		"point:commit(5) scalar:6 decrypt drop", tree + "point:r point:l right signtx drop",
	} {
		program := assemble(t, unique+text)
		tx, _, _ := program.Builder().Build(testChain, program.Keys...)
		txs = append(txs, tx)
	}
	good := newPayment(t).tx(t)
	unsigned, unproved := *good, *good
	unsigned.Signature[40]++
	unproved.Proof = good.Proof[1:]
	txs = append(txs, good, &unsigned, &unproved, good)

	var batch []*zkvm.Checks
	for _, tx := range txs {
		_, checks, err := zkvm.Run(tx, testChain)
		if err != nil {
			t.Fatal(err)
		}
		batch = append(batch, checks)
	}
	txs, batch = append(txs, txs[0], txs[1]), append(batch, batch[0], batch[1])
	valid := 0
	for i, got := range zkvm.VerifyBatch(batch) {
		_, want := zkvm.Verify(txs[i].Bytes(), testChain)
		if again := batch[i].Verify(); fmt.Sprint(got) != fmt.Sprint(want) || fmt.Sprint(again) != fmt.Sprint(want) {
			t.Errorf("transaction %d: %v in the batch, then %v; alone %v", i, got, again, want)
		}
		if got == nil {
			valid++
		}
	}
	if valid != 6 || len(zkvm.VerifyBatch(nil)) != 0 {
		t.Errorf("%d are valid, want 6", valid)
	}
}

func TestBuilderKeepsItsFirstMistake(t *testing.T) {
	for want, b := range map[error]*zkvm.Builder{
		zkvm.ErrImmediate: new(zkvm.Builder).Roll(256).Push(zkvm.Value{}),
		zkvm.ErrType:      new(zkvm.Builder).Push(zkvm.Value{}).Peek(-1).Op(zkvm.OpRoll),
	} {
		_, _, err := b.Build(testChain)
		wantError(t, err, want)
	}
}
