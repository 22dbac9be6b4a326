package rholang

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func evaluate(expression string) (string, error) {
	result, err := deploy(withOut("out!("+expression+")"), Options{})
	return strings.Join(result.Stdout, "\n"), err
}

func TestExpressions(t *testing.T) {
	for _, c := range [][2]string{
		{`1 + 2 * 3 - 4 / 2`, `5`}, {`10 - 3 - 2`, `5`}, {`(-7 / 2, -7 % 2, - -7, 3 -1)`, `(-3, -1, 7, 2)`},
		{`-9223372036854775808`, `-9223372036854775808`}, {`-9223372036854775808 % -1`, `0`},
		{`not true == false`, `true`}, {`true or false and false`, `true`}, {`1 < 2 == 2 >= 2`, `true`},
		{`(false && 1 / 0 == 0, true || 1 / 0 == 0, true && false, false || true)`, `(false, true, false, true)`},
		{`("a" < "b", false < true, BigInt(-300) < BigInt(-2), BigInt(256) > BigInt(3), 2 <= 1)`, `(true, true, true, true, false)`},
		{`(1 == "1", [1] != [1], 1 == BigInt(1), Nil == Nil)`, `(false, false, false, true)`},
		{`[BigInt(7) / BigInt(-2), BigInt(-7) % BigInt(2), -BigInt(5) + BigInt(5), BigInt(1) - BigInt(3)]`, `[BigInt(-3), BigInt(-1), BigInt(0), BigInt(-2)]`},
		{`"a" ++ "b"`, `"ab"`}, {`[1] ++ [2]`, `[1, 2]`}, {`"0a".hexToBytes() ++ "FF".hexToBytes()`, `0aff`},
		{`"${a}${b} ${c} ${no} $${a} ${" %% {"a": "${b}", "b": 2, "c": true}`, `"${b}2 true ${no} $${b} ${"`},
		{"\"${u} ${n}\" %% {\"u\": `x:y`, \"n\": BigInt(-4)}", `"x:y -4"`},
		{`Set(3, 1) + 2 - 3`, `Set(1, 2)`}, {`Set(1, 2, 3) -- Set(2)`, `Set(1, 3)`}, {`Set(1) ++ Set(2, 1)`, `Set(1, 2)`},
		{`{"a": 1, "b": 2} ++ {"b": 3} - "a"`, `{"b" : 3}`}, {`{1: "first", 0 + 1: "last"}`, `{1 : "last"}`},
		{`Set("b", 10, [1], "a", 2, true)`, `Set(true, 2, 10, "a", "b", [1])`}, {`[1 + 1 | @0!(1 + 1)]`, `[2 | @0!(1 + 1)]`},
		{`([7, 8].nth(1), (7, 8).nth(0), "0aff".hexToBytes().nth(1))`, `(8, 7, 255)`},
		{`([1, 2].length(), "é😀".length(), "0aff".hexToBytes().length())`, `(2, 3, 2)`},
		{`([1, 2, 3].slice(-5, 2), [1, 2].slice(2, 1), [1, 2].take(9), [1].take(-1))`, `([1, 2], [], [1, 2], [])`},
		{`("héllo".slice(1, 99), "😀b".slice(0, 2), "😀b".slice(1, 3), "ab".slice(2, 1))`, `("éllo", "😀", "�b", "")`},
		{`"00ff10".hexToBytes().slice(1, 3).bytesToHex()`, `"ff10"`}, {`"é".toUtf8Bytes()`, `c3a9`},
		{`([2, 1, 2].toSet(), (1, 2).toList(), Set(2, 1).toList(), {1: 2}.toList(), {1: 2}.toSet())`, `(Set(1, 2), [1, 2], [1, 2], [(1, 2)], Set((1, 2)))`},
		{`([(1, 2), (1, 3)].toMap(), Set((4, 5)).toMap(), {6: 7}.toMap())`, `({1 : 3}, {4 : 5}, {6 : 7})`},
		{`Set(1).add(2).add(2).delete(1).delete(9).union(Set(5)).diff(Set(7))`, `Set(2, 5)`},
		{`(Set(1).contains(1), {1: 2}.contains(2), Set(1, 2).size(), {1: 2}.size())`, `(true, false, 2, 1)`},
		{`({1: 2}.get(1), {1: 2}.get(2), {1: 2}.getOrElse(3, 4), {2: 0, 1: 0}.keys())`, `(2, Nil, 4, Set(1, 2))`},
		{`{1: 2}.set(0, 0).set(1, 3).union({5: 6, 7: 8}).diff({5: 0}).delete(7)`, `{0 : 0, 1 : 3}`},
		{`("-12".toInt(), BigInt(3).toInt(), "99999999999999999999".toBigInt(), 4.toBigInt())`, `(-12, 3, BigInt(99999999999999999999), BigInt(4))`},
		{`{1 | 2}.toByteArray() == {2 | 1}.toByteArray()`, `true`}, {`[1, "a"].toByteArray()`, `07020202040161`},
		{`(1 matches Int /\ ~2, Nil matches ~Nil, [1, "a"] matches [Int, Int \/ String])`, `(true, false, true)`},
		{"new a, b(`x:y`) in { for (@[c ...d], ...@e <= a & _ <= b) { match c { =d => d.f(-e) } } }",
			"new x0, x1(`x:y`) in { for (@[x2, ...x3], ...@x4 <= x0 & @_ <= x1) { match x2 { =x3 => { x3.f(-x4) } } } }"},
		{`select { x <- @1 => *x else => bundle0{2} }`, `select { @x0 <- @1 => { x0 } else => { bundle0{2} } }`},
	} {
		if got, err := evaluate(c[0]); got != c[1] || err != nil {
			t.Errorf("%s\n got %s (%v)\nwant %s", c[0], got, err, c[1])
		}
	}
}

func TestExpressionsThatFail(t *testing.T) {
	huge := "BigInt(" + strings.Repeat("9", 2000) + ")"
	for want, expressions := range map[error][]string{
		ErrDivisionByZero: {`1 / 0`, `1 % 0`, `BigInt(1) / BigInt(0)`, `BigInt(1) % BigInt(0)`, `false and 1 / 0 == 0`},
		ErrOverflow: {`9223372036854775807 + 1`, `-9223372036854775808 / -1`, `-(-9223372036854775808)`, huge + "*" + huge,
			`"9223372036854775808".toInt()`, huge + ".toInt()", "BigInt(" + strings.Repeat("9", 2500) + ")", `"` + strings.Repeat("9", 9000) + `".toBigInt()`},
		ErrType: {`"a" + "b"`, `1 + BigInt(1)`, `1 < "2"`, `[1] < [2]`, `not 1`, `-"a"`, `1 and true`, `1 && true`, `false || 1`, `[1] -- [1]`,
			`{1: 2} -- {1: 2}`, `"a" ++ [1]`, `(1,) ++ (2,)`, `"" %% {1: 2}`, `"" %% {"k": []}`, `1 %% {}`, `[1].nth("0")`, `[1].toMap()`, `Set(1).union({})`},
		ErrIndex:    {`[1].nth(1)`, `(1,).nth(-1)`, `"00".hexToBytes().nth(1)`, `"00".hexToBytes().slice(0, 2)`},
		ErrMethod:   {`[1].size()`, `1.frobnicate()`, `Nil.get(1)`},
		ErrArgument: {`[1].nth()`, `"abc".hexToBytes()`, `"zz".hexToBytes()`, `"1.5".toInt()`, `"x".toBigInt()`},
		ErrPattern:  {`_`, `Int`, `[1 ..._]`, `~1`, `1 /\ 2`, `=*out`},
	} {
		for _, expression := range expressions {
			if got, err := evaluate(expression); !errors.Is(err, want) {
				t.Errorf("%.60s: got %s, %v; want %v", expression, got, err, want)
			}
		}
	}
}

func TestArithmeticAgreesWithBigIntegers(t *testing.T) {
	operand := rapid.OneOf(rapid.Int64(), rapid.SampledFrom([]int64{0, 1, -1, 1 << 32, -1 << 31, math.MaxInt64, math.MinInt64}))
	rapid.Check(t, func(t *rapid.T) {
		x, y := operand.Draw(t, "x"), operand.Draw(t, "y")
		for op, model := range map[string]func(z, x, y *big.Int) *big.Int{
			"+": (*big.Int).Add, "-": (*big.Int).Sub, "*": (*big.Int).Mul, "/": (*big.Int).Quo, "%": (*big.Int).Rem,
		} {
			if y == 0 && strings.Contains("/%", op) {
				continue
			}
			want := model(new(big.Int), big.NewInt(x), big.NewInt(y))
			got, err := evaluate(fmt.Sprintf("%d %s %d", x, op, y))
			if want.IsInt64() && got != want.String() || !want.IsInt64() && !errors.Is(err, ErrOverflow) {
				t.Fatalf("%d %s %d = %s, %v; want %s", x, op, y, got, err, want)
			}
		}
	})
}

func TestMessagesNameThePlaceAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"new c in {\n  c!(1)\n  c!(2)\n}":            "line 3, column 3: expected \"|\" or \"}\", found \"c\"\n    c!(2)\n    ^",
		"new total in { totl!(1) }":                  `line 1, column 16: totl is not bound; did you mean "total"?`,
		"new c in { c!(c) }":                         "c is a name, but a process is needed here; write *c",
		`@0!("abc)`:                                  "column 5: this string is never closed",
		`@0!("\q")`:                                  "column 6: unknown escape",
		`@0!("\ud83d")`:                              "column 6: unknown escape",
		"@0!(`abc)":                                  "this URI is never closed",
		"/* abc":                                     "this comment is never closed",
		"@0!(1) # no":                                "column 8: unexpected character '#'",
		"@0!(\"\xff\")":                              "byte 0xff is not UTF-8",
		"@0!(99999999999999999999)":                  "does not fit in 64 bits",
		"@0!(@1)":                                    "a name is not a process",
		`"c"!(1)`:                                    "a send needs a name on its left",
		"for (x <- @0 & y <= @1) { Nil }":            "the same arrow",
		"for (1 <- @0) { Nil }":                      "a pattern for a value starts with @",
		"select { x <= @0 => Nil }":                  `receives with "<-"`,
		"let x <- 1; y <- 2 & z <- 3 in { Nil }":     `all by ";" or all by "&"`,
		"@0!(1 matches 1 matches true)":              "does not chain",
		"@0!?(1)":                                    `expected ";" and a process, or ".", found the end of the program`,
		"\n\n@0!([1].lenqth())":                      `line 3 (INVOKE_METHOD): no such method: List has no method "lenqth"; did you mean "length"?`,
		"new x(`rho:io:stdot`) in { Nil }":           `did you mean "rho:io:stdout"?`,
		"@0!(@1!(1 / 0)) |\nfor (@p <- @0) {\n p }":  "line 3 (DIV): division by zero",
		"@0!(" + strings.Repeat("[", 600):            "nests more than 500 levels",
		"@0!(" + strings.Repeat("1 + ", 2000) + "1)": "more than 1024 levels",
		"for (" + strings.Repeat("_ <- @0 & ", 70) + ") {": "at most 64 binds",
		strings.Repeat(" ", MaxSourceBytes+1):              "exceeds the limit of 524288",
	} {
		if _, err := deploy(text, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v; want %q", text, err, want)
		}
	}
}
