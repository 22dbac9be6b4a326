package r1cs_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

type hexBytes []byte

func (h *hexBytes) UnmarshalText(text []byte) (err error) {
	*h, err = hex.AppendDecode(nil, text)
	return err
}

func readVectors[T any](t *testing.T, name string) (vectors T) {
	t.Helper()
	dir := os.Getenv("QUINTET_VECTORS")
	if dir == "" {
		dir = "../../../shared/vectors"
		if _, err := os.Stat(dir); err != nil {
			t.Skip("no outside test vectors: set QUINTET_VECTORS")
		}
	}
	data, err := os.ReadFile(filepath.Join(dir, name))
	if err == nil {
		err = json.Unmarshal(data, &vectors)
	}
	if err != nil {
		t.Fatal(err)
	}
	return vectors
}

func TestInteropGenerators(t *testing.T) {
	vectors := readVectors[struct {
		B        hexBytes
		Blinding hexBytes `json:"B_blinding"`
		G, H     []hexBytes
	}](t, "generators.json")
	check := func(c curve.Combination, want hexBytes) {
		t.Helper()
		if got := c.Sum().Compress(); !bytes.Equal(got[:], want) {
			t.Errorf("got %x, want %x", got, want)
		}
	}
	check(curve.Combination{Base: number(1)}, vectors.B)
	check(curve.Combination{Blinding: number(1)}, vectors.Blinding)
	for i := range vectors.G {
		unit := []curve.Run{{Start: i, Scalars: numbers(1)}}
		check(curve.Combination{G: unit}, vectors.G[i])
		check(curve.Combination{H: unit}, vectors.H[i])
	}
}

type interopCase struct {
	Name, Label, Circuit           string
	Params                         struct{ Bits, K, M, N int }
	Commitments, Values, Blindings []hexBytes
	Proof                          hexBytes
	Valid                          bool
	Canonical                      bool     `json:"canonical_encoding"`
	Check                          hexBytes `json:"transcript_check"`
}

func (c *interopCase) circuit(t *testing.T) circuit {
	p := c.Params
	build := map[string]circuit{
		"mul": mulCircuit, "linear": linearCircuit, "range": rangeCircuit(p.Bits),
		"shuffle": shuffleCircuit, "mixed": mixedCircuit(p.Bits), "cloak": cloakCircuit(p.M),
	}[c.Circuit]
	if build == nil {
		t.Fatalf("%s: unknown circuit %q", c.Name, c.Circuit)
	}
	return build
}

func (c *interopCase) verifier(t *testing.T) (*r1cs.Verifier, *r1cs.Transcript) {
	var commitments []r1cs.Compressed
	for _, commitment := range c.Commitments {
		commitments = append(commitments, r1cs.Compressed(commitment))
	}
	transcript := r1cs.NewTranscript(c.Label)
	return newVerifier(transcript, c.circuit(t), commitments), transcript
}

func readCases(t *testing.T) []interopCase {
	cases := readVectors[struct{ Cases []interopCase }](t, "r1cs.json").Cases
	if len(cases) == 0 {
		t.Fatal("no cases")
	}
	return cases
}

func TestInteropProofsFromRust(t *testing.T) {
	cases := readCases(t)
	onEveryPath(t, func(t *testing.T) {
		var statements []*r1cs.Statement
		var batched []interopCase
		for _, c := range cases {
			verifier, transcript := c.verifier(t)
			statement := new(r1cs.Statement)
			err := verifier.AddTo(statement, c.Proof)
			if err == nil {
				statements, batched = append(statements, statement), append(batched, c)
				err = statement.Verify()
			}
			if (err == nil) != (c.Valid && c.Canonical) || !c.Canonical && !errors.Is(err, r1cs.ErrMalformedProof) {
				t.Errorf("%s: got %v", c.Name, err)
			}
			check := make([]byte, len(c.Check))
			if transcript.ChallengeBytes("check", check); err == nil && !bytes.Equal(check, c.Check) {
				t.Errorf("%s: the transcripts end differently", c.Name)
			}
		}
		for i, err := range r1cs.VerifyBatch(statements) {
			if (err == nil) != batched[i].Valid {
				t.Errorf("%s in a batch: got %v", batched[i].Name, err)
			}
		}
	})
}

func TestInteropOurProofsOfTheSameStatements(t *testing.T) {
	for _, c := range readCases(t) {
		if len(c.Values) == 0 {
			continue
		}
		prover := r1cs.NewProver(r1cs.NewTranscript(c.Label))
		variables := make([]r1cs.Variable, len(c.Values))
		for i := range variables {
			value, _ := r1cs.DecodeScalar([32]byte(c.Values[i]))
			blinding, _ := r1cs.DecodeScalar([32]byte(c.Blindings[i]))
			_, variables[i] = prover.Commit(value, blinding)
		}
		c.circuit(t)(prover.System, variables)
		proof, proveErr := prover.Prove()
		verifier, _ := c.verifier(t)
		if err := verifier.Verify(proof); (err == nil) != c.Valid || (proveErr == nil) != c.Valid || len(proof) != len(c.Proof) {
			t.Errorf("%s: proving gave %d bytes and %v; verifying gave %v", c.Name, len(proof), proveErr, err)
		}
	}
}
