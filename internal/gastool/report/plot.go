package report

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/internal/human"
)

// The drawing area, and within it the frame; the legend is to its right.
const (
	plotWidth, plotHeight    = 640, 360
	left, right, top, bottom = 62, 500, 40, 308
)

// Okabe and Ito's colours, which most kinds of colour blindness tell apart.
var palette = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444"}

type plotStyle int

const (
	lines   plotStyle = iota // on a logarithmic x
	scatter                  // logarithmic both ways, about a diagonal
	bars                     // one for each series
)

type point struct {
	series, label string
	x, y          float64
}

// plot is a chart that draws itself as SVG.
type plot struct {
	title, xName, yName string
	style               plotStyle
	logY                bool
	// A scatter's diagonal has y = slope·x, and its band spans these multiples.
	slope, below, above float64
	points              []point
}

// axis maps values from low to high onto coordinates from start to end.
type axis struct {
	low, high, start, end float64
	log                   bool
	ticks                 []float64
}

func (a axis) at(v float64) float64 {
	share := (v - a.low) / (a.high - a.low)
	if a.log {
		share = math.Log(max(v, a.low)/a.low) / math.Log(a.high/a.low)
	}
	return a.start + share*(a.end-a.start)
}

func logAxis(values []float64, start, end float64) axis {
	a := axis{low: max(slices.Min(values), 1) / 1.4, high: max(slices.Max(values), 1) * 1.4, start: start, end: end, log: true}
	steps := []float64{1}
	if a.high/a.low < 300 {
		steps = []float64{1, 2, 5}
	}
	for power := 1.0; power < a.high; power *= 10 {
		for _, step := range steps {
			if tick := power * step; a.low <= tick && tick <= a.high {
				a.ticks = append(a.ticks, tick)
			}
		}
	}
	return a
}

func linearAxis(values []float64, start, end float64) axis {
	most := max(slices.Max(values), 1)
	step := math.Pow(10, math.Floor(math.Log10(most/6)))
	for _, factor := range []float64{2, 2.5, 2} {
		if most/step > 6 {
			step *= factor
		}
	}
	a := axis{high: math.Ceil(most/step) * step, start: start, end: end}
	for tick := 0.0; tick < a.high+step/2; tick += step {
		a.ticks = append(a.ticks, tick)
	}
	return a
}

// short writes a number to three digits, with a metric prefix.
func short(v float64) string {
	prefixes := []string{"", "k", "M", "G", "T"}
	for v >= 999.5 && len(prefixes) > 1 {
		v, prefixes = v/1000, prefixes[1:]
	}
	return strconv.FormatFloat(v, 'g', 3, 64) + prefixes[0]
}

type canvas struct{ strings.Builder }

func (c *canvas) text(x, y float64, attributes, text string) {
	fmt.Fprintf(c, `<text x="%.1f" y="%.1f" %s>%s</text>`+"\n", x, y, attributes, html.EscapeString(text))
}

func (c *canvas) path(attributes string, xy ...float64) {
	fmt.Fprintf(c, `<path %s d="M`, attributes)
	for _, v := range xy {
		fmt.Fprintf(c, " %.1f", v)
	}
	c.WriteString(`"/>` + "\n")
}

func (c *canvas) dot(x, y float64, colour, hint string) {
	fmt.Fprintf(c, `<circle cx="%.1f" cy="%.1f" r="3.5" fill="%s" fill-opacity="0.8"><title>%s</title></circle>`+"\n", x, y, colour, html.EscapeString(hint))
}

const (
	centred  = `text-anchor="middle"`
	gridLine = `stroke="#e4e4e4" fill="none"`
)

func (p plot) axes() (x, y axis) {
	var xs, ys []float64
	for _, pt := range p.points {
		xs, ys = append(xs, pt.x), append(ys, pt.y)
	}
	x, y = logAxis(xs, left, right), linearAxis(ys, bottom, top)
	switch {
	case p.style == scatter:
		return x, logAxis(append(ys, x.low*p.slope, x.high*p.slope), bottom, top)
	case p.logY:
		y = logAxis(ys, bottom, top)
	}
	slices.Sort(xs)
	x.ticks = slices.Compact(xs)
	return x, y
}

// svg draws a plot that has points. All its text is escaped.
func (p plot) svg() string {
	c := new(canvas)
	fmt.Fprintf(c, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" role="img" aria-label="%s" font-family="sans-serif" font-size="12" fill="#222">`+"\n",
		plotWidth, plotHeight, html.EscapeString(p.title))
	c.path(`fill="#fff"`, 0, 0, plotWidth, 0, plotWidth, plotHeight, 0, plotHeight)
	c.text(left, 24, `font-size="15" font-weight="bold"`, p.title)
	c.text((left+right)/2, bottom+40, centred, p.xName)
	c.text(-(top+bottom)/2, 15, centred+` transform="rotate(-90)"`, p.yName)
	x, y := p.axes()
	for _, tick := range y.ticks {
		c.path(gridLine, left, y.at(tick), right, y.at(tick))
		c.text(left-6, y.at(tick)+4, `text-anchor="end"`, short(tick))
	}
	if p.style == bars {
		p.drawBars(c, y)
	} else {
		p.drawSeries(c, x, y)
	}
	c.path(`stroke="#666" fill="none"`, left, top, left, bottom, right, bottom)
	return c.String() + "</svg>\n"
}

func (p plot) drawBars(c *canvas, y axis) {
	slot := float64(right-left) / float64(len(p.points))
	for i, pt := range p.points {
		middle, height := left+slot*(float64(i)+0.5), y.at(pt.y)
		c.path(`fill="`+palette[0]+`"`, middle-slot/3, bottom, middle-slot/3, height, middle+slot/3, height, middle+slot/3, bottom)
		c.text(middle, height-5, centred, short(pt.y))
		c.text(middle, bottom+17, centred, pt.series)
	}
}

func (p plot) drawSeries(c *canvas, x, y axis) {
	for _, tick := range x.ticks {
		c.path(gridLine, x.at(tick), top, x.at(tick), bottom)
		label := short(tick)
		if p.style == lines {
			label = human.Number(uint64(tick))
		}
		c.text(x.at(tick), bottom+17, centred, label)
	}
	if p.style == scatter {
		p.drawBand(c, x, y)
	}
	var names []string
	for _, pt := range p.points {
		if !slices.Contains(names, pt.series) {
			names = append(names, pt.series)
		}
	}
	for i, name := range names {
		colour := palette[i%len(palette)]
		var xy []float64
		for _, pt := range p.points {
			if pt.series == name {
				xy = append(xy, x.at(pt.x), y.at(pt.y))
				c.dot(x.at(pt.x), y.at(pt.y), colour, fmt.Sprintf("%s: %s, %s", pt.label, human.Number(uint64(pt.x)), human.Number(uint64(pt.y))))
			}
		}
		if p.style == lines {
			c.path(`fill="none" stroke-width="1.5" stroke="`+colour+`"`, xy...)
		}
		c.dot(right+16, float64(top+8+20*i), colour, name)
		c.text(right+25, float64(top+12+20*i), "", name)
	}
}

// drawBand shades where a scatter's points should lie, cut off at the frame.
func (p plot) drawBand(c *canvas, x, y axis) {
	edge := func(slope float64) (x0, y0, x1, y1 float64) {
		from, to := max(x.low, y.low/slope), min(x.high, y.high/slope)
		return x.at(from), y.at(from * slope), x.at(to), y.at(to * slope)
	}
	ax, ay, bx, by := edge(p.slope * p.below)
	cx, cy, dx, dy := edge(p.slope * p.above)
	c.path(`fill="#009e73" fill-opacity="0.12"`, ax, ay, bx, by, bx, dy, dx, dy, cx, cy, cx, ay)
	ax, ay, bx, by = edge(p.slope)
	c.path(`stroke="#666" stroke-dasharray="4 3" fill="none"`, ax, ay, bx, by)
}
