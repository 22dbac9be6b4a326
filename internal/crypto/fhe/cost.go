package fhe

import "github.com/quintet-chain/quintet/gas"

var (
	priceKey         = gas.Named("filter.key")
	priceLoad        = gas.Named("filter.load")
	priceMultiply    = gas.Named("filter.multiply")
	priceRelinearize = gas.Named("filter.relinearize")
	priceTotal       = gas.Named("filter.total")
	priceExtract     = gas.Named("filter.extract")
)

// Work is an amount of one priced operation.
type Work struct {
	Op    gas.Op
	Units uint64
}

// Charge pays for work.
func Charge(meter *gas.Meter, work ...Work) error {
	for _, w := range work {
		if err := meter.Charge(w.Op, w.Units); err != nil {
			return err
		}
	}
	return nil
}

// work converts to the limbs of 2^14 residues that prices are quoted for.
func (p *Profile) work(op gas.Op, limbs, times int) Work {
	return Work{op, uint64(limbs) * uint64(times) * p.limbPercent / 100}
}

// KeyWork is what [Profile.NewEvaluator] does.
func (p *Profile) KeyWork() Work {
	return p.work(priceKey, len(p.moduli)+1, digits(len(p.moduli)))
}

// Work is what [Evaluator.Evaluate] does on that many rows.
func (c *Circuit) Work(p *Profile, rows int) []Work {
	var loaded, multiplied, transforms, totalled int
	for _, i := range c.needed {
		switch gate, limbs := &c.gates[i], c.limbs[i]; gate.Kind {
		case Load:
			loaded += limbs
		case Multiply:
			multiplied += len(gate.Products) * (limbs + 1)
			transforms += relinearizationTransforms(limbs + 1)
		case Total:
			totalled += limbs
		}
	}
	batches := p.Batches(rows)
	work := []Work{
		p.work(priceLoad, loaded, batches),
		p.work(priceMultiply, multiplied, batches),
		p.work(priceRelinearize, transforms, batches),
		p.work(priceTotal, totalled, batches),
		p.work(priceExtract, totalled, 1),
	}
	done := work[:0]
	for _, w := range work {
		if w.Units > 0 {
			done = append(done, w)
		}
	}
	return done
}

// relinearizationTransforms counts the NTTs that turn a product of so many
// limbs into a ciphertext of one fewer. Each digit is taken out of its own
// limbs and put into all the others and P; then both halves are rescaled.
func relinearizationTransforms(limbs int) int { return (digits(limbs) + 2) * (limbs + 1) }
