package zkvm_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/zkvm"
)

func rounds(short int) int {
	if os.Getenv("QUINTET_LONG") != "" {
		return 30 * short
	}
	return short
}

// TestConstraintsFollowBooleanLogic proves random formulas over true and false
// equations, and compares the verdict with plain evaluation.
func TestConstraintsFollowBooleanLogic(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var formula func(depth int) (string, bool)
	formula = func(depth int) (string, bool) {
		if depth == 0 || rng.IntN(5) == 0 {
			miss := rng.IntN(4) % 3 // errors of 1 and −1 invite cancellation
			return fmt.Sprintf("%s scalar:%d const zkeq ", hidden, []int{6, 5, 7}[miss]), miss == 0
		}
		left, a := formula(depth - 1)
		right, b := formula(depth - 1)
		if rng.IntN(2) == 0 {
			return left + right + "and ", a && b
		}
		return left + right + "or ", a || b
	}
	for range rounds(60) {
		text, truth := formula(3)
		if _, err := judgeText(t, text+"verify"); (err == nil) != truth {
			t.Fatalf("got %v for a %t formula:\n%s", err, truth, text)
		}
	}
}

// trader writes random programs, honest ones unless they are then mutated.
type trader struct {
	*rand.Rand
	b       *zkvm.Builder
	key     zkvm.SecretKey // issuer, bridge and owner
	keys    []zkvm.SecretKey
	flavors []zkvm.Scalar
}

var foreign = []byte("foreign")

func (g *trader) write(t *testing.T) {
	public := g.key.Predicate()
	totals, brought, values := make([]uint64, len(g.flavors)), make([]bool, len(g.flavors)), 0
	bring := func(flavor int) zkvm.Amount {
		amount := zkvm.NewAmount(g.Uint64N(4), g.flavors[flavor])
		totals[flavor] += amount.Quantity
		brought[flavor] = true
		values++
		return amount
	}
	var held []zkvm.Coin
	for range 1 + g.IntN(2) {
		coin, key := newCoin(t, bring(g.IntN(len(g.flavors))))
		held, g.keys = append(held, coin), append(g.keys, key)
	}
	g.b.Spend(held...)
	switch g.IntN(4) {
	case 0:
		g.b.Issue(bring(1), public)
	case 1:
		g.b.Import(bring(2).Quantity, public, foreign, []byte("deposit"))
	case 2:
		flavor := slices.Index(g.flavors, held[0].Amount.Flavor)
		owed := zkvm.NewAmount(g.Uint64N(totals[flavor]+1), g.flavors[flavor])
		totals[flavor] -= owed.Quantity
		values++
		g.dispose(g.b.Borrow(owed), owed)
	}
	var outputs []zkvm.Amount
	for flavor, total := range totals {
		if brought[flavor] {
			outputs = append(outputs, zkvm.NewAmount(total, g.flavors[flavor]))
		}
	}
	g.b.Cloak(values, outputs...)
	for _, amount := range slices.Backward(outputs) {
		g.dispose(g.b, amount)
	}
}

func (g *trader) dispose(b *zkvm.Builder, amount zkvm.Amount) {
	switch choice := g.IntN(3); {
	case choice == 0:
		b.Retire()
	case choice == 1 && amount.Flavor == g.flavors[2]:
		b.Export(amount.Quantity, g.key.Predicate(), foreign, []byte("home"))
	default:
		b.Output(1, zkvm.NewLock(g.key.Predicate()).Commitment())
	}
}

// mutant changes a few instructions, and gives the prover every opening.
func (g *trader) mutant(t *testing.T) *zkvm.Builder {
	code, _ := g.b.Program()
	var program []zkvm.Instruction
	for len(code) > 0 {
		in, rest, err := zkvm.Decode(code)
		if err != nil {
			t.Fatal(err)
		}
		program, code = append(program, in), rest
	}
	b := g.b.Clone()
	for range 1 + g.IntN(2) {
		i, j := g.IntN(len(program)), g.IntN(len(program))
		switch g.IntN(6) {
		case 0:
			program = slices.Delete(program, i, i+1)
		case 1:
			program = slices.Insert(program, i, program[j])
		case 2:
			program[i], program[j] = program[j], program[i]
		case 3:
			program = slices.Insert(program, i, zkvm.Instruction{Op: zkvm.Opcode(g.IntN(48)), M: g.Uint32N(3), N: g.Uint32N(3), Data: make([]byte, 32)})
		default:
			lies := append([]zkvm.Scalar{zkvm.NewScalar(1).Neg(), {8: 1}, zkvm.NewScalar(g.Uint64N(6))}, g.flavors...)
			lie := zkvm.Opening{Value: lies[g.IntN(len(lies))], Blinding: zkvm.RandomScalar()}
			commitment := lie.Commitment()
			if program[i].Op == zkvm.OpPoint {
				program[i].Data = commitment[:]
				b.Know(lie)
			}
		}
	}
	mutant := new(zkvm.Builder).Know(b.Openings()...)
	for _, in := range program {
		code, err := in.AppendBinary(nil)
		if err != nil {
			t.Fatal(err)
		}
		mutant.Append(code)
	}
	return mutant
}

// audit opens every value in the log and checks that each flavor balances.
func (g *trader) audit(t *testing.T, b *zkvm.Builder, result *zkvm.Result) {
	t.Helper()
	opened := map[zkvm.Point]zkvm.Scalar{}
	for _, o := range b.Openings() {
		opened[o.Commitment()] = o.Value
	}
	balance := map[zkvm.Scalar]int64{}
	count := func(sign int64, items ...zkvm.Item) {
		for _, item := range items {
			if v, ok := item.(zkvm.Value); ok {
				quantity, knownQuantity := opened[v.Quantity]
				flavor, knownFlavor := opened[v.Flavor]
				n, inRange := quantity.Uint64()
				if !knownQuantity || !knownFlavor || !inRange {
					t.Fatalf("the log holds a value of %s", quantity)
				}
				balance[flavor] += sign * int64(n)
			}
		}
	}
	public := func(quantity uint64, flavor zkvm.Scalar) zkvm.Value {
		v := zkvm.ClearValue(quantity, flavor)
		opened[v.Quantity], opened[v.Flavor] = zkvm.NewScalar(quantity), flavor
		return v
	}
	for _, entry := range result.Log {
		switch e := entry.(type) {
		case *zkvm.Input:
			spent, _ := zkvm.ParseSnapshot(e.Snapshot)
			count(+1, spent.Items...)
		case *zkvm.Issue:
			count(+1, zkvm.Value{Quantity: e.Quantity, Flavor: public(0, e.Flavor).Flavor})
		case *zkvm.Import:
			count(+1, public(e.Quantity, e.Flavor))
		case *zkvm.Output:
			count(-1, e.Items...)
		case *zkvm.Retire:
			count(-1, e.Value)
		case *zkvm.Export:
			count(-1, public(e.Quantity, e.Flavor))
		}
	}
	for flavor, surplus := range balance {
		if surplus != 0 {
			t.Fatalf("flavor %s is off by %d", flavor, surplus)
		}
	}
}

func TestAcceptedTransactionsConserveEveryFlavor(t *testing.T) {
	accepted, disproved := 0, 0
	for seed := range uint64(rounds(25)) {
		key := zkvm.NewSecretKey()
		g := &trader{
			Rand: rand.New(rand.NewPCG(seed, 3)), b: new(zkvm.Builder), key: key, keys: []zkvm.SecretKey{key},
			flavors: []zkvm.Scalar{zkvm.NativeFlavor(), zkvm.IssuedFlavor(key.Predicate()), zkvm.ImportedFlavor(key.Predicate(), foreign)},
		}
		g.write(t)
		result, err := judge(t, g.b, g.keys...)
		if err != nil {
			t.Fatalf("seed %d: an honest program fails: %v", seed, err)
		}
		g.audit(t, g.b, result)

		original, _ := g.b.Program()
		for range 12 {
			mutant := g.mutant(t)
			if code, _ := mutant.Program(); slices.Equal(code, original) {
				continue
			}
			if result, err := judge(t, mutant, g.keys...); err == nil {
				accepted++
				g.audit(t, mutant, result)
			} else if errors.Is(err, zkvm.ErrInvalidProof) {
				disproved++
			}
		}
	}
	if accepted == 0 || disproved == 0 {
		t.Errorf("%d mutants were accepted and %d failed their proof; the test needs both", accepted, disproved)
	}
}
