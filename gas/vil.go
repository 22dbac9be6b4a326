package gas

var vilRows = []row{}
