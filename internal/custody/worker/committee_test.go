package worker_test

import (
	"errors"
	"os"
	"slices"
	"sync"
	"testing"

	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/custody/worker"
	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/wallet/publish"
)

// vote passes a change with the first three operators.
func (n *network) vote(t *testing.T, change gov.Change) {
	t.Helper()
	ring, call := must(wallet.OpenKeyring(n.Home)), must(gov.Propose(change))
	for _, operator := range faucet.Operators(3) {
		call = gov.Vote(must(gov.ReturnedID(send(t, must(ring.Wallet(operator, "", n.client)), call).Returns[0])))
	}
}

// Node 2 swaps its custodian key for one that no committee has yet. So only three
// custodians of each committee ever run, and an answer needs every one of them.
func TestCommitteesChange(t *testing.T) {
	n := startNetwork(t, 4)
	table := filtervm.NewTable(schema[1:], members)
	prepare := func(options publish.Options) (*publish.Upload, error) {
		options.Genesis = must(os.ReadFile(testnet.GenesisFile(n.Home)))
		return publish.Prepare(within(t), n.alice, table, options)
	}
	sum := question{job: filtervm.Job{Op: filtervm.Sum}}
	for _, member := range members {
		sum.want += member
	}
	answeredBy := func(id uint64, custodians ...int) {
		t.Helper()
		jobs := n.open(t, n.alice, id, sum)
		n.expectAnswers(t, jobs, sum)
		if got := n.await(t, jobs[0], ended).Reported(0); !slices.Equal(got, custodians) {
			t.Errorf("dataset %d was answered by %v, not %v", id, got, custodians)
		}
	}
	first := must(must(prepare(publish.Options{Name: "first", K: k})).Run(within(t), nil))

	newcomer := worker.NewKey()
	check(t, errors.Join(n.StopNode(2), os.WriteFile(node.CustodianKeyFile(n.NodeHome(2)), must(newcomer.Encode()), 0o600), n.StartNode(within(t), 2)))
	leaver := must(n.client.Council(within(t))).Members[3]
	n.vote(t, gov.Change{RemoveMember: &leaver.Operator})
	answeredBy(first.ID, 0, 1, 3) // the last as a follower

	// A private dataset's noise, too, must be masked for the committee that gets the key.
	const cost = 200_000
	upload := must(prepare(publish.Options{Name: "second", Privacy: dataset.Privacy{Budget: cost, Delta: 1e6}}))
	if c := upload.Committee; c.Number != 1 || !c.Weakened() {
		t.Errorf("after the removal: %+v", c)
	}
	leaver.Custodian = new(must(newcomer.Public()))
	rejoin := sync.OnceFunc(func() { n.vote(t, gov.Change{AddMember: &leaver}) })
	second, err := upload.Run(within(t), func(_, _ int64) { rejoin() })
	check(t, err)
	if c := must(n.client.CommitteeOf(within(t), second.ID)); c.Number != 2 || second.Committee.Number != 2 {
		t.Errorf("after a change in mid-upload: %+v", c)
	}
	job := n.open(t, n.alice, second.ID, question{job: filtervm.Job{Version: 2, Op: filtervm.Count, Budget: cost}})[0]
	// Four margins are almost eight deviations, and a wrong mask is anywhere in 65,537.
	if r := must(n.client.JobResult(within(t), job, n.bob.Key(), nil)); r.Suppressed || max(r.Value.Int64()-rows, rows-r.Value.Int64()) > 4*r.Margins[0].Int64() {
		t.Errorf("a private count of %d rows: %+v", rows, r)
	}
	if got := n.await(t, job, ended).Reported(0); !slices.Equal(got, []int{0, 1, 3}) { // the last is the newcomer, on node 2
		t.Errorf("it was answered by %v", got)
	}

	redeal := must(prepare(publish.Options{Name: "first", Redeal: true}))
	result := must(redeal.Run(within(t), nil))
	if redeal.Transactions != 1 || result.Fee > redeal.Fee*12/10 || result.Fee < redeal.Fee*8/10 {
		t.Errorf("dealing again cost %d; the estimate was %d, in %d transactions", result.Fee, redeal.Fee, redeal.Transactions)
	}
	answeredBy(first.ID, 0, 1, 3)
	if _, err := prepare(publish.Options{Name: "first", Redeal: true}); !errors.Is(err, dataset.ErrAlreadyDealt) {
		t.Errorf("a second time: %v", err)
	}

	n.vote(t, gov.Change{RemoveMember: &leaver.Operator})
	if _, err := redeal.Run(within(t), nil); !errors.Is(err, dataset.ErrWrongCommittee) {
		t.Errorf("a deal that was prepared for f = 1 went to f = 0: %v", err)
	}
}
