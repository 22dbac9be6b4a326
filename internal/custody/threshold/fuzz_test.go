package threshold

import "testing"

// FuzzReceive checks that no deal, correction or message can crash a custodian.
func FuzzReceive(f *testing.F) {
	x := newFixture(f, profile, 4)
	f.Add(x.deal, x.dealer.Correction(), must(x.holders[1].Begin(1, 0, x.samples).Seal()))
	f.Fuzz(func(t *testing.T, deal, correction, message []byte) {
		holder, err := x.members[0].Receive(profile, binding, deal, correction)
		if err != nil {
			return
		}
		opening := holder.Begin(1, 0, x.samples)
		_ = opening.Add(1, message)
		if _, settled := opening.Counts(); settled {
			t.Error("one message settled an opening")
		}
	})
}

func FuzzDecodeOutcomes(f *testing.F) {
	f.Add(append([]byte{negative | empty}, make([]byte, answerBytes)...))
	f.Fuzz(func(t *testing.T, plain []byte) {
		if got := decodeOutcomes(plain); len(got) != len(plain)/outcomeBytes {
			t.Errorf("%d outcomes in %d bytes", len(got), len(plain))
		}
	})
}
