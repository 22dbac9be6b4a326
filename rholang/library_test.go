package rholang

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/gas"
)

const callbacks = `
	contract inc(@x, k) = { k!(x + 1) } | contract inc(@s, @x, k) = { k!(x + s) } | contract inc(@s, @x, @y, k) = { k!(s * x + y) } |
	contract odd(@x, k) = { k!(x % 2 == 1) } | contract odd(@m, @x, k) = { k!(x % m == 1) } |
	contract loud(@x, k) = { out!(x) | k!(x > 1) } |
	contract upTo(@x, @sum, k) = { k!(sum + x > 5, sum + x) } |
	contract named(@s, @x, k) = { new c in { c!(s + x) | k!(*c) } } |
	contract half(@x, k) = { if (x % 2 == 0) { k!((true, x / 2)) } else { k!((false, "odd")) } } |
	contract half(@d, @x, k) = { k!((true, x / d)) } | `

// calls returns a program that looks up lib and takes each step in turn. A step
// is NAME!(ARGUMENTS), whose reply is printed, or PATTERN <= NAME!(ARGUMENTS).
// The reply name r joins the arguments of the last send in it.
func calls(uri string, steps ...string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "new find(`rho:registry:lookup`), r, a, b, inc, odd, loud, upTo, named, half in { %s find!(`%s`, *r) | for (@(_, L) <- r) { let lib <- L in {", callbacks, uri)
	for _, step := range steps {
		pattern, call, binds := strings.Cut(step, " <= ")
		show := "next!()"
		if !binds {
			pattern, call, show = "...@values", step, "match values { [v] => out!(v) | next!()  _ => out!(values) | next!() }"
		}
		if call = strings.TrimSuffix(call, ")"); !strings.HasSuffix(call, "(") {
			call += ", "
		}
		fmt.Fprintf(&text, "new r in { %s*r) | for (%s <- r) { new next in { %s | for (<- next) { ", call, pattern, show)
	}
	return text.String() + "Nil" + strings.Repeat("}}}}", len(steps)) + "}}}"
}

func TestLibraries(t *testing.T) {
	const most = "9223372036854775807"
	for _, c := range []struct{ uri, steps, want string }{
		{"rho:lang:listOps", `lib!("prepend", 0, [1]); lib!("append", [1], 2); lib!("reverse", [1, 2, 3]); lib!("reverse", []); lib!("head", []); lib!("head", [4, 5])`, `[0, 1]; [1, 2]; [3, 2, 1]; []; Nil; 4`},
		{"rho:lang:listOps", `lib!("sum", [1, 2, 3]); lib!("range", -1, 4); lib!("range", 2, 2); lib!("zip", [1, 2, 3, 4], ["a", "b", "c"]); lib!("zip", [], [1]); lib!("indexOf", [5, 6, 6], 6); lib!("indexOf", [5], 1)`,
			`6; [-1, 0, 1, 2, 3]; []; [(1, "a"), (2, "b"), (3, "c")]; []; 1; -1`},
		{"rho:id:6fzorimqngeedepkrizgiqms6zjt76zjeciktt1eifequy4osz35ks", `lib!("fold", [1, 2], 10, *inc); lib!("foldClean", [1, 2], 10, *inc, 3); lib!("partialFold", [2, 4, 8], 0, *upTo); lib!("partialFold", [2], 0, *upTo)`, `13; 19; [true, 6]; [false, 2]`},
		{"rho:lang:listOps", `lib!("map", [1, 2, 3], *inc); lib!("mapClean", [1], *inc, 5); lib!("parMap", [1, 2, 3], *inc); lib!("parMapClean", [1, 2], *named, 5); lib!("unorderedParMapClean", [1], *inc, 2); lib!("map", [], *inc)`, `[2, 3, 4]; [6]; [2, 3, 4]; [6, 7]; [3]; []`},
		{"rho:lang:listOps", `lib!("filter", [1, 2, 3], *loud); lib!("filterClean", [1, 3, 4], *odd, 3); lib!("map", [1, 2], *loud)`, `3; 2; 1; [2, 3]; [1, 4]; 1; 2; [false, true]`},
		{"rho:lang:listOps", `lib!("forall", [2, 1, 3], *loud); lib!("exists", [1, 2, 3], *loud); lib!("forall", [], *odd); lib!("exists", [], *odd); lib!("foreach", [0, 5], *loud)`, `2; 1; false; 1; 2; true; true; false; 0; 5; true`},

		{"rho:lang:either", `lib!("fromNillable", 1, "e"); lib!("fromNillable", Nil, "e"); lib!("fromNillableError", Nil); lib!("fromNillableError", "e"); lib!("fromBoolean", true, "e"); lib!("fromBoolean", false, "e")`,
			`(true, 1); (false, "e"); (true, Nil); (false, "e"); (true, Nil); (false, "e")`},
		{"rho:lang:either", `lib!("fromSingletonList", [1], "e"); lib!("fromSingletonList", [], "e"); lib!("fromSingletonList", [1, 2], "e"); lib!("productR", (true, 1), (true, 2)); lib!("productR", (false, 1), (true, 2))`,
			`(true, 1); (false, "e"); (false, "Invalid argument, expected a list of at most 1 element"); (true, 2); (false, 1)`},
		{"rho:lang:either", `lib!("map", (true, 1), *inc); lib!("mapClean", (false, 1), *inc, 2); lib!("flatMap", (true, 3), *half); lib!("mapLeftClean", (false, 1), *inc, 4); lib!("mapLeft", (true, 1), *inc)`, `(true, 2); (false, 1); (false, "odd"); (false, 5); (true, 1)`},
		{"rho:lang:either", `lib!("map2", (true, 5), (true, 2), for (@x, @y, k <- a) { k!(x - y) }); lib!("map2Clean", (true, 5), (true, 2), for (@s, @(x /\ Int), _, k <- a) { k!(s + x) }, 1); lib!("map2", (true, 5), (false, 2), Nil)`, `(true, 3); (true, 6); (false, 2)`},
		{"rho:lang:either", `lib!("compose", 8, [*half, *half]); lib!("compose", 2, [*half, *half, *half]); lib!("composeClean", 12, [(*half, 3), (*half, 2)])`, `(true, 2); (false, "odd"); (true, 2)`},
		{"rho:lang:either", `a!((true, 1)) | lib!("mapClean <-", *a, *inc, 2); a!((true, 1)) | b!((false, 2)) | lib!("productR <-", *a, *b); a!(Nil) | lib!("fromNillableError <-", *a)`, `(true, 3); (false, 2); (true, Nil)`},

		{"rho:lang:treeHashMap", `@m <= lib!("init", 3); lib!("depth", m); lib!("set", m, "k", Nil); lib!("contains", m, "k"); lib!("update", m, "j", *inc); lib!("toMap", m); lib!("set", m, 1, 1); lib!("fastUnsafeGet", m, 1); new no in { for (<- no) { r!("no") } | lib!("getOrElse", m, "k", *r, *no) } | @0!()`,
			`3; Nil; true; Nil; {"k" : Nil}; Nil; 1; "no"`},
		{"rho:lang:treeHashMap", `@m <= lib!("init", 1); _ <= lib!("set", m, 0, 0); _ <= lib!("update", m, 0, *inc, *a) | lib!("update", m, 0, *inc, *a) | lib!("update", m, 0, *inc, *a) | for (_ <- a;_ <- a;_ <- a) { r!(0) } | @0!(); lib!("get", m, 0)`, `3`},

		{"rho:lang:stack", `@s <= lib!("init"); lib!("isEmpty", s); lib!("pop", s); lib!("push", s, "a"); lib!("push", s, "b"); lib!("toList", s); lib!("pop", s); lib!("size", s)`, `true; (false, "stack is empty"); 1; 2; ["a", "b"]; (true, "b"); 1`},
		{"rho:lang:nonNegativeNumber", `n <= lib!(5); n!("sub", 6); n!("sub", -1); n!("add", -1); n!("add", ` + most + `); n!("sub", 2); n!("add", 4); n!("value"); z <= lib!(-1); z!("value"); t <= lib!("x"); t!("value")`, `false; false; false; false; true; true; 7; 0; 0`},
		{"rho:rchain:makeMint", `m <= lib!(); p <= m!("makePurse", 10); q <= p!("sprout"); q!("deposit", 4, *p); q!("deposit", 7, *p); q!("deposit", -1, *p); q!("deposit", 4, *q); q!("deposit", 1, 5); p!("split", 7); @[s] <= p!("split", 5); p!("getBalance"); q!("getBalance"); @s!("getBalance")`,
			`true; false; false; true; false; []; 1; 4; 5`},
		{"rho:system:makeMint", `m <= lib!(); o <= lib!(); p <= m!("makePurse", 1); full <= m!("makePurse", ` + most + `); other <= o!("makePurse", 9); p!("deposit", 1, *other); full!("deposit", 1, *p); p!("getBalance"); @x <= p!("decr"); @y <= full!("decr"); @z <= other!("decr"); _ <= out!((x == y, x == z)) | p!("setLog", *a); _ <= p!("split", 1); for (@entry <- a) { r!(entry) } | @0!()`,
			`false; false; 1; (true, false); ["*decr", 1, true, 0, 0, ]`},
		{"rho:rchain:authKey", `k <= lib!("make", (1, *a)); j <= lib!("make", 2); lib!("check", *k, (1, *a)); lib!("check", *j, (1, *a)); lib!("check", *k, (1, *b))`, `true; false; false`},
	} {
		for kind, open := range spaces {
			var steps []string
			for step := range strings.SplitSeq(c.steps, "; ") {
				steps = append(steps, strings.TrimSpace(step))
			}
			result, err := deploy(withOut(calls(c.uri, steps...)), Options{Space: open()()})
			if got := strings.Join(result.Stdout, "; "); err != nil || got != c.want || len(result.Stderr) > 0 {
				t.Errorf("%s, in a %s space:\ngot  %s\nwant %s\n%v %s", c.steps, kind, got, c.want, err, result.Stderr)
			}
		}
	}
}

func TestTreeHashMapAgreesWithAMapAcrossDeploys(t *testing.T) {
	const uri = "rho:lang:treeHashMap"
	space, model, random := spaces["stored"](), map[int]int{}, rand.New(rand.NewPCG(23, 1))
	mustDeploy(t, calls(uri, `@m <= lib!("init", 2)`, `_ <= @"map"!(m) | lib!("depth", m)`), Options{Space: space()})
	for range 20 {
		var steps, want []string
		for range 10 {
			key, value, answer := random.IntN(6), random.IntN(100), "Nil"
			old, present := model[key]
			method := []string{"set", "update", "get", "delete"}[random.IntN(4)]
			step := fmt.Sprintf(`lib!(%q, m, %d`, method, key)
			switch {
			case method == "set":
				model[key], step = value, fmt.Sprint(step, ", ", value)
			case method == "update":
				if step += ", *inc"; present {
					model[key]++
				}
			case present:
				if answer = fmt.Sprint(old); method == "delete" {
					delete(model, key)
				}
			}
			steps, want = append(steps, step+")"), append(want, answer)
		}
		var entries []string
		for _, key := range slices.Sorted(maps.Keys(model)) {
			entries = append(entries, fmt.Sprint(key, " : ", model[key]))
		}
		steps, want = append(steps, `lib!("toMap", m)`), append(want, "{"+strings.Join(entries, ", ")+"}")
		if got := mustDeploy(t, `for (@m <<- @"map") {`+calls(uri, steps...)+"}", Options{Space: space()}).Stdout; !slices.Equal(got, want) {
			t.Fatalf("%q\ngot  %q\nwant %q", steps, got, want)
		}
	}
}

func TestListOpsTakesLongLists(t *testing.T) {
	text := calls("rho:lang:listOps", `@l <= lib!("range", 0, 10000)`, `@m <= lib!("map", l, *inc)`, `@n <= lib!("parMap", m, *inc)`, `lib!("sum", n)`)
	if got := mustDeploy(t, text, Options{Meter: gas.NewMeter(1_000_000_000)}).Stdout; !slices.Equal(got, []string{"50015000"}) {
		t.Errorf("got %q", got)
	}
}

func TestALibraryCannotBeOpenedOrOverheard(t *testing.T) {
	for text, want := range map[string]error{
		`for (...@all <- lib) { Nil }`:                     ErrForbidden,
		`match L { bundle+{(secret, _)} => out!(secret) }`: ErrPattern,
		`lib!!("head", [], *a)`:                            gas.ErrOutOfGas,
		"new x(`library listOps`) in { Nil }":              ErrUnknownURI,
	} {
		if _, err := deploy(withOut(calls("rho:lang:listOps", text+" | @0!()")), Options{}); !errors.Is(err, want) {
			t.Errorf("%s: got %v; want %v", text, err, want)
		}
	}
	result := mustDeploy(t, calls("rho:lang:listOps", `@(L, "sum")!([1], 0, 0, *out) | @(*find, "api")!("head", [1], *out) | lib!("#all", 0)`), Options{})
	if len(result.Stdout) > 0 {
		t.Errorf("got %q", result.Stdout)
	}
}

func TestAddressesAndURIs(t *testing.T) {
	const zeros = "1111WPpi6SB8FpNMtC9drZg3R8T1fH2BVyT52xPUXBbdKDfmskG1r"
	key := strings.Repeat("k", 32)
	for call, want := range map[string]string{
		`address!("fromPublicKey", "` + strings.Repeat("00", 65) + `".hexToBytes(), *out)`:     `"` + zeros + `"`,
		`address!("fromPublicKey", "00".hexToBytes(), *out)`:                                   "Nil",
		`address!("fromUnforgeable", *me, *out)`:                                               "Nil",
		`address!("fromDeployerId", *a, *out)`:                                                 "Nil",
		`address!("validate", "` + zeros + `", *out)`:                                          "Nil",
		`address!("validate", 5, *out)`:                                                        "Nil",
		`address!("validate", "11O1", *out)`:                                                   `"Invalid Base58 encoding"`,
		`address!("validate", "` + zeros[1:] + `", *out)`:                                      `"Invalid address length"`,
		`address!("validate", "` + zeros[:52] + `s", *out)`:                                    `"Invalid checksum"`,
		`address!("validate", "3t9dCZ5Y5E1ehZqtxrQiZ2VCzGzHKiXjN3Z9nn4gbTkiGKvTNW8PYS", *out)`: `"Invalid prefix"`,
		`address!("fromDeployerId", *me, *a) | address!("fromPublicKey", "` + key + `".toUtf8Bytes(), *b) | for (@x <- a & @y <- b) { out!(x == y) }`: "true",
		`address!("fromUnforgeable", *a, *a) | address!("fromUnforgeable", *b, *b) | for (@x <- a & @y <- b) { out!(x == y) }`:                        "false",
		`registry!("buildUri", "abc".toUtf8Bytes(), *out)`: "`rho:id:zzqanxddeehzrcmt7h967gnzuqkjcut5s8fuhou1cmrcy4girccadx`",
		`registry!("buildUri", "abc", *out)`:               "Nil",
	} {
		text := "new address(`rho:rev:address`), registry(`rho:registry:ops`), me(`rho:rchain:deployerId`), a, b in {" + call + "}"
		if got := mustDeploy(t, text, Options{Deployer: []byte(key)}).Stdout; !slices.Equal(got, []string{want}) {
			t.Errorf("%s: got %q; want %s", call, got, want)
		}
	}
}

func FuzzValidateAddress(f *testing.F) {
	f.Add("1111WPpi6SB8FpNMtC9drZg3R8T1fH2BVyT52xPUXBbdKDfmskG1r")
	program, err := Compile(withOut("new text(`test:text`), address(`rho:rev:address`), r in { text!(*r) | for (@t <- r) { address!(\"validate\", t, *out) } }"), nil)
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, text string) {
		given := Service{Call: func([]Value) ([]Value, error) { return []Value{String(text)}, nil }}
		result, err := Run(program, Options{Services: map[string]Service{"test:text": given}})
		if err != nil || result.Stdout[0] == "Nil" && !strings.HasPrefix(text, "1111") {
			t.Fatalf("got %q, %v", result.Stdout, err)
		}
	})
}

func TestWhatStaysOutIsNamed(t *testing.T) {
	const channels = "new find(`rho:registry:lookup`), insert(`rho:registry:insertSigned:secp256k1`), block(`rho:block:data`), log(`rho:io:stdlog`), r in "
	for text, want := range map[string]string{
		"out!(3r)":                                      "rational numbers are not supported",
		"out!(1.5f64)":                                  "floating-point numbers are not supported",
		"out!(1.5)":                                     "floating-point numbers are not supported",
		"out!(1.50p2)":                                  "fixed-point decimals are not supported",
		"out!({| [1] |})":                               "path maps are not supported",
		"out!(9223372036854775807 + 1)":                 "does not fit in 64 bits",
		"out!(1.toByteArray())":                         "line 1: toByteArray gives Quintet's encoding and not protobuf",
		"insert!(1, (1, 2), 3, *r)":                     "insertSigned with a public key and a signature is not supported",
		"block!(*r) | for (a, b, c <- r) { 0 }":         "replies with two values",
		"find!(`rho:rchain:pos`, *r)":                   "there is no proof-of-stake contract",
		"find!(`rho:lang:listops`, *r)":                 "nothing is registered under `rho:lang:listops`",
		`find!("rho:lang:listOps", *r)`:                 "a URI in backquotes",
		"new x(`rho:lang:either`) in 0":                 "it is a library",
		"new x(`rho:test:deployerId:make`) in 0":        "only 'quintet rho test' has it",
		`log!("info", [1])`:                             "info: [1]",
		`log!("loud", 1)`:                               "the level of a log line",
		calls("rho:lang:listOps", `lib!("sum", 5)`):     `listOps ignored a message that fits none of its methods: ["sum", 5, `,
		calls("rho:lang:listOps", `lib!("sum", ["a"])`): "in the library listOps (ADD): wrong type",
	} {
		var said []string
		program, err := Compile(withOut(channels+"{"+text+"}"), nil)
		if err == nil {
			var result Result
			result, err = Run(program, Options{})
			said = append(result.Stderr, program.Warnings()...)
		}
		if got := fmt.Sprint(said, err); !strings.Contains(got, want) {
			t.Errorf("%.80s: got %s; want %s", text, got, want)
		}
	}
}

func TestASendToTheWholeEntryReachesTheLibrary(t *testing.T) {
	text := "new find(`rho:registry:lookup`), r, made, set in { find!(`rho:lang:treeHashMap`, *r) |" + `for (maps <- r) {
		maps!("init", 3, *made) | for (@m <- made) { maps!("set", m, "k", 7, *set) | for (_ <- set) { maps!("get", m, "k", *out) } } |
		match *maps { (_, lib) => @(1, lib)!("an ordinary name") | for (@text <- @(1, lib)) { out!(text) } } } }`
	if got := mustDeploy(t, text, Options{}).Stdout; !slices.Equal(got, []string{`"an ordinary name"`, "7"}) {
		t.Errorf("got %q", got)
	}
}

func TestALogLineAtTheOutputLimitIsRefused(t *testing.T) {
	const limit, line, overhead = 4 << 20, 1 << 16, len(`""`) + 4
	for spare := range 8 {
		text := fmt.Sprintf("new log(`rho:io:stdlog`), ack(`rho:io:stdoutAck`), next, r in {"+`
			next!(1) | contract next(@i) = {
				if (i < %d) { ack!("%s", *r) | for (_ <- r) { next!(i + 1) } }
				else { ack!("%s", *r) | for (_ <- r) { log!("info", 1) } } } }`,
			limit/line, strings.Repeat("x", line-overhead), strings.Repeat("x", line-overhead-spare))
		if result, err := deploy(text, Options{}); !errors.Is(err, ErrTooLarge) || len(result.Stdout) != limit/line {
			t.Errorf("with %d bytes to spare: %d lines, %v", spare, len(result.Stdout), err)
		}
	}
}
