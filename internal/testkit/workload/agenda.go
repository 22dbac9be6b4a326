package workload

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/quintet-chain/quintet/client"
)

// longQueue is the number of running jobs at which the agenda adds no more.
const longQueue = 3

// Next commits the next transaction of an agenda that has every kind of work. It
// skips what the chain's protocol, or a dataset that is not published, rules out.
func (l *Load) Next(ctx context.Context, node *client.Client) error {
	if opened, err := l.openFunds(ctx, node); opened || err != nil {
		return err
	}
	var queue []uint64
	err := persist(ctx, func() (err error) {
		queue, err = node.DatasetReader(ctx).Queue()
		return err
	})
	if err != nil {
		return err
	}
	for agenda := l.agenda(len(queue) < longQueue); ; {
		item := agenda[l.turn%len(agenda)]
		if l.turn++; item.possible {
			return item.do(ctx, node)
		}
	}
}

type item struct {
	possible bool
	do       func(context.Context, *client.Client) error
}

func (l *Load) agenda(roomForJobs bool) []item {
	r := &l.Record
	steps := func(possible bool, kinds []func(*Load, *rand.Rand) move) (items []item) {
		for _, kind := range kinds {
			items = append(items, item{possible, func(ctx context.Context, node *client.Client) error { return l.step(ctx, node, kind) }})
		}
		return items
	}
	return slices.Concat(
		steps(true, moves),
		steps(r.Funds != nil, fundsMoves),
		slices.Repeat([]item{{r.Funds != nil, l.Vote}}, 3),
		slices.Repeat([]item{{r.Private != 0 && roomForJobs, l.Trade}}, 5),
		[]item{{r.Dataset != 0 && roomForJobs, l.OpenJob}},
		slices.Repeat([]item{{true, l.LargeStep}}, 3),
	)
}
