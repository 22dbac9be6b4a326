package report

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/internal/gastool/snapshot"
	"github.com/quintet-chain/quintet/internal/human"
)

// Sweep is one named step of a script, at each point at which it ran.
type Sweep struct {
	File   string             `json:"file"`
	Step   string             `json:"step"`
	Points []snapshot.Measure `json:"points"`
}

// Sweeps groups the measures of a file that belong to sweeps.
func Sweeps(file string, measures []snapshot.Measure) (all []Sweep) {
	places := map[string]int{}
	for _, m := range measures {
		if len(m.Point) == 0 {
			continue
		}
		key := m.Step + ":" + strings.Join(variablesOf(m), " ")
		if _, known := places[key]; !known {
			places[key], all = len(all), append(all, Sweep{File: file, Step: m.Step})
		}
		all[places[key]].Points = append(all[places[key]].Points, m)
	}
	return all
}

func variablesOf(m snapshot.Measure) (names []string) {
	for _, s := range m.Point {
		names = append(names, s.Variable)
	}
	return names
}

// valuesOf leaves out the variable at an index.
func valuesOf(m snapshot.Measure, except int) (values []string) {
	for i, s := range m.Point {
		if i != except {
			values = append(values, s.Value)
		}
	}
	return values
}

// figure picks what the sweep is compared by.
func (s Sweep) figure() (name string, of func(snapshot.Measure) uint64) {
	switch first := s.Points[0]; {
	case first.JobGas > 0:
		return "job gas", func(m snapshot.Measure) uint64 { return m.JobGas }
	case first.CallGas > 0:
		return "call gas", func(m snapshot.Measure) uint64 { return m.CallGas }
	}
	return "gas", func(m snapshot.Measure) uint64 { return m.Gas }
}

// axes returns the first variable whose values are all sizes, or -1, and the one
// whose values are compared: the last that is not that one, if there is any.
func (s Sweep) axes() (size, compared int) {
	size, compared = -1, len(s.Points[0].Point)-1
	for i := compared; i >= 0; i-- {
		if !slices.ContainsFunc(s.Points, func(m snapshot.Measure) bool { return sizeOf(m.Point[i]) == 0 }) {
			size = i
		}
	}
	if size == compared && size > 0 {
		compared--
	}
	return size, compared
}

func sizeOf(s snapshot.Setting) uint64 {
	size, _ := strconv.ParseUint(s.Value, 10, 53) // zero if it is no number
	return size
}

// WriteTable writes rows with tabs between their cells. Each point is compared
// with the one that has the first value of the compared variable.
func (s Sweep) WriteTable(w io.Writer) {
	name, figure := s.figure()
	_, compared := s.axes()
	heads := append(variablesOf(s.Points[0]), "GAS")
	if name != "gas" {
		heads = append(heads, strings.ToUpper(name))
	}
	fmt.Fprintf(w, "%s\tCHANGE\n", strings.Join(heads, "\t"))
	bases := map[string]uint64{}
	for _, m := range s.Points {
		cells := append(valuesOf(m, -1), human.Number(m.Gas))
		if name != "gas" {
			cells = append(cells, human.Number(figure(m)))
		}
		group, change := fmt.Sprintf("%q", valuesOf(m, compared)), ""
		if base := bases[group]; base == 0 {
			bases[group] = figure(m)
		} else {
			change = fmt.Sprintf("%+.1f%% ", 100*(float64(figure(m))/float64(base)-1))
		}
		fmt.Fprintf(w, "%s\t%s\n", strings.Join(cells, "\t"), cmp.Or(strings.TrimSpace(change+m.Outcome), "-"))
	}
}

func (s Sweep) plot() plot {
	name, figure := s.figure()
	size, _ := s.axes()
	p := plot{title: s.Step, xName: strings.Join(variablesOf(s.Points[0]), ", "), yName: name, style: bars}
	for _, m := range s.Points {
		pt := point{series: cmp.Or(strings.Join(valuesOf(m, size), " "), name), label: m.Name, y: float64(figure(m))}
		if size >= 0 {
			p.style, p.xName, pt.x = lines, m.Point[size].Variable, float64(sizeOf(m.Point[size]))
		}
		p.points = append(p.points, pt)
	}
	slices.SortStableFunc(p.points, func(a, b point) int { return cmp.Compare(a.x, b.x) })
	return p
}

// WriteSweeps writes sweeps.csv, sweeps.json and a plot of each sweep in a
// directory, and returns their paths.
func WriteSweeps(dir string, sweeps []Sweep) (paths []string, err error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	write := func(name string, data []byte, failure error) {
		paths = append(paths, filepath.Join(dir, name))
		err = errors.Join(err, failure, os.WriteFile(filepath.Join(dir, name), data, 0o644))
	}
	var table bytes.Buffer
	failure := csv.NewWriter(&table).WriteAll(sweepRows(sweeps))
	write("sweeps.csv", table.Bytes(), failure)
	data, failure := json.MarshalIndent(struct {
		Version int     `json:"version"`
		Sweeps  []Sweep `json:"sweeps"`
	}{Version, sweeps}, "", "  ")
	write("sweeps.json", append(data, '\n'), failure)
	for i, s := range sweeps {
		write(fmt.Sprintf("sweep-%d.svg", i+1), []byte(s.plot().svg()), nil)
	}
	return paths, err
}

// sweepRows has a column for each variable of any sweep.
func sweepRows(sweeps []Sweep) [][]string {
	heads, columns := []string{"file", "step", "name", "gas", "call_gas", "job_gas", "outcome"}, map[string]int{}
	for _, s := range sweeps {
		for _, variable := range variablesOf(s.Points[0]) {
			if columns[variable] == 0 {
				columns[variable], heads = len(heads), append(heads, asText(variable))
			}
		}
	}
	rows := [][]string{heads}
	for _, s := range sweeps {
		for _, m := range s.Points {
			row := make([]string, len(heads))
			copy(row, []string{asText(s.File), asText(s.Step), asText(m.Name), fmt.Sprint(m.Gas), fmt.Sprint(m.CallGas), fmt.Sprint(m.JobGas), m.Outcome})
			for _, setting := range m.Point {
				if row[columns[setting.Variable]] = asText(setting.Value); fmt.Sprint(sizeOf(setting)) == setting.Value {
					row[columns[setting.Variable]] = setting.Value
				}
			}
			rows = append(rows, row)
		}
	}
	return rows
}
