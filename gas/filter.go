package gas

var filterRows = []row{
	// Block gas, for checking and planning a job.
	{"filter.check", 2_000, 70, "byte", forTime},
	{"filter.plan_bit", 1_000, 1_600, "bit", forTime},
	{"filter.plan_formula", 500, 80, "comparison", forTime},
	{"filter.plan_schedule", 1_000, 50, "gate", forTime},
	// Job gas, for evaluating it. A limb is 16,384 residues.
	{"filter.key", 0, 220_000, "limb", forTime},
	{"filter.load", 0, 80_000, "limb", forTime},
	{"filter.multiply", 0, 85_000, "limb", forTime},
	{"filter.relinearize", 0, 200_000, "transform", forTime},
	{"filter.total", 0, 40_000, "limb", forTime},
	{"filter.extract", 0, 170_000, "limb", forTime},
}
