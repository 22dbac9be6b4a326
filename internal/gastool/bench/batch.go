package bench

import (
	"errors"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/zkvm"
)

const (
	// batchTxs is the most transactions that a node verifies together.
	batchTxs = 64
	// batchGas keeps the benchmark short. A node's batches can be four times as
	// large, and so only cheaper for each transaction.
	batchGas = 250_000_000
)

// batchSize returns how many copies of a transaction are timed together.
func batchSize(bytes int, cost uint64) int {
	return max(1, min(batchTxs, int(batchGas/cost), api.DefaultParams().BlockBytes/bytes))
}

// timeInBatch returns a transaction's share of the time to verify a batch of its
// copies. Copies share no work that different transactions would not.
func timeInBatch(c Case, cost uint64, budget time.Duration) (int64, error) {
	raw, err := c.Transaction()
	if err != nil {
		return 0, err
	}
	copies := batchSize(len(raw), cost)
	ns, err := fastest(verifying(raw, copies), budget)
	return ns / int64(copies), err
}

// verifying takes copies of a transaction from their bytes to their verdicts.
func verifying(raw []byte, copies int) Workload {
	return func(meter *gas.Meter) error {
		batch := make([]*zkvm.Checks, copies)
		for i := range batch {
			tx, err := zkvm.ParseTx(raw)
			if err != nil {
				return err
			}
			if _, batch[i], err = zkvm.Run(tx, zkvm.Options{Meter: meter}); err != nil {
				return err
			}
		}
		return errors.Join(zkvm.VerifyBatch(batch)...)
	}
}
