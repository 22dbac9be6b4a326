package zkvm

import "github.com/quintet-chain/quintet/internal/crypto/curve"

// VerifyBatch settles the checks of many transactions with one multiscalar
// multiplication, on one core. Each error is exactly what [Checks.Verify] would
// return, so an invalid transaction does not fail its neighbours.
func VerifyBatch(batch []*Checks) []error {
	statements := make([]*curve.Statement, 0, len(batch))
	open := make([]*Checks, 0, len(batch))
	seen := make(map[*Checks]bool, len(batch))
	for _, c := range batch {
		if seen[c] {
			continue
		}
		seen[c] = true
		if st := c.prepare(); st != nil {
			statements, open = append(statements, st), append(open, c)
		}
	}
	for i, err := range curve.VerifyBatch(statements) {
		open[i].settle(err)
	}
	verdicts := make([]error, len(batch))
	for i, c := range batch {
		verdicts[i] = c.verdict
	}
	return verdicts
}
