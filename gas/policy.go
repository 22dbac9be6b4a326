package gas

var policyRows = []row{}
