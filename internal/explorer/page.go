package explorer

import (
	"embed"
	"errors"
	"fmt"
	"html/template"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/human"
	"github.com/quintet-chain/quintet/vil"
)

var (
	//go:embed templates
	templates embed.FS
	//go:embed static
	static embed.FS
)

// page is what a builder makes of a request.
type page struct {
	Title   string
	Section string // the tab that it belongs to
	Live    bool   // the browser keeps it current
	Query   string // in the search box

	template string
	data     any // the template's
	code     int // of the HTTP status; zero for 200
	redirect string

	StalledSince time.Time
}

func (e *explorer) parseTemplates() (*template.Template, error) {
	return template.New("").Funcs(template.FuncMap{
		"number": number, "size": size, "short": short, "clip": clip, "ago": ago, "clock": clock, "percent": percent,
		"keyName": e.names.of, "validatorName": e.validatorName,
	}).ParseFS(templates, "templates/*.html")
}

func (e *explorer) render(w http.ResponseWriter, p page) {
	frame := struct {
		page
		ChainID string
	}{p, e.ChainID}
	var html strings.Builder
	err := errors.Join(
		e.templates.ExecuteTemplate(&html, "top", frame),
		e.templates.ExecuteTemplate(&html, p.template, p.data),
		e.templates.ExecuteTemplate(&html, "bottom", frame))
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	if p.code != 0 {
		w.WriteHeader(p.code)
	}
	_, _ = io.WriteString(w, human.Printable(html.String())) // the browser may have left
}

var (
	errNoPage     = errors.New("there is no such page")
	errBadRequest = errors.New("bad request")
)

func isAbsent(err error) bool {
	for _, absent := range []error{
		errNoPage, client.ErrTxNotFound, contracts.ErrNotFound, contracts.ErrBadName,
		dataset.ErrDatasetNotFound, dataset.ErrJobNotFound, vil.ErrMissingSlot,
	} {
		if errors.Is(err, absent) {
			return true
		}
	}
	return false
}

// failurePage is live where waiting may help, as for a block that is yet to come.
func failurePage(err error) page {
	p := page{Title: "The chain cannot be read", Live: true, code: http.StatusServiceUnavailable, template: "failure"}
	switch {
	case isAbsent(err):
		p.Title, p.code = "Not found", http.StatusNotFound
	case errors.Is(err, errBadRequest):
		p.Title, p.code, p.Live = "That address is malformed", http.StatusBadRequest, false
	}
	p.data = struct{ Title, Message string }{p.Title, err.Error()}
	return p
}

func parseNumber(what, text string) (int64, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < 0 {
		return 0, fmt.Errorf("%w: the %s %.80q is not a whole number", errBadRequest, what, text)
	}
	return n, nil
}

// numberOr reads a parameter of the query.
func (v *visit) numberOr(name string, absent int64) (int64, error) {
	if text := v.request.FormValue(name); text != "" {
		return parseNumber("parameter "+name, text)
	}
	return absent, nil
}

// pager places one page in a list.
type pager struct {
	First, Last, Total int // counted from 1
	Previous, Next     string
	Further            string // leads on, if the list has more than Total
}

// paginate reads a page number from a parameter. One past the end means the last.
func (v *visit) paginate(parameter string, total, rows int) pager {
	pages := max((total+rows-1)/rows, 1)
	asked, _ := strconv.Atoi(v.request.FormValue(parameter)) // anything else means the first
	at := min(max(asked, 1), pages)
	link := func(to int) string {
		if to < 1 || to > pages {
			return ""
		}
		query := v.request.URL.Query()
		query.Set(parameter, strconv.Itoa(to))
		return "?" + query.Encode()
	}
	return pager{(at-1)*rows + 1, min(at*rows, total), total, link(at - 1), link(at + 1), ""}
}

type paged[T any] struct {
	Items []T
	Pager pager
}

func pageOf[T any](v *visit, parameter string, items []T) paged[T] {
	p := v.paginate(parameter, len(items), pageRows)
	return paged[T]{items[p.First-1 : p.Last], p}
}

func convert[From, To any](p paged[From], row func(From) To) paged[To] {
	converted := paged[To]{Pager: p.Pager}
	for _, item := range p.Items {
		converted.Items = append(converted.Items, row(item))
	}
	return converted
}
