package rholang

import (
	"crypto/ed25519"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	dbm "github.com/cosmos/cosmos-db"
	"github.com/decred/dcrd/dcrec/secp256k1/v4"
	"github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"

	"github.com/quintet-chain/quintet/gas"
)

func TestSignatureChecks(t *testing.T) {
	digest, other := sha256.Sum256([]byte("signed")), sha256.Sum256([]byte("not signed"))
	edKey, secpKey := ed25519.NewKeyFromSeed(other[:]), secp256k1.PrivKeyFromBytes(other[:])
	for uri, signed := range map[string][2][]byte{
		"ed25519Verify":   {ed25519.Sign(edKey, digest[:]), edKey[ed25519.SeedSize:]},
		"secp256k1Verify": {ecdsa.Sign(secpKey, digest[:]).Serialize(), secpKey.PubKey().SerializeUncompressed()},
	} {
		signature, key := signed[0], signed[1]
		for i, args := range [][3][]byte{{digest[:], signature, key}, {other[:], signature, key}, {digest[:], signature[1:], key}, {digest[:], signature, key[1:]}, {}} {
			text := fmt.Sprintf("new verify(`rho:crypto:%s`) in { verify!(\"%x\".hexToBytes(), \"%x\".hexToBytes(), \"%x\".hexToBytes(), *out) }", uri, args[0], args[1], args[2])
			if got := mustDeploy(t, text, Options{}).Stdout; got[0] != fmt.Sprint(i == 0) {
				t.Errorf("%s, case %d: got %s", uri, i, got)
			}
		}
	}
}

func TestResult(t *testing.T) {
	result := mustDeploy(t, "new err(`rho:io:stderr`), ack(`rho:io:stderrAck`), id(`rho:rchain:deployId`), c in {"+
		` err!("warning") | out!() | ack!(1, *c) | for (_ <- c) { id!("done", 2) } }`, Options{})
	want := []string{`"warning"`, `"rho:io:stdout ignored a message of 0 values; it takes 1"`, "1"}
	if !slices.Equal(result.Stderr, want) || fmt.Sprint(result.Returned) != `["done", 2]` || result.Events != 1 || result.Deploy != 1 {
		t.Errorf("got %+v", result)
	}
}

func TestErrorNamesTheDeployThatStoredTheCode(t *testing.T) {
	space := OpenSpace(dbm.NewMemDB())
	mustDeploy(t, "\n\nfor (@n <- @0) { out!(1 / n) }", Options{Space: space})
	_, err := deploy("@0!(0)", Options{Space: space})
	if want := "line 3 of deploy 1, which this one woke (DIV): division by zero: 1 / 0"; err == nil || err.Error() != want {
		t.Errorf("got %v; want %s", err, want)
	}
}

func TestServices(t *testing.T) {
	refused := errors.New("refused")
	options := Options{Deployer: []byte("alice"), Services: map[string]Service{
		"test:refuse":   {Call: func([]Value) ([]Value, error) { return nil, refused }},
		"rho:io:stdout": {Call: func([]Value) ([]Value, error) { return nil, refused }},
		"test:echo": {Arity: 2, Call: func(args []Value) ([]Value, error) {
			key, _ := args[0].Deployer()
			entries, _ := args[1].Map()
			name, _ := entries[0].Key.Text()
			pair, _ := entries[0].Value.Tuple()
			list, _ := pair[0].List()
			n, _ := list[0].Int()
			truth, _ := list[1].Bool()
			large, _ := list[2].BigInt()
			data, _ := pair[1].Bytes()
			doubled, err := BigInt(new(big.Int).Lsh(large, 1))
			return []Value{Tuple(Bytes(key), String(name+"\xff"), List(Int(n), Bool(truth), doubled), Bytes(data), Value{})}, err
		}},
	}}
	got := mustDeploy(t, "new echo(`test:echo`), me(`rho:rchain:deployerId`) in {"+
		` echo!(*me, {"k": ([-1, true, BigInt(4)], "ff".hexToBytes())}, *out) }`, options).Stdout
	if want := `(616c696365, "k�", [-1, true, BigInt(8)], ff, Nil)`; got[0] != want {
		t.Errorf("got %s; want %s", got, want)
	}
	if _, err := deploy("new refuse(`test:refuse`) in { refuse!(0) }", options); !errors.Is(err, refused) {
		t.Errorf("got %v", err)
	}
	if _, ok := Bytes([]byte("alice")).Deployer(); ok {
		t.Error("bytes passed for a deployerId")
	}
}

func TestRead(t *testing.T) {
	for kind, newSpace := range spaces {
		space := newSpace()
		uri := mustDeploy(t, `@Set("b", "a")!(1, 2) | @Set("a", "b")!!(3) | new insert(`+"`rho:registry:insertArbitrary`"+`) in { insert!("entry", *out) }`, Options{Space: space()}).Stdout[0]
		for name, want := range map[string]string{`@Set("b", "a")`: "[1, 2 3]", `Set("b") + "a"`: "[1, 2 3]", `"empty"`: "[]", uri: `["entry"]`} {
			if got, err := space().Read(name, nil); fmt.Sprint(got) != want || err != nil {
				t.Errorf("%s: %s holds %v, %v; want %s", kind, name, got, err, want)
			}
		}
		for name, want := range map[string]error{
			"new me(`rho:rchain:deployerId`) in { *me }": ErrVariable, "x": ErrVariable, "_": ErrPattern, "bundle+{1}": ErrForbidden, "": ErrSyntax,
		} {
			if _, err := space().Read(name, nil); !errors.Is(err, want) {
				t.Errorf("%s: reading %s: %v; want %v", kind, name, err, want)
			}
		}
	}
}

// At every limit below its need, a deploy fails for gas and leaves nothing.
func TestGasIsExactAndFailureLeavesNothing(t *testing.T) {
	const setup = `@"n"!(1) | contract @"add"(@k) = { for (@n <- @"n") { @"n"!(n + k) } }`
	const text = `@"add"!(2) | for (_ <- @"x" & _ <- @"y") { Nil }`
	db := dbm.NewMemDB()
	mustDeploy(t, setup, Options{Space: OpenSpace(db)})
	before, twin, meter := dump(t, db), dbm.NewMemDB(), gas.NewMeter(gas.Unlimited)
	mustDeploy(t, setup, Options{Space: OpenSpace(twin)})
	mustDeploy(t, text, Options{Space: OpenSpace(twin), Meter: meter})
	for limit := meter.Used() - 1; limit > 50; limit -= 50 {
		_, err := deploy(withOut(text), Options{Space: OpenSpace(db), Meter: gas.NewMeter(limit)})
		if !errors.Is(err, gas.ErrOutOfGas) || dump(t, db) != before {
			t.Fatalf("with %d of %d gas: %v", limit, meter.Used(), err)
		}
	}
	mustDeploy(t, text, Options{Space: OpenSpace(db), Meter: gas.NewMeter(meter.Used())})
	if dump(t, db) != dump(t, twin) {
		t.Error("the same deploys stored different bytes")
	}
}

func dump(t testing.TB, db dbm.DB) string {
	t.Helper()
	entries, err := db.Iterator(nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	for ; entries.Valid(); entries.Next() {
		fmt.Fprintf(&text, "%x %x\n", entries.Key(), entries.Value())
	}
	if err := entries.Close(); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestHostileProgramsFailAlone(t *testing.T) {
	loop := func(start, next string) string {
		return "new f in { f!(" + start + ") | contract f(@x) = { f!(" + next + ") } }"
	}
	grow := func(start, next string, times int, then string) string {
		return fmt.Sprintf("new f in { f!(%s, %d) | contract f(@x, @n) = { if (n > 0) f!(%s, n - 1) else { %s } } }", start, times, next, then)
	}
	for name, c := range map[string]struct {
		text string
		want error
	}{
		"endless loop":         {loop("0", "x"), gas.ErrOutOfGas},
		"doubling string":      {loop(`"ab"`, "x ++ x"), ErrTooLarge},
		"doubling list":        {loop("[0]", "x ++ x"), ErrTooLarge},
		"doubling by sharing":  {loop("0", "(x, x)"), ErrTooLarge},
		"doubling par":         {loop("0", "x | x"), gas.ErrOutOfGas},
		"doubling quotation":   {loop("0", "@x!(x)"), ErrTooLarge},
		"doubling by %%":       {loop(`"${k}${k}"`, `x %% {"k": x}`), ErrTooLarge},
		"deep value":           {loop("0", "[x]"), ErrTooDeep},
		"deep expression":      {loop("0", "@0!(-x)"), ErrTooDeep},
		"squaring":             {loop("BigInt(3)", "x * x"), ErrOverflow},
		"backtracking pattern": {"match {" + strings.Repeat("1 | ", 40) + "1} { " + strings.Repeat("~0 | ", 8) + "{0 /\\ 0} => Nil }", gas.ErrOutOfGas},
		"aliased join": {"match (0, 0, 0, 0, 0, 0, 0, 0) { (a, b, c, d, e, f, g, h) => {" + strings.Repeat("@0!(1) | ", 40) +
			"for (_ <- @a & _ <- @b & _ <- @c & _ <- @d & _ <- @e & _ <- @f & _ <- @g & @2 <- @h) { Nil } } }", gas.ErrOutOfGas},
		"flood of output": {grow(`"ab"`, "x ++ x", 20, "out!(x) | out!(x)"), ErrTooLarge},
	} {
		for kind, newSpace := range spaces {
			space := newSpace()
			_, err := deploy(withOut(`@"mark"!(1) | `+c.text), Options{Space: space(), Meter: gas.NewMeter(50_000_000)})
			if !errors.Is(err, c.want) && (name != "doubling par" || !errors.Is(err, ErrTooLarge)) {
				t.Errorf("%s, %s: got %.200v; want %v", name, kind, err, c.want)
			}
			if marks, err := space().Read(`"mark"`, nil); len(marks) != 0 || err != nil {
				t.Errorf("%s, %s: the deploy left %v, %v", name, kind, marks, err)
			}
		}
	}
}

func TestMemoryIsBoundedWhateverTheGas(t *testing.T) {
	const megabyte = `new g in { g!("a", 20) | contract g(@s, @n) = { if (n > 0) g!(s ++ s, n - 1) else { %s } } }`
	for name, c := range map[string]struct {
		text string
		want error
	}{
		"fork bomb":        {"new f in { f!() | contract f() = { f!() | f!() } }", ErrMemory},
		"hoarded messages": {fmt.Sprintf(megabyte, `new f, c in { f!() | contract f() = { c!(s ++ "x") | f!() } }`), ErrMemory},
		"one thread":       {fmt.Sprintf(megabyte, `@0!([`+strings.Repeat(`s ++ "x", `, 200)+`])`), ErrMemory},
		"shared, to store": {fmt.Sprintf(megabyte, strings.Repeat(`@0!(s) | `, 200)+`Nil`), ErrMemory},
		"garbage is free":  {fmt.Sprintf(megabyte, `new f in { f!("", 200) | contract f(_, @n) = { if (n > 0) f!(s ++ "x", n - 1) } }`), nil},
	} {
		if _, err := deploy(c.text, Options{Space: OpenSpace(dbm.NewMemDB())}); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v; want %v", name, err, c.want)
		}
	}
}
