package gas

var zkvmRows = []row{
	{"zkvm.tx", 150_000, 1, "byte", forTime},
	{"zkvm.step", 80, 0, "", forTime},
	{"zkvm.move", 120, 12, "item", forTime},
	{"zkvm.point", 7_000, 0, "", forTime},
	{"zkvm.scalar", 200, 0, "", forTime},
	{"zkvm.expression", 200, 40, "term", forTime},
	{"zkvm.constrain", 400, 250, "term", forTime},
	{"zkvm.commit", 7_000, 0, "", forTime},
	{"zkvm.multiplier", 0, 4_500, "multiplier", forTime},
	{"zkvm.encrypt", 40_000, 0, "", forTime},
	{"zkvm.decrypt", 8_000, 0, "", forTime},
	{"zkvm.flavor", 20_000, 0, "", forTime},
	{"zkvm.input", 3_000, 16, "byte", forTime},
	{"zkvm.output", 3_000, 10, "byte", forTime},
	{"zkvm.log", 3_500, 4, "byte", forTime},
	{"zkvm.signtx", 8_000, 0, "", forTime},
	{"zkvm.call", 9_000, 4, "byte", forTime},
	{"zkvm.branch", 16_000, 0, "", forTime},
	{"zkvm.delegate", 16_000, 4, "byte", forTime},
}
