package cli

import (
	"fmt"
	"strings"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/vil"
)

// savedDialect is the dialect that a file's slots were saved from.
type savedDialect struct {
	path    string
	dialect vil.Dialect
}

// chooseDialect follows the files, unless the user has chosen.
func (c *cli) chooseDialect(saved []savedDialect, dialect vil.Dialect, chosen bool) (vil.Dialect, error) {
	if !chosen && len(saved) > 0 {
		dialect = saved[0].dialect
	}
	for _, file := range saved {
		switch {
		case file.dialect == dialect:
		case chosen:
			c.warnf("%s was saved in the %s dialect, and results may differ in %s", file.path, file.dialect, dialect)
		default:
			return dialect, fmt.Errorf("%s was saved in the %s dialect, and %s in %s; choose one with --dialect", saved[0].path, dialect, file.path, file.dialect)
		}
	}
	if !chosen && dialect != vil.Spec {
		c.notef("running in the %s dialect, as %s says", dialect, saved[0].path)
	}
	return dialect, nil
}

// A run warns of this many joins, and names this many labels of each.
const maxSkipWarnings, maxSkippedShown = 20, 8

// warnOfSkips returns the [vil.Options.OnSkip] for one run of a program.
func (c *cli) warnOfSkips(name string) func(vil.Skip) {
	warned := 0
	return func(skip vil.Skip) {
		if warned++; warned > maxSkipWarnings {
			return
		}
		place := fmt.Sprintf("%s at offset %d", skip.Op, skip.Offset)
		if skip.Depth > 0 {
			place += " of a subroutine"
		} else if skip.Line > 0 {
			place = fmt.Sprintf("line %d: %s", skip.Line, place)
		}
		var shown []string
		for _, label := range skip.Labels[:min(len(skip.Labels), maxSkippedShown)] {
			shown = append(shown, label.String())
		}
		if more := len(skip.Labels) - len(shown); more > 0 {
			shown = append(shown, fmt.Sprintf("and %d more", more))
		}
		c.warnf("%s: %s skipped %s, which the labels of the vector on top lack; labels match exactly, case included", name, place, strings.Join(shown, ", "))
	}
}

// runsInOtherDialect tries a program that failed again, on fresh storage.
func runsInOtherDialect(program vil.Program, failed vil.Options, storage vil.Storage, gasLimit uint64) (vil.Dialect, bool) {
	other := vil.Stylus
	if failed.Dialect == other {
		other = vil.Spec
	}
	_, err := vil.Run(program, vil.Options{Dialect: other, Storage: storage, Args: failed.Args, Meter: gas.NewMeter(gasLimit)})
	return other, err == nil
}
