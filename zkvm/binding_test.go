package zkvm_test

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"testing"

	"github.com/gtank/merlin"
	"github.com/gtank/ristretto255"

	"github.com/quintet-chain/quintet/zkvm"
)

// These tests check that ids, signatures and proofs bind all that they must.

// keyless is a transaction that no key signs, so only its proof protects it.
func keyless(t *testing.T, tail string) *zkvm.Tx {
	t.Helper()
	return build(t, assemble(t, "point:program({}) nonce string:{} call "+tail).Builder())
}

func TestProofBindsTheWholeProgram(t *testing.T) {
	tx := keyless(t, "scalar:1 drop")
	_, err := zkvm.Verify(tx.Bytes(), testChain)
	wantError(t, err, nil)

	// Neither change touches the log or the constraints.
	for _, tail := range []string{"scalar:2 drop", "scalar:1 drop scalar:1 drop"} {
		changed := keyless(t, tail)
		changed.Proof = tx.Proof
		_, err = zkvm.Verify(changed.Bytes(), testChain)
		wantError(t, err, zkvm.ErrInvalidProof)
	}
	_, err = zkvm.Verify(tx.Bytes(), zkvm.Options{ChainID: "another"})
	wantError(t, err, zkvm.ErrInvalidProof)
}

func TestKeylessTransactionHasOneEncoding(t *testing.T) {
	tx := keyless(t, "")
	tx.Signature[0] = 1
	_, err := zkvm.Verify(tx.Bytes(), testChain)
	wantError(t, err, zkvm.ErrBadSignature)

	// The long form of a one-phase proof spells out three identity points.
	tx.Signature[0] = 0
	tx.Proof = slices.Concat([]byte{1}, tx.Proof[1:97], make([]byte, 96), tx.Proof[97:])
	_, err = zkvm.Verify(tx.Bytes(), testChain)
	wantError(t, err, zkvm.ErrMalformedProof)
}

func TestSignatureFitsOneTransaction(t *testing.T) {
	key := zkvm.NewSecretKey()
	first := build(t, new(zkvm.Builder).Nonce(key.Predicate()).Data([]byte("first")), key)
	second := build(t, new(zkvm.Builder).Nonce(key.Predicate()).Data([]byte("other")), key)
	second.Signature = first.Signature
	_, err := zkvm.Verify(second.Bytes(), testChain)
	wantError(t, err, zkvm.ErrBadSignature)
}

func TestEqualOutputsOfTwoTransactionsDiffer(t *testing.T) {
	first, err1 := judgeText(t, "point:commit(0) output:0")
	second, err2 := judgeText(t, "point:commit(0) output:0 scalar:0 drop")
	if err1 != nil || err2 != nil || first.Outputs()[0].ID == second.Outputs()[0].ID {
		t.Errorf("the ids collide (%v, %v)", err1, err2)
	}
}

// model builds a transcript with the reference library, from labels and messages.
func model(domain string, fields ...string) *merlin.Transcript {
	t := merlin.NewTranscript(domain)
	for field := range slices.Chunk(fields, 2) {
		t.AppendMessage([]byte(field[0]), []byte(field[1]))
	}
	return t
}

func modelHash(label, domain string, fields ...string) string {
	return string(model(domain, fields...).ExtractBytes([]byte(label), 32))
}

func modelScalar(t *merlin.Transcript, label string) *ristretto255.Scalar {
	return ristretto255.NewScalar().FromUniformBytes(t.ExtractBytes([]byte(label), 64))
}

func le64(n uint64) string { return string(binary.LittleEndian.AppendUint64(nil, n)) }

func element(t *testing.T, encoded []byte) *ristretto255.Element {
	t.Helper()
	p := ristretto255.NewElement()
	if err := p.Decode(encoded); err != nil {
		t.Fatal(err)
	}
	return p
}

// TestFormatsMatchTheManual recomputes ids and the signature from their
// documented definitions, with the reference libraries.
func TestFormatsMatchTheManual(t *testing.T) {
	key := zkvm.NewSecretKey()
	public, lock := key.Predicate(), zkvm.NewLock(key.Predicate()).Commitment()
	b := (&zkvm.Builder{MinTime: 3, MaxTime: 9}).Nonce(public).Push(zkvm.String("hi")).Output(1, lock)
	tx, result, err := b.Build(testChain, key)
	if err != nil {
		t.Fatal(err)
	}
	const tree = "ZkVM.TransactionID"
	program := sha256.Sum256(tx.Program)
	output := "\x01\x00\x00\x00" + "\x02\x02\x00\x00\x00hi" + string(lock[:])
	nonce := modelHash("id", "ZkVM.nonce", "predicate", string(public[:]), "maxtime", le64(9))
	header := modelHash("leaf", tree, "chain", "test", "version", le64(1), "mintime", le64(3), "maxtime", le64(9), "program", string(program[:]))
	left := modelHash("node", tree, "left", header, "right", modelHash("leaf", tree, "nonce", nonce))
	txid := modelHash("node", tree, "left", left, "right", modelHash("leaf", tree, "output", output))
	if string(result.TxID[:]) != txid {
		t.Errorf("txid %s, want %x", result.TxID, txid)
	}
	if id := modelHash("id", "ZkVM.output", "snapshot", output+txid); string(result.Outputs()[0].ID[:]) != id {
		t.Errorf("output id %s, want %x", result.Outputs()[0].ID, id)
	}

	signing := model("ZkVM.signtx", "txid", txid, "n", "\x01\x00\x00\x00", "P", string(public[:]))
	weight := modelScalar(signing, "x")
	signing.AppendMessage([]byte("R"), tx.Signature[:32])
	factor := weight.Multiply(weight, modelScalar(signing, "e"))
	s := ristretto255.NewScalar()
	if err := s.Decode(tx.Signature[32:]); err != nil {
		t.Fatal(err)
	}
	want := ristretto255.NewElement().ScalarMult(factor, element(t, public[:]))
	if want.Add(want, element(t, tx.Signature[:32])).Equal(ristretto255.NewElement().ScalarBaseMult(s)) != 1 {
		t.Error("the signature fails its equation")
	}

	flavor := zkvm.IssuedFlavor(public)
	if want := modelScalar(model("ZkVM.issue", "predicate", string(public[:])), "flavor"); string(want.Encode(nil)) != string(flavor[:]) {
		t.Errorf("flavor %s, want %s", flavor, want)
	}
}

func TestLeftKeySignsWithoutShowingTheRightBranch(t *testing.T) {
	key, hidden := zkvm.NewSecretKey(), zkvm.ProgramPredicate([]byte("hidden"))
	either, err := zkvm.Or(key.Predicate(), hidden)
	if err != nil {
		t.Fatal(err)
	}
	_, err = judge(t, new(zkvm.Builder).Nonce(either), key.Or(hidden))
	wantError(t, err, nil)
	_, err = zkvm.Or(key.Predicate(), zkvm.Predicate{1})
	wantError(t, err, zkvm.ErrBadPoint)
}

func TestDelegate(t *testing.T) {
	key, stranger := zkvm.NewSecretKey(), zkvm.NewSecretKey()
	program := assemble(t, "scalar:7 eq").Code
	for name, c := range map[string]struct {
		signature [64]byte
		want      error
	}{
		"releases the payload": {key.Delegate(program), nil},
		"another key":          {stranger.Delegate(program), zkvm.ErrDelegation},
		"another program":      {key.Delegate(nil), zkvm.ErrDelegation},
	} {
		t.Run(name, func(t *testing.T) {
			b := new(zkvm.Builder).Nonce(stranger.Predicate())
			// Twice: a delegation is good for every contract under its key.
			for range 2 {
				b.Push(zkvm.NewScalar(7)).Contract(1, key.Predicate()).Delegate(program, c.signature)
			}
			_, err := judge(t, b, stranger)
			wantError(t, err, c.want)
			wantError(t, key.Predicate().CheckDelegation(program, c.signature), c.want)
		})
	}
}

func TestEncrypt(t *testing.T) {
	key, value := zkvm.NewBlindingKey(), zkvm.NewScalar(42)
	agreed, own := zkvm.Opening{Value: value, Blinding: key.Blinding}, zkvm.Opening{Value: value, Blinding: zkvm.RandomScalar()}
	proof := key.Prove(value)
	changed := func(at int, mask byte) zkvm.String {
		c := slices.Clone(proof)
		c[at] ^= mask
		return c
	}
	unblinded, zero := zkvm.BlindingKey{Secret: zkvm.NewScalar(1)}, zkvm.BlindingKey{Blinding: own.Blinding}
	for name, c := range map[string]struct {
		key        zkvm.BlindingKey
		commitment zkvm.Opening
		proof      zkvm.String
		want       error
	}{
		"agreed blinding":  {key, agreed, proof, nil},
		"zero blinding":    {unblinded, zkvm.Opening{Value: value}, unblinded.Prove(value), nil},
		"another blinding": {key, own, zkvm.BlindingKey{Secret: key.Secret, Blinding: own.Blinding}.Prove(value), zkvm.ErrEncrypt},
		"another value":    {key, agreed, key.Prove(zkvm.NewScalar(43)), zkvm.ErrEncrypt},
		"identity key":     {zero, own, zero.Prove(value), zkvm.ErrEncrypt},
		"short proof":      {key, agreed, proof[:127], zkvm.ErrEncrypt},
		"changed sx":       {key, agreed, changed(0, 1), zkvm.ErrEncrypt},
		"changed sf":       {key, agreed, changed(32, 1), zkvm.ErrEncrypt},
		"unreduced sf":     {key, agreed, changed(63, 0x80), zkvm.ErrEncrypt},
		"changed RX":       {key, agreed, changed(64, 2), zkvm.ErrEncrypt},
		"changed RF":       {key, agreed, changed(96, 2), zkvm.ErrEncrypt},
	} {
		t.Run(name, func(t *testing.T) {
			signer := zkvm.NewSecretKey()
			x, f := c.key.Points()
			b := new(zkvm.Builder).Nonce(signer.Predicate()).Push(x, f).Commit(c.commitment).Push(c.proof).Op(zkvm.OpEncrypt, zkvm.OpData)
			result, err := judge(t, b, signer)
			wantError(t, err, c.want)
			if err == nil && result.Log[1].(*zkvm.Data).Item != c.commitment.Commitment() {
				t.Error("encrypt does not leave V")
			}
		})
	}
}
