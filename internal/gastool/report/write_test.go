package report

import (
	"encoding/csv"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/internal/gastool/snapshot"
)

func TestUserTextStaysTextInCSV(t *testing.T) {
	for name, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)", "＝1": "'＝1", "007": "'007", "1/2": "'1/2",
		"a;=1+1": "a;'=1+1", `café, "b"`: `café, "b"`,
	} {
		var out strings.Builder
		if err := (&Report{Scenarios: snapshot.Snapshot{name: {Gas: 7}}}).writeCSV(&out); err != nil {
			t.Fatal(err)
		}
		rows, err := csv.NewReader(strings.NewReader(out.String())).ReadAll()
		if err != nil || rows[1][2] != want || rows[1][5] != "7" {
			t.Errorf("%q: got %q, %v", name, rows, err)
		}
	}
}

func TestUserTextStaysTextInThePage(t *testing.T) {
	const markup = `<script>"&`
	r := &Report{
		ChainID: markup, Scenarios: snapshot.Snapshot{markup: {Gas: 1234567}},
		Workloads: []Workload{{VM: "zkvm", Sweep: byOutputs, Series: markup, Size: 1, Gas: 5}},
	}
	var out strings.Builder
	if err := r.writePage(&out); err != nil {
		t.Fatal(err)
	}
	if page := out.String(); strings.Contains(page, "<script") || !strings.Contains(page, "1,234,567") || strings.Count(page, "<svg") != 1 {
		t.Errorf("got %s", page)
	}
}

func TestPlotsAreWellFormedOnAnyPoints(t *testing.T) {
	for _, points := range [][]point{{{"a", "<", 0, 0}}, {{"a", "", 5, 5}, {"a", "", 5, 5}}, {{"a", "", 1, 1e15}, {"&", "", 1e12, 1}}} {
		for _, style := range []plotStyle{lines, scatter, bars} {
			svg := plot{title: `"`, style: style, slope: 1, below: 0.5, above: 2, points: points}.svg()
			var err error
			for decoder := xml.NewDecoder(strings.NewReader(svg)); err == nil; {
				_, err = decoder.Token()
			}
			if !errors.Is(err, io.EOF) || strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
				t.Errorf("style %d on %v: %v\n%s", style, points, err, svg)
			}
		}
	}
}

func TestAxesHaveRoundTicks(t *testing.T) {
	if got := linearAxis([]float64{3, 2300}, 0, 1).ticks; !slices.Equal(got, []float64{0, 500, 1000, 1500, 2000, 2500}) {
		t.Errorf("linear: %v", got)
	}
	if a := logAxis([]float64{10, 1e5}, 0, 100); !slices.Equal(a.ticks, []float64{10, 100, 1e3, 1e4, 1e5}) || short(a.at(1000)) != "50" {
		t.Errorf("logarithmic: %v, with the middle at %v", a.ticks, a.at(1000))
	}
}
