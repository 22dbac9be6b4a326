package rholang

import (
	"bytes"
	"errors"
	"testing"

	dbm "github.com/cosmos/cosmos-db"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/fault"
)

const fuzzGas = 2_000_000

// runTwice makes the second deploy read what the first one stored.
func runTwice(t *testing.T, program *Program) {
	db := dbm.NewMemDB()
	for range 2 {
		_, err := Run(program, Options{Space: OpenSpace(db), Meter: gas.NewMeter(fuzzGas)})
		if err != nil && (fault.Of(err) == fault.Internal || errors.Is(err, ErrCorrupt)) {
			t.Fatal(err)
		}
	}
}

func FuzzCompile(f *testing.F) {
	for _, s := range readScripts(f) {
		f.Add(withOut(s.deploys[0].text))
	}
	for uri, call := range map[string]string{
		"lang:listOps": `@L!("zip", [1], [2], *r) | @L!("range", 1, 3, *r)`, "lang:either": `@L!("fromNillable", Nil, "e", *r)`,
		"lang:treeHashMap":       `@L!("init", 3, *r) | for (@m <- r) { @L!("set", m, "k", 1, *r) | @L!("toMap", m, *r) }`,
		"lang:stack":             `@L!("init", *r) | for (@s <- r) { @L!("push", s, 1, *r) | @L!("pop", s, *r) }`,
		"lang:nonNegativeNumber": `@L!(5, *r) | for (n <- r) { n!("sub", 2, *r) }`,
		"system:makeMint":        `@L!(*r) | for (m <- r) { m!("makePurse", 5, *r) }`,
		"vault:system":           `@L!("findOrCreate", "1111", *r)`,
	} {
		f.Add("new find(`rho:registry:lookup`), c, r in { find!(`rho:" + uri + "`, *c) | for (@(_, L) <- c) { " + call + " } }")
	}
	f.Fuzz(func(t *testing.T, text string) {
		program, err := Compile(text, gas.NewMeter(fuzzGas))
		if err != nil {
			return
		}
		encoded, err := program.Encode()
		if err == nil {
			_, err = Decode(encoded, nil)
		}
		if err != nil {
			t.Fatalf("the compiler's output does not verify: %v", err)
		}
		runTwice(t, program)
	})
}

func FuzzDecode(f *testing.F) {
	for _, s := range readScripts(f) {
		if program, err := Compile(withOut(s.deploys[0].text), nil); err == nil {
			encoded, _ := program.Encode()
			f.Add(encoded)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		program, err := Decode(data, gas.NewMeter(fuzzGas))
		if err != nil {
			return
		}
		if again, err := program.Encode(); err != nil || !bytes.Equal(again, data) {
			t.Fatalf("two encodings of one program (%v)", err)
		}
		Disassemble(program)
		runTwice(t, program)
	})
}

// FuzzStoredEntry overwrites one record of a space; a deploy must not panic on it.
func FuzzStoredEntry(f *testing.F) {
	fill := func(t testing.TB) (db dbm.DB, keys [][]byte) {
		db = dbm.NewMemDB()
		mustDeploy(t, `@0!([1, "a"]) | for (@[x ...y] <- @1 & z <- @2) { out!((x, y, *z)) } | contract @2(@1) = { @3!(1) }`, Options{Space: OpenSpace(db)})
		entries, _ := db.Iterator(nil, nil)
		defer func() { _ = entries.Close() }()
		for ; entries.Valid(); entries.Next() {
			keys = append(keys, entries.Key())
		}
		return db, keys
	}
	db, keys := fill(f)
	for i, key := range keys {
		value, _ := db.Get(key)
		f.Add(uint(i), value)
	}
	f.Fuzz(func(t *testing.T, index uint, value []byte) {
		db, keys := fill(t)
		if db.Set(keys[index%uint(len(keys))], value) != nil {
			return
		}
		_, err := deploy(`for (@v <- @0) { @1!(v) | @2!(1) | @2!(1) }`, Options{Space: OpenSpace(db), Meter: gas.NewMeter(fuzzGas)})
		if err != nil && fault.Of(err) == fault.Internal {
			t.Fatal(err)
		}
	})
}

// Whatever a parameter holds, the program sends that one value and does no more.
func FuzzFill(f *testing.F) {
	for _, seed := range []string{"5", `"a"`, `[1, {"k": Set(-2)}]`, `") | @1!("`, "`rho:id:a`", "$x /* $y"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		value, err := ParseValue(text)
		if err != nil {
			value = String(text)
		}
		params := map[string]Value{"x": value}
		_, _, _ = Fill(text, params)
		filled, _, err := Fill("new id(`rho:rchain:deployId`) in { id!($x) }", params)
		if err != nil || len(text) > 400 {
			return
		}
		program, err := Compile(filled, nil)
		if err != nil {
			t.Fatal(err)
		}
		result, err := Run(program, Options{})
		if err != nil || len(result.Returned) != 1 || result.Returned[0].String() != value.String() {
			t.Errorf("%q gave %v, %v", text, result.Returned, err)
		}
	})
}
