package governance

// VoteUse returns the bound on one operation of a proposal or a vote.
func VoteUse(op string) (count, units uint64) {
	for _, use := range voteUse {
		if use.op == op {
			return use.count, use.units
		}
	}
	return 0, 0
}
