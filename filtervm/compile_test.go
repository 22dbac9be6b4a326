package filtervm

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
)

var people = Schema{
	{Name: "age", Width: 7},
	{Name: "sex", Kind: Category, Width: 2, Categories: []string{"Female", "Male", "it's \"x\""}},
	{Name: "Unit Price", Kind: Decimal, Width: 20, Decimals: 2},
	{Name: "born", Kind: Date, Width: 20},
	{Name: "member", Kind: Boolean, Width: 1},
	{Name: "in", Width: 64},
	{Name: "größe", Width: 8},
}

func TestEveryFormGivesTheReferenceBytecode(t *testing.T) {
	for _, c := range []struct {
		bytecode string
		consts   []uint64
		helpers  *Expr
		texts    []string
	}{
		{"01000002000010", []uint64{100}, GT(0, 100), []string{"field[0] > 100", "gt(0, 100); // a comment", `["GT", 0, 100]`, `["GT", 0, "100"]`}},
		{"01000002000015", []uint64{999}, NE(0, 999), []string{"field[0] != 999", "ne(0,999)", `["NE",0,999]`}},
		{"010000020000100100010200011220", []uint64{18, 100000}, And(GT(0, 18), LT(1, 100000)), []string{
			"field[0] > 18 and field[1] < 100000", "and(\n  gt(0, 18), // age\n  lt(1, 100000),\n)", `["AND", ["GT", 0, 18], ["LT", 1, 100000]]`,
		}},
		{"0100000200001001000102000112200100020200021401000302000314222021", []uint64{18, 100000, 1, 0},
			Or(And(GT(0, 18), LT(1, 100000)), And(EQ(2, 1), Not(EQ(3, 0)))), []string{
				"field[0] > 18 and field[1] < 100_000 or field[2] == 1 and not field[3] == 0",
				"or(and(gt(0, 18), lt(1, 100000)), and(eq(2, 1), not(eq(3, 0))))",
				`["OR", ["AND", ["GT",0,18], ["LT",1,100000]], ["AND", ["EQ",2,1], ["NOT", ["EQ",3,0]]]]`,
			}},
		{"01000002000011010000020001132001000002000211010000020003132021", []uint64{18, 25, 50, 65},
			Or(And(GE(0, 18), LE(0, 25)), And(GE(0, 50), LE(0, 65))), []string{
				"field[0] between 18 and 25 or field[0] between 50 and 65", "or(and(ge(0, 18), le(0, 25)), and(ge(0, 50), le(0, 65)))",
			}},
		{"01ffff02000013", []uint64{math.MaxUint64}, LE(65535, math.MaxUint64), []string{`["LE", 65535, 18446744073709551615]`, "field[65535] <= 0xffffffffffffffff"}},
		{"", nil, nil, []string{"", " \n// nothing"}},
	} {
		programs := []Program{mustBuild(t, c.helpers)}
		for _, text := range c.texts {
			programs = append(programs, must(Compile(text, nil)))
		}
		for i, p := range programs {
			if fmt.Sprintf("%x", p.Bytecode) != c.bytecode || !slices.Equal(p.Consts, c.consts) {
				t.Errorf("form %d of %s: got %x %v", i, c.helpers, p.Bytecode, p.Consts)
			}
		}
	}
}

func TestCompileWithSchema(t *testing.T) {
	const leapDay = 738_944 // 2024-02-29
	for text, want := range map[string]*Expr{
		`AGE >= 40 AND sex = 'female'`:          And(GE(0, 40), EQ(1, 0)),
		`!(age <> 3) && (age<1 || sex == Male)`: And(Not(NE(0, 3)), Or(LT(0, 1), EQ(1, 1))),
		`sex == “Male”`:                         EQ(1, 1),
		`sex == "it's \"x\""`:                   EQ(1, 2),
		`sex == 'it''s "x"'`:                    EQ(1, 2),
		`"Male" != sex`:                         NE(1, 1),
		`field[1] != 0`:                         NE(1, 0),
		`eq(sex, "Male")`:                       EQ(1, 1),
		`["EQ", "sex", "Male"]`:                 EQ(1, 1),
		`age in (1, 2, 3,)`:                     Or(EQ(0, 1), EQ(0, 2), EQ(0, 3)),
		`sex not in ["Male"]`:                   Not(EQ(1, 1)),
		`age not between 1 and 2 and member`:    And(Not(And(GE(0, 1), LE(0, 2))), NE(4, 0)),
		`18 <= age < 65`:                        And(GE(0, 18), LT(0, 65)),
		`age < 1000`:                            LT(0, 1000),
		`age >= 17.5`:                           GT(0, 17),
		`unit_price > 9.9`:                      GT(2, 990),
		"`Unit Price` <= .500":                  LE(2, 50),
		`"Unit Price" < 9.995`:                  LE(2, 999),
		`unit-price == 9.995`:                   LT(2, 0),
		`unitprice != 9.995`:                    GE(2, 0),
		`born >= 2024-02-29`:                    GE(3, leapDay),
		`born < "2024-02-29"`:                   LT(3, leapDay),
		`not member or member == TRUE`:          Or(Not(NE(4, 0)), EQ(4, 1)),
		"`in` > 1 and größe > 2":                And(GT(5, 1), GT(6, 2)),
	} {
		got, err := Compile(text, people)
		if err != nil || !reflect.DeepEqual(got, mustBuild(t, want)) {
			t.Errorf("%s: got %v, %v; want %s", text, got, err, want)
			continue
		}
		if again, err := Compile(must(Decompile(got, people)), people); err != nil || !reflect.DeepEqual(again, got) {
			t.Errorf("%s does not survive decompiling: %v", text, err)
		}
	}
}

func TestCompileErrors(t *testing.T) {
	for _, c := range []struct {
		text    string
		want    error
		column  int
		message string
	}{
		{`agee > 1`, ErrUnknownColumn, 1, `did you mean "age"?`},
		{`salary > 1`, ErrUnknownColumn, 1, "there are age, sex"},
		{`sex == "Femal"`, ErrInvalidValue, 8, `did you mean "Female"?`},
		{`sex == 1`, ErrInvalidValue, 8, "no category"},
		{`age > -1`, ErrInvalidValue, 7, "negative"},
		{`age > 18446744073709551616`, ErrInvalidValue, 7, "18446744073709551615"},
		{`age > old`, ErrInvalidValue, 7, "not a number"},
		{`born > 2023-02-29`, ErrInvalidValue, 8, "2024-01-31"},
		{`member == maybe`, ErrInvalidValue, 11, "true or false"},
		{`field[7] > 1`, ErrInvalidFieldIndex, 7, "7 columns"},
		{`gt(65536, 1)`, ErrInvalidFieldIndex, 4, "0 to 65535"},
		{`age > größe`, ErrSyntax, 7, "only with a constant"},
		{`age > field[1]`, ErrSyntax, 7, "only with a constant"},
		{`age`, ErrSyntax, 4, "expected a comparison"},
		{`age >`, ErrSyntax, 6, "expected a value"},
		{`age > 1 and`, ErrSyntax, 12, "expected a column"},
		{`age > 1 member`, ErrSyntax, 9, `"and", "or" or the end`},
		{`(age > 1`, ErrSyntax, 9, `expected ")"`},
		{`age in ()`, ErrSyntax, 9, "expected a value"},
		{`age in 1`, ErrSyntax, 8, "a list"},
		{`age not 1`, ErrSyntax, 9, `"in" or "between"`},
		{`age between 1 or 2`, ErrSyntax, 15, `expected "and"`},
		{`sex == "Male`, ErrSyntax, 8, "never closed"},
		{`age + 1 > 2`, ErrSyntax, 5, "unexpected '+'"},
		{`xor(gt(0, 1))`, ErrSyntax, 1, "expected gt"},
		{`["GT", 0]`, ErrSyntax, 9, `expected ","`},
		{strings.Repeat("(", MaxNesting+1), ErrSyntax, MaxNesting + 1, "nested"},
		{strings.Repeat(" ", MaxSourceBytes+1), ErrSyntax, MaxSourceBytes + 1, "longer"},
	} {
		_, err := Job{}.Compile(c.text, people)
		at, ok := errors.AsType[*SyntaxError](err)
		if !ok || !errors.Is(err, c.want) || at.Column != c.column || !strings.Contains(at.Message, c.message) {
			t.Errorf("%.40s: got %v; want %v at column %d with %q", c.text, err, c.want, c.column, c.message)
		}
	}
}

func TestBuildLimits(t *testing.T) {
	huge := GT(0, 1)
	for range 100 {
		huge = And(huge, huge)
	}
	full := alternation(64, func(int) *Expr { return GT(0, 1) })
	for i, c := range []struct {
		e    *Expr
		want error
	}{
		{Not(full), nil}, {Not(Not(full)), ErrBytecodeTooLong}, {huge, ErrBytecodeTooLong},
		{GT(-1, 0), ErrInvalidFieldIndex}, {GT(MaxColumns, 0), ErrInvalidFieldIndex},
	} {
		if _, err := Build(c.e); !errors.Is(err, c.want) {
			t.Errorf("case %d: got %v, want %v", i, err, c.want)
		}
	}
}

func TestNilExprKeepsEveryRow(t *testing.T) {
	e := GT(0, 1)
	if And(nil, e, nil) != e || Or(e, nil) != nil || modelKeeps(mustBuild(t, Not(nil)), []uint64{0}) {
		t.Error("nil does not act as true")
	}
}

func TestOperandsMoveOnlyToFitTheStack(t *testing.T) {
	rightNested := func(n uint64) *Expr {
		e := EQ(0, n)
		for i := n - 1; i > 0; i-- {
			e = Or(EQ(0, i), e)
		}
		return e
	}
	for n, want := range map[uint64][]uint64{8: {1, 2, 3, 4, 5, 6, 7, 8}, 9: {1, 2, 3, 4, 5, 6, 8, 9, 7}} {
		if p := mustBuild(t, rightNested(n)); !slices.Equal(p.Consts, want) || p.Check(1) != nil {
			t.Errorf("%d comparisons: order %v, %v", n, p.Consts, p.Check(1))
		}
	}
}

func exprKeeps(e *Expr, row []uint64) bool {
	switch e.op {
	case OpNot:
		return !exprKeeps(e.left, row)
	case OpAnd:
		return exprKeeps(e.left, row) && exprKeeps(e.right, row)
	case OpOr:
		return exprKeeps(e.left, row) || exprKeeps(e.right, row)
	}
	return modelKeeps(Program{[]byte{1, 0, byte(e.field), 2, 0, 0, byte(e.op)}, []uint64{e.value}}, row)
}

func TestRandomExpressionsKeepTheirMeaning(t *testing.T) {
	for seed := range uint64(500) {
		g := newGenerator(seed)
		comparisons := 1 + g.IntN(64)
		negations := MaxCodeBytes + 1 - 8*comparisons
		e := g.expr(comparisons, &negations)
		p := mustBuild(t, e)
		if err := p.Check(len(g.schema)); err != nil || !reflect.DeepEqual(must(Compile(e.String(), nil)), p) {
			t.Fatalf("%s: %v, or its text compiles differently", e, err)
		}
		for _, row := range g.rows(10) {
			if modelKeeps(p, row) != exprKeeps(e, row) {
				t.Fatalf("%s on %v", e, row)
			}
		}
	}
}

func TestFields(t *testing.T) {
	names, indices, err := Fields(`b > 1 and field[4] in (1, 2) or gt(0, 1) or a == "x" or b < 9`)
	if err != nil || !slices.Equal(names, []string{"b", "a"}) || !slices.Equal(indices, []int{4, 0}) {
		t.Errorf("got %v, %v, %v", names, indices, err)
	}
}
