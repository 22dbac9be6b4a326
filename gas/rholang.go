package gas

// A cell is one node of a Rholang term, or 64 bytes of its text; a word is 8 bytes.
// Walking a term is priced for nodes that are not in the processor's cache.
var rholangRows = []row{
	{"rho.deploy", 3_000, 0, "", forTime},
	{"rho.parse", 800, 350, "byte", forTime},
	{"rho.compile", 170, 0, "", forTime},
	{"rho.step", 20, 0, "", forTime},
	{"rho.variables", 0, 3, "variable", forTime},
	{"rho.build", 100, 15, "element", forTime},
	{"rho.text", 20, 5, "word", forTime},
	{"rho.convert", 60, 6, "byte", forTime},
	{"rho.compare", 10, 40, "cell", forTime},
	{"rho.match", 25, 0, "", forTime},
	{"rho.search", 100, 8, "element", forTime},
	{"rho.method", 40, 0, "", forTime},
	{"rho.bigint", 600, 4, "word pair", forTime},
	{"rho.thread", 250, 0, "", forTime},
	{"rho.channel", 200, 0, "", forTime},
	{"rho.send", 350, 0, "", forTime},
	{"rho.receive", 350, 100, "channel", forTime},
	{"rho.encode", 20, 110, "cell", forTime},
	{"rho.decode", 100, 0, "", forTime},
	{"rho.print", 250, 5, "byte", forTime},
	{"rho.hash", 1_000, 6, "byte", forTime},
	{"rho.ed25519", 80_000, 3, "byte", forTime},
	{"rho.secp256k1", 300_000, 0, "", forTime},
	{"rho.arguments", 1_000, 1_500, "cell", forTime},
	{"rho.filter", 2_000, 200, "byte", forTime},
	{"rho.schema", 0, 10, "byte", forTime},
}
