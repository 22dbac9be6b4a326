package gas

var datasetRows = []row{
	{"dataset.decode", 300, 12, "byte", forTime},
	{"dataset.schema", 1_000, 20, "byte", forTime},
	// The rest is job gas.
	{"dataset.piece", 0, 100, "coefficient", forTime},
	{"dataset.share", 0, 8, "coefficient", forTime},
	{"dataset.report", 1_000_000, 80, "byte", forSpace},
}
