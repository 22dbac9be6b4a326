package gas

var filterRows = []row{
	// Block gas, for checking and planning a job.
	{"filter.check", 2_000, 80, "byte", forTime},
	{"filter.plan_bit", 1_000, 2_200, "bit", forTime},
	{"filter.plan_formula", 1_000, 250, "comparison", forTime},
	{"filter.plan_schedule", 1_000, 70, "gate", forTime},
	// Job gas, for evaluating it. A limb is 16,384 residues.
	{"filter.key", 0, 170_000, "limb", forTime},
	{"filter.load", 0, 90_000, "limb", forTime},
	{"filter.multiply", 0, 100_000, "limb", forTime},
	{"filter.relinearize", 0, 210_000, "transform", forTime},
	{"filter.total", 0, 50_000, "limb", forTime},
	{"filter.extract", 0, 150_000, "limb", forTime},
}
