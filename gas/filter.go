package gas

var filterRows = []row{}
