package explorer

import (
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/txview"
	"github.com/quintet-chain/quintet/zkvm"
)

// privacy is what an onlooker learns from a transaction, and what she does not.
type privacy struct{ Reveals, Hides []string }

// census counts the parts of a log that bear on privacy.
type census struct {
	values, clearItems, data, retired, bridged int
	issued                                     []string
}

func (p *program) census(entries []txview.Entry) (c census) {
	for i, entry := range p.Log {
		switch e := entry.(type) {
		case *zkvm.Output:
			for _, item := range e.Items {
				if _, ok := item.(zkvm.Value); ok {
					c.values++
				} else {
					c.clearItems++
				}
			}
		case *zkvm.Issue:
			c.issued = append(c.issued, short(e.Flavor.String()))
		case *zkvm.Retire:
			if !entries[i].Stated {
				c.retired++
			}
		case *zkvm.Import, *zkvm.Export:
			c.bridged++
		case *zkvm.Data:
			if entries[i].Kind == "data" {
				c.data++
			}
		}
	}
	return c
}

// sentences collects those whose condition holds.
type sentences []string

func (s *sentences) add(holds bool, sentence string) {
	if holds {
		*s = append(*s, sentence)
	}
}

func (p *program) privacy(entries []txview.Entry, payouts int) privacy {
	c, inputs, outputs := p.census(entries), len(p.Effects.Inputs), len(p.Effects.Outputs)
	var reveals, hides sentences
	reveals.add(inputs > 0, "The "+count(inputs, "output")+" that it spends, and the predicate of each")
	reveals.add(outputs > 0, "That it makes "+count(outputs, "output"))
	if fee := p.Effects.Fee; fee != nil {
		reveals.add(true, fmt.Sprintf("Its fee of %s coin", number(fee.Amount)))
	}
	reveals.add(len(c.issued) > 0, "The asset that it issues: "+mention(c.issued, len(c.issued)))
	reveals.add(c.bridged > 0, "The amount and asset of each import and export")
	reveals.add(c.clearItems > 0, count(c.clearItems, "item")+" that its outputs store in the clear")
	reveals.add(c.data > 0, count(c.data, "item")+" of data in its log")
	reveals.add(len(p.Calls) > 0, count(len(p.Calls), "call")+", with caller, arguments and result")
	reveals.add(len(p.Calls) > 0 && inputs > 0, "That a caller signed along with the owner of those inputs")
	reveals.add(slices.ContainsFunc(p.Calls, func(call contracts.Call) bool { return len(call.Funds) > 0 }), "The amount and asset of the funds that its calls carry")
	reveals.add(payouts > 0, "The amount, asset and payee of "+count(payouts, "payout"))
	reveals.add(true, "Its program, its time bounds and the keys that sign it")

	hides.add(c.values > 0, "The amount and asset of "+count(c.values, "new value"))
	hides.add(outputs > 0, "Who may spend each new output, until it is spent")
	hides.add(outputs > 1, "Which output is change, and which input funds which")
	hides.add(inputs > 0, "What its inputs held")
	hides.add(len(c.issued) > 0, "How much it issues")
	hides.add(c.retired > 0, "What it retires beside the fee")
	hides.add(p.callsDataset("upload"), "The dataset's cells, which are encrypted")
	hides.add(p.callsDataset("seal") || p.callsDataset("redeal"), "The dataset's key, which is dealt in sealed pieces")
	hides.add(p.callsDataset("open") || p.callsDataset("request"), "The job's answer, which only its buyer can open")
	hides.add(p.callsDataset("report"), "The custodian's shares or answer, which are sealed")
	return privacy{reveals, hides}
}

func (p *program) callsDataset(method string) bool {
	for _, call := range p.Calls {
		if call.Contract == dataset.Name && call.Method == method {
			return true
		}
	}
	return false
}
