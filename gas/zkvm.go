package gas

var zkvmRows = []row{
	{"zkvm.tx", 150_000, 1, "byte", forTime},
	{"zkvm.step", 80, 0, "", forTime},
	{"zkvm.move", 120, 10, "item", forTime},
	{"zkvm.point", 2_800, 0, "", forTime},
	{"zkvm.scalar", 200, 0, "", forTime},
	{"zkvm.expression", 200, 40, "term", forTime},
	{"zkvm.constrain", 400, 250, "term", forTime},
	{"zkvm.commit", 2_900, 0, "", forTime},
	{"zkvm.multiplier", 0, 2_100, "multiplier", forTime},
	{"zkvm.encrypt", 11_000, 0, "", forTime},
	{"zkvm.decrypt", 3_600, 0, "", forTime},
	{"zkvm.flavor", 13_500, 0, "", forTime},
	{"zkvm.input", 1_500, 10, "byte", forTime},
	{"zkvm.output", 4_000, 8, "byte", forTime},
	{"zkvm.log", 2_200, 3, "byte", forTime},
	{"zkvm.signtx", 3_400, 0, "", forTime},
	{"zkvm.call", 4_200, 3, "byte", forTime},
	{"zkvm.branch", 7_000, 0, "", forTime},
	{"zkvm.delegate", 6_200, 3, "byte", forTime},
}
