package bench

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"strings"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

func txCases() []Case {
	return []Case{txBaseCase(0), txBaseCase(1 << 20), {Op: gas.Named("tx.fee"), Prepare: func() (Workload, error) {
		fee := ledger.Fee{Amount: 1<<64 - 1}
		result := &zkvm.Result{Log: []zkvm.Entry{
			&zkvm.Retire{Value: zkvm.ClearValue(fee.Amount, zkvm.NativeFlavor())},
			&zkvm.Data{Item: zkvm.String(fee.Encode()), TopLevel: true},
		}}
		return func(meter *gas.Meter) error {
			effects, err := ledger.ReadLog(result)
			if err != nil {
				return err
			}
			return effects.Charge(meter)
		}, nil
	}}}
}

// txBaseCase does what a node does with any transaction, whatever its program:
// it is hashed for the pool, the proposal and the block, parsed, and its result
// is encoded.
func txBaseCase(bytes int) Case {
	op := gas.Named("tx.base")
	return Case{Op: op, Size: bytes, Prepare: func() (Workload, error) {
		raw := (&zkvm.Tx{Version: zkvm.Version, Program: make([]byte, bytes)}).Bytes()
		return func(meter *gas.Meter) error {
			var result api.Result
			for range 3 {
				result.TxID = sha256.Sum256(raw)
			}
			result.Events = []contracts.Event{{Type: "quintet", Attributes: []contracts.Attribute{{Key: "txid", Value: result.TxID.String()}}}}
			_, parsing := zkvm.ParseTx(raw)
			_, encoding := json.Marshal(result)
			return errors.Join(meter.Charge(op, uint64(len(raw))), parsing, encoding)
		}, nil
	}}
}

// hostCases time the host's side of a call, around a contract that does little.
func (s *state) hostCases() (cases []Case) {
	add := func(op string, calls int, args string, f script) {
		cases = append(cases, Case{Op: gas.Named(op), Size: len(args), Prepare: func() (Workload, error) { return s.calls(calls, []byte(args), f) }})
	}
	large := strings.Repeat("x", 1<<20)
	for _, args := range []string{"", large} {
		entry := contracts.Call{Contract: strings.Repeat("c", contracts.MaxNameBytes), Method: strings.Repeat("m", contracts.MaxNameBytes), Args: []byte(args)}
		add("tx.call", s.repeatsOf(len(args)), args, func(*contracts.Context, []byte) ([]byte, error) {
			_, err := contracts.DecodeCall(entry.Encode())
			return nil, err
		})
	}
	// Empty columns are the most memory for the fewest bytes.
	for _, columns := range []int{0, 80_000} {
		args := `{"schema":[{}` + strings.Repeat(",{}", columns) + "]}"
		add("tx.json", s.repeatsOf(100*len(args)), args, func(ctx *contracts.Context, args []byte) ([]byte, error) {
			_, err := contracts.DecodeJSON[dataset.Description](ctx, args)
			return nil, err
		})
	}
	add("tx.return", 1, large, func(_ *contracts.Context, args []byte) ([]byte, error) {
		_, err := json.Marshal(api.Receipt{Returns: [][]byte{args}})
		return args, err
	})
	add("tx.event", s.writes, "x", func(ctx *contracts.Context, args []byte) ([]byte, error) {
		return nil, ctx.Emit("event", contracts.Attribute{Key: "key", Value: string(args)})
	})
	// A job's buyer pays ahead for the reports that the chain will store.
	report := gas.Named("dataset.report")
	add(report.String(), 1, large[:dataset.MaxReportBytes], func(ctx *contracts.Context, args []byte) ([]byte, error) {
		return nil, errors.Join(ctx.Meter().Charge(report, uint64(len(args))), ctx.Set("report", args))
	})
	return cases
}
