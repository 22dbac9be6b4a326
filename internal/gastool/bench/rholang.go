package bench

import (
	"cmp"
	"crypto/ed25519"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
	"github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"

	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/address"
	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/rholang"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/zkvm"
)

// rhoLoop is a program that repeats a body on an input x. The input is the
// value of an expression over `list`, of as many integers as the size,
// scattered in memory; its copy `twin`; and `text`, of as many hex digits.
type rhoLoop struct {
	op, input string
	body      string // an expression, or with "run " before it, a process
	sizes     []int
}

var (
	rhoFlat    = []int{0}
	rhoLengths = []int{1, 1000, 80_000}
	rhoBytes   = []int{2, 4096, 1 << 20}
)

var rhoLoops = []rhoLoop{
	{"step", "1", "x * x / x" + strings.Repeat(" * x / x", 50), rhoFlat},
	{"build", "list", "x ++ x", rhoLengths},
	{"build", "list", "x.slice(1, 80000)", rhoLengths[2:]},
	{"build", "1000", "x" + strings.Repeat(" + x", 50), rhoFlat},
	{"text", "text", "x ++ x", rhoBytes[1:]},
	{"convert", "text", "x.slice(1, 9999999)", rhoBytes[1:]},
	{"compare", "(list, twin)", "x.nth(0) == x.nth(1)", []int{1, 80_000}},
	{"match", "list", "x matches [" + strings.Repeat("Int,", 80_000) + "]", []int{80_000}},
	{"search", "list.toSet()", "x matches Set(_ ..._)", []int{1}},
	{"search", "list", "x.toSet()", []int{8, 1000, 80_000}},
	{"variables", "0", "run match x { [" + rhoNumbered("a%d", ",", 2000) + "] => Nil }", []int{2000}},
	{"method", "Set()", "x" + strings.Repeat(".delete(0)", 50), rhoFlat},
	{"encode", "list", "x.toByteArray()", []int{1, 80_000}},
	{"print", "list", "run out!(x)", rhoLengths},
	{"print", `text.toUtf8Bytes()`, "run out!(x)", rhoBytes[1:]},
	{"hash", "text.toUtf8Bytes()", "run keccak!(x, *sink)", rhoBytes},
	{"guard", "0", "run match x { _ where x => Nil }", rhoFlat},
	{"guard", "[]", "run match x { _ where x." + strings.Repeat("a", 64) + "() => Nil }", []int{1}},
	{"guard", "BigInt(" + strings.Repeat("9", 2400) + ")", "run match x { _ where x.toInt() => Nil }", []int{1}},
	{"address", `"` + strings.Repeat("z", 80) + `"`, `run address!("validate", x, *sink)`, rhoFlat},
	{"address", `"1111AtahZeefej4tvVR6ti9TJtv8yxLebT31SCEVDCKMNikBk5r3g"`, `run address!("validate", x, *sink)`, rhoFlat},
	{"address", "*sink", `run address!("fromUnforgeable", x, *sink)`, rhoFlat},
	{"address", "text.toUtf8Bytes()", `run address!("fromPublicKey", x, *sink)`, []int{32}},
	{"thread", "0", "run match x {}", rhoFlat},
	{"send", "0", "run @x!()", rhoFlat},
	{"receive", "0", "run for (_ <- @x) { Nil }", rhoFlat},
	{"receive", "0", "run for (" + rhoNumbered("_ <- @%d", " & ", rholang.MaxJoin) + ") { Nil }", []int{rholang.MaxJoin}},
	{"channel", "0", "run select { " + rhoNumbered("_ <- @%d => Nil", " ", rholang.MaxJoin) + " }", rhoFlat},
	{"compile", "{" + rhoNumbered("new a in { for (b <- a) { b!(%d, *a, *b) } }", " | ", 50) + "}", "run x", rhoFlat},
}

func rhoNumbered(format, separator string, count int) string {
	items := make([]string, count)
	for i := range items {
		items[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(items, separator)
}

func rhoCases() []Case {
	var cases []Case
	for _, loop := range append(rhoArithmeticLoops(), rhoLoops...) {
		for _, size := range loop.sizes {
			cases = append(cases, Case{Op: gas.Named("rho." + loop.op), Size: size, Prepare: func() (Workload, error) { return loop.prepare(size) }})
		}
	}
	for _, text := range []string{
		"@0!(" + strings.Repeat("[],", 60_000) + ")", "@0!(" + strings.Repeat("1|", 60_000) + "1)",
		"new " + rhoNumbered("a%d", ",", 30_000) + " in 0", strings.Repeat("@0!?().|", 10_000) + "0", "Nil",
	} {
		cases = append(cases, Case{Op: gas.Named("rho.parse"), Size: len(text), Prepare: func() (Workload, error) {
			return func(meter *gas.Meter) error { _, err := rholang.Compile(text, meter); return err }, nil
		}})
	}
	cases = append(cases, Case{Op: gas.Named("rho.deploy"), Size: 0, Prepare: func() (Workload, error) { return rhoWorkload("Nil", nil) }})
	for _, text := range []string{"@0!([" + strings.Repeat("1,", 60_000) + "])", strings.Repeat("for(<-@0){@0!()}|", 5000) + "0"} {
		cases = append(cases, Case{Op: gas.Named("rho.decode"), Size: 0, Prepare: func() (Workload, error) { return rhoDecoding(text) }})
	}
	return slices.Concat(cases, rhoChainCases(), rhoFundsCases())
}

// rhoArithmeticLoops has the loops whose inputs are computed: large numbers,
// and signatures.
func rhoArithmeticLoops() (loops []rhoLoop) {
	for _, digits := range []int{1, 150, 1200} {
		number, size := strings.Repeat("7", digits), []int{digits * digits / 370}
		loops = append(loops,
			rhoLoop{"bigint", "BigInt(" + number + ")", "x * x / x", size},
			rhoLoop{"bigint", `"` + number + `"`, "x.toBigInt()", size})
	}
	digest := sha256.Sum256(nil)
	edKey, secpKey := ed25519.NewKeyFromSeed(digest[:]), secp256k1.PrivKeyFromBytes(digest[:])
	const signed, verify = `["%x".hexToBytes(), "%x".hexToBytes()]`, "run %s!(%s, x.nth(0), x.nth(1), *sink)"
	return append(loops,
		rhoLoop{"ed25519", fmt.Sprintf(signed, ed25519.Sign(edKey, nil), edKey[ed25519.SeedSize:]) + " ++ [text.toUtf8Bytes()]",
			fmt.Sprintf(verify, "ed", "x.nth(2)"), []int{0, 1 << 20}},
		rhoLoop{"secp256k1", fmt.Sprintf(signed, ecdsa.Sign(secpKey, digest[:]).Serialize(), secpKey.PubKey().SerializeCompressed()),
			fmt.Sprintf(verify, "secp", fmt.Sprintf(`"%x".hexToBytes()`, digest)), rhoFlat})
}

const rhoPrelude = "new input(`bench:input`), out(`rho:io:stdout`), keccak(`rho:crypto:keccak256Hash`)," +
	" ed(`rho:crypto:ed25519Verify`), secp(`rho:crypto:secp256k1Verify`), address(`rho:rev:address`), given, sink in "

func (l rhoLoop) prepare(size int) (Workload, error) {
	var x []rholang.Value
	setup, err := rhoWorkload(rhoPrelude+"{ input!(*given) | for (@list, @twin, @text <- given) { new keep(`bench:keep`) in { keep!("+l.input+", *sink) } } }",
		map[string]rholang.Service{
			"bench:input": rhoGiving(rhoInputs(size)),
			"bench:keep":  {Arity: 1, Call: func(args []rholang.Value) ([]rholang.Value, error) { x = args; return nil, nil }},
		})
	if err == nil {
		err = setup(nil)
	}
	if err != nil {
		return nil, err
	}
	repeats := max(1, min(1000, 100_000/(size+1), 200_000/len(l.body)))
	body := "match [" + strings.Repeat("("+l.body+") == 0, ", repeats) + "] {}"
	if process, ok := strings.CutPrefix(l.body, "run "); ok {
		body = strings.Repeat(process+" | ", repeats) + "Nil"
	}
	return rhoWorkload(rhoPrelude+"{ input!(*given) | for (@x <- given) { "+body+" } }", map[string]rholang.Service{"bench:input": rhoGiving(x)})
}

func rhoInputs(size int) []rholang.Value {
	digits, random := make([]byte, size&^1), rand.New(rand.NewPCG(1, 2))
	for i := range digits {
		digits[i] = "0123456789abcdef"[random.IntN(16)]
	}
	return []rholang.Value{rhoScattered(size), rhoScattered(size), rholang.String(string(digits))}
}

func rhoScattered(size int) rholang.Value {
	numbers, random := make([]rholang.Value, min(size, 80_000)), rand.New(rand.NewPCG(3, 4))
	for _, i := range random.Perm(len(numbers)) {
		numbers[i] = rholang.Int(random.Int64())
	}
	return rholang.List(numbers...)
}

func rhoGiving(values []rholang.Value) rholang.Service {
	return rholang.Service{Call: func([]rholang.Value) ([]rholang.Value, error) { return values, nil }}
}

func rhoWorkload(text string, services map[string]rholang.Service) (Workload, error) {
	program, err := rholang.Compile(text, nil)
	return func(meter *gas.Meter) error {
		_, err := rholang.Run(program, rholang.Options{Meter: meter, Services: services})
		return err
	}, err
}

func rhoDecoding(text string) (Workload, error) {
	program, err := rholang.Compile(text, nil)
	if err != nil {
		return nil, err
	}
	encoded, err := program.Encode()
	return func(meter *gas.Meter) error { _, err := rholang.Decode(encoded, meter); return err }, err
}

// rhoChainCases times the conversions behind the vault and job channels, at the
// units that those charge for them.
func rhoChainCases() (cases []Case) {
	add := func(name string, units int, work func() error) {
		op := gas.Named(name)
		cases = append(cases, Case{Op: op, Size: units, Prepare: func() (Workload, error) {
			return func(meter *gas.Meter) error { return cmp.Or(meter.Charge(op, uint64(units)), work()) }, nil
		}})
	}
	for _, items := range []int{4, 10_000} {
		amounts := slices.Repeat([]string{"340282366920938463463.374607431768211455"}, items)
		add("rho.arguments", items, func() error { _, err := vil.ParseValue(vil.KindVector, amounts...); return err })
	}
	filter := func(version int, column filtervm.Column, expression string) {
		column.Name = "a"
		add("rho.filter", len(expression), func() error {
			_, err := filtervm.Job{Version: version}.Compile(expression, filtervm.Schema{column})
			return err
		})
	}
	// A list is the most literals for the fewest bytes. The slowest are those that
	// first fail as a value of their column.
	list := func(field, literal string) string {
		return field + " in(" + strings.Repeat(literal+",", 63) + literal + ")"
	}
	for version := 1; version <= filtervm.JobVersion; version++ {
		filter(version, filtervm.Column{Width: 8}, "a>1")
		filter(version, filtervm.Column{Width: 8}, list("a", "1"))
		filter(version, filtervm.Column{Kind: filtervm.Date, Width: 22}, list("field[0]", "1"))
	}
	filter(filtervm.JobVersion, filtervm.Column{Width: 8}, list("a", "-1e40"))
	filter(filtervm.JobVersion, filtervm.Column{Width: 8}, list("a", "a"))
	filter(filtervm.JobVersion, filtervm.Column{Kind: filtervm.Timestamp, Width: 40}, list("a", "a"))
	filter(filtervm.JobVersion, filtervm.Column{Kind: filtervm.Timestamp, Width: 40}, list("field[0]", "1"))
	for _, columns := range []int{16, 1024} {
		schema := make(filtervm.Schema, columns)
		for i := range schema {
			schema[i].Name = fmt.Sprintf("É%06d", i)
		}
		// A name in another case is compared twice, the second time folded.
		add("rho.schema", 16*columns, func() error { _, err := schema.Index("é000001"); return err })
	}
	return cases
}

// rhoFundsCases pay nothing to an address again and again, and end deploys that
// leave a purse of funds among many messages, or deep in a few.
func rhoFundsCases() (cases []Case) {
	key := zkvm.SecretKey{1}.Predicate()
	add := func(op string, size int, body string) {
		cases = append(cases, Case{Op: gas.Named(op), Size: size, Prepare: func() (Workload, error) {
			program, err := rholang.Compile("new purse(`rho:funds:purse`), pay(`rho:funds:pay`), mint(`rho:funds:mint`), made, c in {"+
				"purse!(*made) | for (@p <- made) {"+body+"} }", nil)
			return func(meter *gas.Meter) error {
				_, _, err := rho.NewSandbox(rholang.NewMemorySpace()).Run(program, rholang.Options{Meter: meter, Deployer: key[:]})
				return err
			}, err
		}})
	}
	payee := address.Encode(curve.Compressed(key), curve.Compressed(key))
	add("rho.payee", 0, strings.Repeat(`pay!(p, "`+payee+`", "coin", 0, *c) | `, 200)+"Nil")
	const funded = `mint!(p, "a", 1, *c) | `
	add("rho.leftovers", 5000, funded+rhoNumbered("@%d!(p)", " | ", 5000))
	add("rho.leftovers", 1_000_000, funded+"let @x <- ["+strings.Repeat("p,", 1000)+"] in {"+strings.Repeat("c!(x) | ", 1000)+"Nil }")
	return cases
}
