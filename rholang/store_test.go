package rholang

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	dbm "github.com/cosmos/cosmos-db"
)

type countingStore struct {
	dbm.DB
	reads, writes int
}

func (s *countingStore) Get(key []byte) ([]byte, error) { s.reads++; return s.DB.Get(key) }
func (s *countingStore) Set(key, value []byte) error    { s.writes++; return s.DB.Set(key, value) }
func (s *countingStore) Delete(key []byte) error        { s.writes++; return s.DB.Delete(key) }

func TestADeployTouchesOnlyWhatItUses(t *testing.T) {
	for _, size := range []int{10, 1000} {
		store := &countingStore{DB: dbm.NewMemDB()}
		mustDeploy(t, fmt.Sprintf(`new fill in { fill!(0) | contract fill(@i) = { if (i < %d) { @i!(i) | @"queue"!(i) | fill!(i + 1) } } }`, size), Options{Space: OpenSpace(store)})
		for _, c := range []struct {
			text          string
			reads, writes int // the count of deploys is one of each
		}{
			{`new a, b in { a!(1) | for (@x <- a) { @(*b, x)!(x) } | for (_ <- @(*b, 1)) { Nil } }`, 1, 1},
			{`for (@x <<- @5) { out!(x) }`, 2, 1},
			{`for (@x <- @5) { @5!(x + 1) }`, 2, 2},
			{`@"queue"!("last")`, 2, 3},
			{`for (@x <- @"queue") { out!(x) }`, 3, 3},
			{`for (@2 <- @"queue") { Nil }`, 4, 3},
		} {
			store.reads, store.writes = 0, 0
			if mustDeploy(t, c.text, Options{Space: OpenSpace(store)}); store.reads != c.reads || store.writes != c.writes {
				t.Errorf("among %d channels, %s: %d reads and %d writes; want %d and %d", size, c.text, store.reads, store.writes, c.reads, c.writes)
			}
		}
	}
}

func TestWhatIsConsumedLeavesTheStore(t *testing.T) {
	db := dbm.NewMemDB()
	mustDeploy(t, `@1!(1) | @1!(2) | select { _ <- @2 & _ <- @3 => Nil  _ <- @4 => Nil }`, Options{Space: OpenSpace(db)})
	mustDeploy(t, `for (@2 <- @1; _ <- @1) { @4!(0) }`, Options{Space: OpenSpace(db)})
	if got := dump(t, db); got != "6e 0102\n" {
		t.Errorf("the store still holds\n%s", got)
	}
}

func TestAQueueThatShrinksToOneEntryLeavesNoRecordBehind(t *testing.T) {
	for _, texts := range [][]string{
		{`@0!(1) | @0!(2)`, `for (@2 <- @0) { Nil }`, `for (_ <- @0) { Nil }`},
		{`for (@1 <- @0) { Nil } | for (@2 <- @0) { Nil }`, `@0!(2)`, `@0!(1)`},
	} {
		db := dbm.NewMemDB()
		for _, text := range texts {
			mustDeploy(t, text, Options{Space: OpenSpace(db)})
		}
		if got := dump(t, db); got != "6e 0103\n" {
			t.Errorf("after %q the store still holds\n%s", texts, got)
		}
	}
}

func TestAContractDoesNotReadMessagesThatFitNothing(t *testing.T) {
	store := &countingStore{DB: dbm.NewMemDB()}
	mustDeploy(t, `contract @0(@"echo", @x) = { out!(x) } | @0!(1) | @0!(2) | @0!(3)`, Options{Space: OpenSpace(store)})
	store.reads = 0
	got := mustDeploy(t, `@0!("echo", 7)`, Options{Space: OpenSpace(store)}).Stdout
	if !slices.Equal(got, []string{"7"}) || store.reads != 3 { // the count of deploys, the channel and the contract
		t.Errorf("got %v after %d reads", got, store.reads)
	}
}

func TestASpaceOnDiskReopens(t *testing.T) {
	dir := t.TempDir()
	for _, c := range []struct {
		text string
		want []string
	}{{counterContract, nil}, {`@"count"!(*out)`, []string{"0"}}, {`@"count"!(*out)`, []string{"1"}}} {
		db, err := dbm.NewPebbleDB("space", dir, nil)
		if err != nil {
			t.Fatal(err)
		}
		got := mustDeploy(t, c.text, Options{Space: OpenSpace(db)}).Stdout
		if err := db.Close(); err != nil || !slices.Equal(got, c.want) {
			t.Fatalf("got %v, %v; want %v", got, err, c.want)
		}
	}
}

// These bytes are version 1 of the format, which every release must read.
func TestStoredFormat(t *testing.T) {
	db := dbm.NewMemDB()
	mustDeploy(t, `new n in { @0!!(*n, {"k": -1}) | for (@[x ...y] <- @1 & _ <- @2) { n!(x + 1) } | @3!() | @3!() }`, Options{Space: OpenSpace(db)})
	const want = `630200 00010000010107020b01020a0204016b0201
630202 00000001011301020202070107023700390137020204070138020202020401010201050902010900010200011201360101010202000b0102
630204 00000001011301020202070107023700390137020204070138020202020401010201050902010900010200011201360101010202000b0102
630206 00020000
6302066d0000000000000000 01000700
6302066d0000000000000001 02000700
6e 0101
`
	if got := dump(t, db); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestAStoreThatCannotBeRead(t *testing.T) {
	for root, want := range map[string]error{"\x02\x01": ErrVersion, "\x01": ErrCorrupt} {
		db := dbm.NewMemDB()
		if err := db.Set([]byte("n"), []byte(root)); err != nil {
			t.Fatal(err)
		}
		if _, err := deploy("Nil", Options{Space: OpenSpace(db)}); !errors.Is(err, want) {
			t.Errorf("%q: got %v; want %v", root, err, want)
		}
	}
}
