package cli

// printFailure reports the error that ended a command.
func (c *cli) printFailure(err error) { c.notef("quintet: %v", err) }
