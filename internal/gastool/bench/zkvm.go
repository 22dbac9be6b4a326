package bench

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/zkvm"
	"github.com/quintet-chain/quintet/zkvm/asm"
)

// Each case verifies a whole transaction, deferred checks included.
func zkvmCases() []Case {
	cases := []Case{
		zkvmText("zkvm.step", 0, strings.Repeat(`string:"x" drop `, 20_000)),
		zkvmText("zkvm.step", 0, strings.Repeat("mintime ", 256)+strings.Repeat(" roll:255", 20_000)+strings.Repeat(" drop", 256)),
		zkvmText("zkvm.move", 250, "let p = {} point:program(p) "+strings.Repeat("mintime ", 250)+
			strings.Repeat(" peek:250 contract:250 string:p call", 200)+strings.Repeat(" drop", 251)),
		zkvmText("zkvm.scalar", 0, "scalar:-3"+strings.Repeat(" dup mul neg neg", 5000)+" drop"),
		zkvmCode("zkvm.point", 0, 200, func(b *zkvm.Builder, _ int) { b.Push(zkvmPoint()).Op(zkvm.OpDrop) }),
		zkvmText("zkvm.commit", 0, "point:commit(1, 1)"+strings.Repeat(" dup var drop", 200)+" drop"),
		// A commitment that a constraint uses is multiplied as well as decoded.
		zkvmText("zkvm.commit", 0, "point:commit(0, 1)"+strings.Repeat(" dup var"+strings.Repeat(" peek:1 var zkadd", 3)+" scalar:0 const zkeq verify", 50)+" drop"),
		zkvmText("zkvm.decrypt", 0, "point:commit(-1)"+strings.Repeat(" scalar:-1 decrypt", 200)+" drop"),
		zkvmText("zkvm.signtx", 0, "point:key(2)"+strings.Repeat(" dup contract:0 signtx", 200)+" drop"),
		zkvmText("zkvm.branch", 0, "point:key(2) point:key(3) point:or(key(2), key(3))"+
			strings.Repeat(" dup contract:0 peek:3 peek:3 left signtx", 100)+" drop drop drop"),
		zkvmCode("zkvm.flavor", 0, 50, func(b *zkvm.Builder, i int) {
			b.Import(1<<63, zkvmKey.Predicate(), []byte("a"), fmt.Append(nil, i)).Retire()
		}),
		zkvmCode("zkvm.encrypt", 0, 1, func(b *zkvm.Builder, _ int) {
			key, value := zkvm.NewBlindingKey(), zkvm.RandomScalar()
			x, f := key.Points()
			b.Push(x, f).Commit(zkvm.Opening{Value: value, Blinding: key.Blinding}).Push(key.Prove(value))
			for range 40 {
				b.Peek(3).Peek(3).Peek(3).Peek(3).Op(zkvm.OpEncrypt, zkvm.OpDrop)
			}
			b.Op(zkvm.OpDrop, zkvm.OpDrop, zkvm.OpDrop, zkvm.OpDrop)
		}),
	}
	for _, bytes := range []int{0, 1 << 20} {
		cases = append(cases, zkvmCode("zkvm.tx", bytes, 1, func(b *zkvm.Builder, _ int) { b.Push(make(zkvm.String, bytes)).Op(zkvm.OpDrop) }))
	}
	return append(append(cases, zkvmConstraintCases()...), zkvmStringCases()...)
}

func zkvmConstraintCases() (cases []Case) {
	for _, doublings := range []int{0, 11} {
		terms, sum := 1<<doublings, "mintime"+strings.Repeat(" dup zkadd", doublings)
		cases = append(cases, zkvmText("zkvm.expression", terms, sum+strings.Repeat(" zkneg", 80_000/(terms+8))+" drop"))
	}
	// Under an or, every and draws a challenge.
	for _, doublings := range []int{6, 10} {
		ands := "mintime dup zkeq dup" + strings.Repeat(" dup and", doublings) + " or"
		cases = append(cases, zkvmText("zkvm.constrain", 3<<doublings, ands+strings.Repeat(" dup verify", 4096>>doublings)+" drop"))
	}
	for _, ranges := range []int{4, 16, 64} {
		cases = append(cases, zkvmText("zkvm.multiplier", 64*ranges, "mintime"+strings.Repeat(" zkrange:64", ranges)+" drop"))
	}
	return cases
}

func zkvmStringCases() (cases []Case) {
	for _, size := range []struct{ bytes, repeats int }{{0, 400}, {100_000, 10}} {
		bytes, repeats := size.bytes, size.repeats
		long := fmt.Sprintf("string:0x%x", make([]byte, bytes))
		program := fmt.Sprintf("let p = { %s drop } ", long)
		cases = append(cases,
			zkvmText("zkvm.log", bytes, long+strings.Repeat(" dup data", repeats)+" drop"),
			zkvmText("zkvm.call", bytes, program+"point:program(p) string:p"+strings.Repeat(" peek:1 contract:0 peek:1 call", repeats)+" drop drop"),
			zkvmCode("zkvm.delegate", bytes, 1, func(b *zkvm.Builder, _ int) {
				code, _ := new(zkvm.Builder).Push(make(zkvm.String, bytes)).Op(zkvm.OpDrop).Program()
				signature := zkvmKey.Delegate(code)
				b.Push(zkvm.Point(zkvmKey.Predicate()), zkvm.String(code), zkvm.String(signature[:]))
				for range repeats {
					b.Peek(2).Append([]byte{byte(zkvm.OpContract), 0}).Peek(2).Peek(2).Op(zkvm.OpDelegate)
				}
				b.Op(zkvm.OpDrop, zkvm.OpDrop, zkvm.OpDrop)
			}),
		)
	}
	// Empty strings are the most items for the fewest bytes.
	for _, items := range []int{100, 250} {
		payload := slices.Repeat([]zkvm.Item{zkvm.String{}}, items)
		cases = append(cases,
			zkvmCode("zkvm.output", 5*items, 100, func(b *zkvm.Builder, i int) {
				b.Push(payload...).Push(zkvm.NewScalar(uint64(i))).Output(items+1, zkvm.Point{})
			}),
			zkvmCode("zkvm.input", 5*items, 100, func(b *zkvm.Builder, i int) {
				lock := zkvm.Lock{Predicate: zkvmKey.Predicate()}
				b.Input(&zkvm.Output{TxID: zkvm.ID{byte(i)}, Items: payload, Lock: lock.Commitment()}, lock).Op(zkvm.OpSignTx)
				b.Op(slices.Repeat([]zkvm.Opcode{zkvm.OpDrop}, items)...)
			}),
		)
	}
	cases = append(cases, zkvmCode("zkvm.output", 60_000, 10, func(b *zkvm.Builder, i int) {
		b.Push(make(zkvm.String, 60_000+i)).Output(1, zkvm.Point{})
	}))
	return cases
}

var zkvmKey = zkvm.SecretKey{1}

func zkvmPoint() zkvm.Point { return zkvm.Point(zkvm.NewSecretKey().Predicate()) }

func zkvmText(op string, size int, text string) Case {
	return zkvmCase(op, size, func() ([]byte, error) {
		program, err := asm.Assemble(text)
		if err != nil {
			return nil, err
		}
		return zkvmTransaction(program.Builder(), program.Keys...)
	})
}

func zkvmCode(op string, size, repeats int, add func(b *zkvm.Builder, i int)) Case {
	return zkvmCase(op, size, func() ([]byte, error) {
		var b zkvm.Builder
		for i := range repeats {
			add(&b, i)
		}
		return zkvmTransaction(&b)
	})
}

func zkvmCase(op string, size int, build func() ([]byte, error)) Case {
	build = sync.OnceValues(build)
	return Case{Op: gas.Named(op), Size: size, Transaction: build, Prepare: func() (Workload, error) {
		raw, err := build()
		return verifying(raw, 1), err
	}}
}

func zkvmTransaction(b *zkvm.Builder, keys ...zkvm.SecretKey) ([]byte, error) {
	tx, _, err := b.Nonce(zkvmKey.Predicate()).Build(zkvm.Options{Meter: gas.NewMeter(gas.Unlimited)}, append(keys, zkvmKey)...)
	if err != nil {
		return nil, err
	}
	return tx.Bytes(), nil
}
