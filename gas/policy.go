package gas

var policyRows = []row{
	{"policy.load", 1_000, 12, "byte", forTime},
	{"policy.bind", 200, 100, "field", forTime},
	{"policy.eval", 600, 4, "step", forTime},
}
