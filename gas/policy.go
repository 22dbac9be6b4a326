package gas

var policyRows = []row{
	{"policy.load", 1_000, 24, "byte", forTime},
	{"policy.bind", 300, 250, "field", forTime},
	{"policy.eval", 1_200, 7, "step", forTime},
}
