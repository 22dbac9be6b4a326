package demo

import "fmt"

// market follows questions, whose job is the first.
func market() []scene {
	request := fmt.Sprintf("job request staff --op count --round %d --max-price 500 --from bob", roundTo)
	opened := func(o output) string { return fmt.Sprint("requested job ", o.Job) }
	return []scene{{
		story:   "Alice now sells answers for 500 coin, and reviews each request.",
		command: "dataset terms staff --price 500 --review --from alice",
		tell:    func(o output) string { return "a job costs " + o.Price + " coin" },
		want:    []string{"500 coin"},
	}, {
		story:   "Bob asks twice, and his coin waits in escrow.",
		command: request, tell: opened, want: []string{"job 2"},
	}, {
		command: request, tell: opened, want: []string{"job 3"},
	}, {
		story:   "Alice declines the second request, so its price goes back.",
		command: "job reject 3 --from alice", tell: withPayouts, want: []string{"paid out 500 coin"},
	}, {
		story:   "She accepts the first, and is paid when the validators have answered.",
		command: "job accept 2 --from alice",
		tell:    func(o output) string { return fmt.Sprintf("job %d is %s", o.Job, o.State) },
		want:    []string{"running"},
	}, {
		command: "job result 2 --from bob",
		tell:    func(o output) string { return o.Result },
		want:    []string{fmt.Sprint((staffRows + roundTo/2) / roundTo * roundTo)},
	}}
}
