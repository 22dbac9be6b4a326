package gas

var rholangRows = []row{}
