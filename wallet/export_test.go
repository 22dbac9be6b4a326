package wallet

// IsPayout reports whether a contract paid the output.
func (o Output) IsPayout() bool { return o.payout }
