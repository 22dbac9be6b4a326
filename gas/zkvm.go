package gas

var zkvmRows = []row{}
