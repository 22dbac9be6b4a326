package governance

// VoteUse returns the bound on one operation of a proposal or a vote.
func VoteUse(op string) (count, units uint64) { return bound(voteUse, op) }

// ReportUse does the same for the transaction of a custodian's report.
func ReportUse(op string) (count, units uint64) {
	return bound(reportTxUse, op)
}

func bound(uses []use, op string) (count, units uint64) {
	for _, use := range uses {
		if use.op == op {
			count, units = count+use.count, units+use.units
		}
	}
	return count, units
}
