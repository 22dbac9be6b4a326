package transcript

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/gtank/merlin"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/crypto/curve/simd"
)

func TestMatchesMerlin(t *testing.T) {
	for _, path := range simd.Available() {
		t.Run(path.String(), func(t *testing.T) {
			defer simd.Use(path)()
			source := rand.NewChaCha8([32]byte{})
			random := rand.New(source)
			some := func(limit int) []byte {
				b := make([]byte, random.IntN(limit))
				_, _ = source.Read(b)
				return b
			}
			ours, oracle := New("test"), merlin.NewTranscript("test")
			// Enough steps for every operation to begin at every position in a block.
			for step := range 8000 {
				label, message := some(20), some(400)
				if random.IntN(3) > 0 {
					ours.Append(string(label), message)
					oracle.AppendMessage(label, message)
					continue
				}
				message = append(message, 0)
				ours.ChallengeBytes(string(label), message)
				if want := oracle.ExtractBytes(label, len(message)); !bytes.Equal(message, want) {
					t.Fatalf("step %d: got %x, want %x", step, message, want)
				}
			}
		})
	}
}

func TestNoncesDifferAndLeaveTheTranscriptAlone(t *testing.T) {
	transcript, secret := New("test"), curve.ScalarFromUint64(7)
	before := transcript.Clone()
	if first, second := Nonce(transcript, secret), Nonce(transcript, secret); first == second {
		t.Error("the same nonce came twice")
	}
	if transcript.ChallengeScalar("c") != before.ChallengeScalar("c") {
		t.Error("drawing a nonce changed the transcript")
	}
}

func BenchmarkChallenge(b *testing.B) {
	t := New("benchmark")
	for b.Loop() {
		t.AppendPoint("L", curve.Compressed{})
		t.AppendPoint("R", curve.Compressed{})
		t.ChallengeScalar("u")
	}
}
