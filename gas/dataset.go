package gas

var datasetRows = []row{
	{"dataset.decode", 300, 10, "byte", forTime},
	{"dataset.schema", 1_000, 20, "byte", forTime},
	// The rest is job gas. The first row only labels the sum of a job's filter.* prices.
	{"dataset.evaluate", 0, 0, "", forSpace},
	{"dataset.piece", 0, 100, "coefficient", forTime},
	{"dataset.share", 0, 8, "coefficient", forTime},
	{"dataset.report", 1_000_000, 80, "byte", forSpace},
}
