package fhe

import "testing"

// Whatever passes the checks must evaluate, though to nonsense.
func FuzzCiphertext(f *testing.F) {
	key, evaluator := testKeys(f, miniature)
	f.Add(key.Encrypt([]uint64{1}, 0, 0, 0))
	f.Add([]byte{formatVersion})
	f.Fuzz(func(t *testing.T, data []byte) {
		source := func(_, _, _ int) ([]byte, error) { return data, nil }
		_, err := evaluator.Evaluate(t.Context(), matchCircuit(0), 1, source, Options{Workers: 1})
		if err != nil && miniature.CheckCiphertext(data) == nil {
			t.Fatal(err)
		}
	})
}

func FuzzEvaluationKey(f *testing.F) {
	f.Add(miniature.NewSecretKey().EvaluationKey())
	f.Add([]byte{formatVersion})
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, err := miniature.NewEvaluator(data); (err == nil) != (miniature.CheckEvaluationKey(data) == nil) {
			t.Fatalf("the check and the decoder disagree: %v", err)
		}
	})
}
