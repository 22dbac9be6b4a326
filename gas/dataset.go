package gas

var datasetRows = []row{}
