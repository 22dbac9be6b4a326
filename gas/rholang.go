package gas

// A cell is one node of a Rholang term, or 64 bytes of its text.
var rholangRows = []row{
	{"rho.deploy", 3_000, 0, "", forTime},
	{"rho.parse", 2_000, 300, "byte", forTime},
	{"rho.compile", 150, 0, "", forTime},
	{"rho.step", 20, 0, "", forTime},
	{"rho.variables", 0, 4, "variable", forTime},
	{"rho.build", 100, 12, "element", forTime},
	{"rho.text", 20, 1, "byte", forTime},
	{"rho.convert", 60, 8, "byte", forTime},
	{"rho.compare", 12, 10, "cell", forTime},
	{"rho.match", 25, 0, "", forTime},
	{"rho.search", 100, 8, "element", forTime},
	{"rho.method", 40, 0, "", forTime},
	{"rho.bigint", 400, 10, "word pair", forTime},
	{"rho.thread", 150, 0, "", forTime},
	{"rho.channel", 150, 0, "", forTime},
	{"rho.send", 200, 0, "", forTime},
	{"rho.receive", 200, 100, "channel", forTime},
	{"rho.encode", 20, 40, "cell", forTime},
	{"rho.decode", 100, 0, "", forTime},
	{"rho.print", 60, 10, "byte", forTime},
	{"rho.hash", 1_000, 6, "byte", forTime},
	{"rho.ed25519", 80_000, 3, "byte", forTime},
	{"rho.secp256k1", 300_000, 0, "", forTime},
}
