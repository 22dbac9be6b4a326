package explorer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/txview"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm/asm"
)

type txView struct {
	*client.Receipt
	Failure           *client.Error
	Machine, Summary  string
	Time              time.Time
	Bytes, ProofBytes int64
	Multipliers       int
	Valid             string
	Privacy           privacy
	Funds             *fundsView
	Calls             []*callView
	Log               paged[txview.Entry]
	Events            paged[event]
	Program           *listing
	GasGroups         []*gasGroup
	GasFault          error // why there is no breakdown
}

func (v *visit) pathHash(name string) (client.Hash, error) {
	hash, err := client.ParseHash(v.request.PathValue(name))
	if err != nil {
		return hash, fmt.Errorf("%w: %w", errBadRequest, err)
	}
	return hash, nil
}

func (v *visit) transaction() (page, error) {
	hash, err := v.pathHash("hash")
	if err != nil {
		return page{}, err
	}
	var view txView
	if view.Receipt, view.GasFault = v.node.Trace(v.ctx, hash); view.GasFault != nil {
		// The state that it met may be pruned.
		if view.Receipt, err = v.node.Tx(v.ctx, hash); err != nil {
			return page{}, err
		}
	}
	header, err := v.header(view.Height)
	if err != nil {
		return page{}, err
	}
	p, err := v.run(view.Tx)
	if err != nil {
		return page{}, err
	}
	view.Failure, _ = errors.AsType[*client.Error](view.Err)
	view.Machine, view.Summary = p.summary()
	view.Time, view.Valid = header.Header.Time, "until "+unixClock(p.MaxTime)
	if p.MinTime > 0 {
		view.Valid = "from " + unixClock(p.MinTime) + " " + view.Valid
	}
	view.Bytes, view.ProofBytes, view.Multipliers = int64(len(view.Tx)), int64(len(p.parsed.Proof)), p.Multipliers
	entries := p.Entries()
	view.Privacy, view.Funds = p.privacy(entries, len(view.Payouts)), v.funds(p.Calls, view.Payouts)
	view.Calls = v.describeCalls(p.Calls, view.Receipt)
	view.Log, view.Events = pageOf(v, "log", entries), pageOf(v, "events", v.linkEvents(view.Receipt.Events))
	view.Program = newListing(asm.Disassemble(p.parsed.Program))
	view.GasGroups = slices.Concat(groupGas(view.Gas, false, view.GasUsed), groupGas(view.Gas, true, view.JobGasUsed))
	return page{Title: "Transaction " + short(view.Hash.String()), Section: "txs", template: "tx", data: view}, nil
}

// gasGroup is the gas of the operations whose names start alike.
type gasGroup struct {
	Name, Machine string
	Job           bool
	Gas, Whole    uint64 // Whole is all gas of its kind: the block's, or the job's
	Lines         []api.GasLine
}

// groupGas groups the lines of job gas or the others, dearest first.
func groupGas(lines []api.GasLine, job bool, whole uint64) (groups []*gasGroup) {
	byName := map[string]*gasGroup{}
	for _, line := range slices.SortedStableFunc(slices.Values(lines), func(a, b api.GasLine) int { return cmp.Compare(b.Gas, a.Gas) }) {
		if line.Job != job {
			continue
		}
		name, _, _ := strings.Cut(line.Op, ".")
		group := byName[name]
		if group == nil {
			group = &gasGroup{Name: name, Machine: machineOf(name), Job: job, Whole: whole}
			byName[name], groups = group, append(groups, group)
		}
		group.Gas, group.Lines = group.Gas+line.Gas, append(group.Lines, line)
	}
	slices.SortStableFunc(groups, func(a, b *gasGroup) int { return cmp.Compare(b.Gas, a.Gas) })
	return groups
}

type outputView struct {
	ID              ledger.ID
	Unspent         bool
	MadeBy, SpentBy string // hashes of transactions
}

func (v *visit) findOutput(id ledger.ID) (*outputView, error) {
	unspent, _, err := v.node.Unspent(v.ctx, []ledger.ID{id})
	if err != nil {
		return nil, err
	}
	view := &outputView{ID: id, Unspent: unspent[0]}
	for role, hash := range map[string]*string{"ledger.output": &view.MadeBy, "funds_payout.output": &view.MadeBy, "ledger.input": &view.SpentBy} {
		found, err := v.searchEvents(fmt.Sprintf("%s='%s'", role, id), 1, 1)
		if err != nil {
			return nil, err
		}
		for _, tx := range found.Txs {
			*hash = tx.Hash.String()
		}
	}
	if !view.Unspent && view.MadeBy == "" && view.SpentBy == "" {
		return nil, fmt.Errorf("%w: no output has the id %s", errNoPage, id)
	}
	return view, nil
}

func (v *visit) output() (page, error) {
	id, err := v.pathHash("id")
	if err != nil {
		return page{}, err
	}
	view, err := v.findOutput(ledger.ID(id))
	return page{Title: "Output " + short(ledger.ID(id).String()), Section: "txs", template: "output", data: view}, err
}
