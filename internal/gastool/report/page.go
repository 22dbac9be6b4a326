package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"slices"

	"github.com/quintet-chain/quintet/internal/gastool/bench"
	"github.com/quintet-chain/quintet/internal/human"
)

//go:embed page.html
var pageText string

func parsePage() (*template.Template, error) {
	return template.New("page").Funcs(template.FuncMap{
		"grouped": human.Number,
		"ns":      human.Number,
	}).Parse(pageText)
}

type section struct {
	Title, Text string
	Plots       []template.HTML
	Operations  []bench.Operation
	Workloads   []Workload
}

func (s *section) draw(plots ...plot) {
	for _, p := range plots {
		if len(p.points) > 0 {
			s.Plots = append(s.Plots, template.HTML(p.svg()))
		}
	}
}

func (r *Report) writePage(w io.Writer) error {
	page, err := parsePage()
	if err != nil {
		return err
	}
	operations := section{Title: "Operations", Operations: r.Operations, Text: fmt.Sprintf(
		"Each point is an operation's slowest case for its gas. The dashed line is the median, %.2f ns a gas, and the band runs from a quarter of it to twice it. "+
			"Proofs and FHE are priced for the portable path, and may lie below the band on another. "+
			"The slowest is %s at %.2f times the median, and the fastest %s at %.2f.",
		r.Median, r.Slowest.Name, r.Slowest.Ratio, r.Fastest.Name, r.Fastest.Ratio)}
	operations.draw(r.operationsPlot())
	sections := slices.DeleteFunc(append([]section{operations}, r.vmSections()...), func(s section) bool { return len(s.Plots) == 0 })
	return page.Execute(w, struct {
		*Report
		Sections []section
	}{r, sections})
}

func (r *Report) operationsPlot() plot {
	p := plot{
		title: "Gas against time, by operation", xName: "gas", yName: "nanoseconds on one core",
		style: scatter, slope: r.Median, below: bench.MinRatio, above: bench.MaxRatio,
	}
	for _, op := range r.Operations {
		series := op.VM
		if series == "dataset" {
			series = "filter"
		} else if !slices.Contains(VMs, series) {
			series = "tx, ledger, store"
		}
		p.points = append(p.points, point{series, op.Name, float64(op.Gas), float64(op.NS)})
	}
	return p
}

// sweep plots one measure of the workloads that vary the same thing.
func (r *Report) sweep(title, sweep, yName string, measure func(Workload) uint64) plot {
	p := plot{title: title, xName: sweep, yName: yName, logY: sweep == byConditions || sweep == byRounds}
	if sweep == byOperation {
		p.style = bars
	}
	for _, w := range r.Workloads {
		if w.Sweep == sweep {
			p.points = append(p.points, point{w.Series, w.Series, float64(w.Size), float64(measure(w))})
		}
	}
	return p
}

func (r *Report) predictionPlot() plot {
	p := plot{
		title: fmt.Sprintf("Predicted against measured on the %s path: mean error %.1f%%", r.FilterPath, 100*r.FilterError),
		xName: "job gas for the evaluation", yName: "nanoseconds on one core", style: scatter, slope: r.FilterRate, below: 0.85, above: 1.15,
	}
	names := map[string]string{byRows: "rows", byWidth: "width", byOperation: "operation", byComparisons: "comparisons"}
	for _, w := range r.Workloads {
		if w.NS > 0 {
			p.points = append(p.points, point{"by " + names[w.Sweep], w.Series, float64(w.VMGas), float64(w.NS)})
		}
	}
	return p
}

func (r *Report) vmSections() (sections []section) {
	add := func(vm, title, text string, plots ...plot) {
		s := section{Title: title, Text: text, Workloads: slices.DeleteFunc(slices.Clone(r.Workloads), func(w Workload) bool { return w.VM != vm })}
		s.draw(plots...)
		sections = append(sections, s)
	}
	total := func(w Workload) uint64 { return w.Gas }
	own := func(w Workload) uint64 { return w.VMGas }
	job := func(w Workload) uint64 { return w.JobGas }
	add("zkvm", "ZkVM", "A confidential payment of an asset. The fee adds one input and one output of coin. The proof is padded to a power of two, so gas rises in steps.",
		r.sweep("Payments by inputs and outputs", byOutputs, "gas of the transaction", total))
	add("vil", "VIL", "One buy order of the index fund example. Most of the transaction's gas pays for storing the market's vectors.",
		r.sweep("Buy orders by market and index size", byMarket, "gas of the transaction", total),
		r.sweep("The VM's part of it", byMarket, "gas of VIL instructions", own))
	add("filter", "Filter VM", "Jobs on encrypted columns: 16,384 rows, 8 bits and one comparison, except where the plot varies that; the sweep of rows has 4 bits. "+
		"Each job was priced by the chain and then evaluated here on one core. The band is 15% either way.",
		r.sweep("Jobs by rows", byRows, "job gas", job), r.sweep("Jobs by column width", byWidth, "job gas", job),
		r.sweep("Jobs by operation", byOperation, "job gas", job), r.sweep("Jobs by filter complexity", byComparisons, "job gas", job),
		r.predictionPlot())
	add("policy", "Policies", "One call of a guarded entry point, where every condition holds and so is tested.",
		r.sweep("Policies by size and kind", byConditions, "gas to load and evaluate the policy", own))
	add("rho", "Rholang", "A deploy that repeats one kind of work in a loop.",
		r.sweep("Deploys by kind of work", byRounds, "gas of the transaction", total),
		r.sweep("The VM's part of it", byRounds, "gas to compile and run", own))
	return sections
}
