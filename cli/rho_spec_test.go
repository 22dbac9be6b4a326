package cli

import (
	"strings"
	"testing"
)

func rhoSuiteFile(t *testing.T, arguments, contracts string) string {
	return rhoFile(t, "new find(`rho:registry:lookup`), found, a, b, c in {"+contracts+" | "+
		"find!(`rho:id:zphjgsfy13h1k85isc8rtwtgt3t9zzt5pjd5ihykfmyapfc4wt3x5h`, *found) | "+
		`for (@(_, spec) <- found) { @spec!("testSuite", `+arguments+") } }")
}

func TestRhoTest(t *testing.T) {
	file := rhoExamples(t)
	type counts struct{ Passed, Failed int }
	// The second suite passes only in a space of its own.
	if got := quintetJSON[counts](t, "rho", "test", file("token.rho"), file("token_test.rho"), file("token_test.rho"), "--pay", "100"); got != (counts{4, 0}) {
		t.Errorf("got %+v", got)
	}
	const passes = `contract a(spec, _, done) = { spec!("assert", true, "fine", *done) }`
	for _, c := range []struct {
		file   string
		status int
		want   []string
	}{
		{rhoSuiteFile(t, `*b, *c, [("twice", *a, 2)]`, `contract b(@name, k) = { k!(7) } | contract c(@name, @fixture, k) = { out!((name, fixture)) | k!(Nil) } |
			contract a(spec, @fixture, done) = { @1!() | @2!(5) | spec!("assertMany", [((7, "==", fixture), 0), ((1, "!= <-", 2), 0), (("nothing <-", 1), 0)], *done) }`),
			0, []string{"(\"twice\", 7)\n  (\"twice\", 7)\n  ok    twice\n1 passed, 0 failed"}},
		{rhoSuiteFile(t, `[("wrong", *b), ("odd", *c), ("right", *a)]`, passes+` | contract c(spec, _, done) = { spec!("assert", 5, "five", *done) } |
			contract b(spec, _, done) = { spec!("assertMany", [((1, "==", 2), "the sum"), (false, "unreached")], *done) }`),
			1, []string{"FAIL  wrong\n        the sum: expected 1, got 2\n  FAIL  odd\n        five: 5 is not a Bool", "1 passed, 2 failed"}},
		{rhoSuiteFile(t, `[("right", *a), ("hangs", *b), ("later", *a)]`, passes), 1, []string{"FAIL  hangs\n        it never finished", "the suite never finished", "1 passed, 2 failed"}},
		{rhoSuiteFile(t, `[("divides", *a)]`, `contract a(_, _, done) = { done!(1 / 0) }`), 1, []string{"division by zero", "0 passed, 1 failed"}},
		{rhoSuiteFile(t, `"no list"`, "Nil"), 1, []string{"the suite never finished"}},
		{rhoFile(t, "new ack(`rho:test:assertAck`), end(`rho:test:testSuiteCompleted`), id(`rho:test:deployerId:make`), key(`rho:rchain:deployerId:ops`), "+
			"set(`rho:test:block:data:set`), block(`rho:block:data`), sign(`rho:test:crypto:secp256k1Sign`), verify(`rho:crypto:secp256k1Verify`), a, b, c, d, e, r in {"+`
			let @one <- "`+strings.Repeat("00", 31)+`01".hexToBytes(); @base <- "0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798".hexToBytes() in {
			id!("deployerId", base, *a) | set!("blockNumber", 9, *r) | block!(*b) | sign!(one, one, *c) |
			for (@made <- a & @height, _ <- b & @signature <- c) {
				key!("pubKeyBytes", made, *d) | verify!(one, signature, base, *e) |
				for (@k <- d & @valid <- e) { ack!("direct", 1, ((base, 9, true), "==", (k, height, valid)), "all", *r) | end!(true) } } } }`), 0, []string{"ok    direct"}},
	} {
		out := quintet(t, "rho", "test", c.file)
		for _, want := range c.want {
			if out.status != c.status || !strings.Contains(out.stdout, want) {
				t.Errorf("got %+v; want %q", out, want)
			}
		}
	}
	quintetFails(t, "has no tests", "rho", "test", file("hello.rho"))
}

func TestRhoRunSaysWhyItIsSilent(t *testing.T) {
	for text, want := range map[string]string{
		"@0!(1, 2) |\nfor (@x <- @0) { out!(x) }":                           "nothing was printed, and the run ended with messages (1) and receives (1) still waiting; the first receive is on line 3",
		"new find(`rho:registry:lookup`) in { find!(`rho:id:none`, *out) }": "nothing is registered under `rho:id:none`",
	} {
		if out := quintet(t, "rho", "run", rhoFile(t, text)); out.status != 0 || !strings.Contains(out.stderr, want) {
			t.Errorf("got %+v; want %q", out, want)
		}
	}
	if out := quintet(t, "rho", "run", rhoFile(t, "@0!(1) | out!(2)")); strings.Contains(out.stderr, "warning") {
		t.Errorf("got %+v", out)
	}
}
