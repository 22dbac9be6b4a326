package explorer

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/input/jobspec"
)

func (v *visit) datasets() (page, error) {
	datasets, err := v.someDatasets("page")
	return page{Title: "Datasets", Section: "datasets", Live: true, template: "datasets", data: datasets.page(v)}, err
}

type columnView struct {
	filtervm.Column
	Detail, Notes string
}

func (v *visit) dataset() (page, error) {
	d, err := v.node.Dataset(v.ctx, v.request.PathValue("name"))
	if err != nil {
		return page{}, err
	}
	columns := make([]columnView, len(d.Schema))
	for i, column := range d.Schema {
		columns[i] = columnView{Column: column, Detail: mention(column.Categories, len(column.Categories))}
		if column.Kind == filtervm.Decimal || column.Kind == filtervm.SignedDecimal {
			columns[i].Detail = count(column.Decimals, "place")
		}
		columns[i].Notes = strings.Join(jobspec.Notes(column), ", ")
	}
	view := struct {
		*dataset.Dataset
		Cooldown time.Duration
		Columns  paged[columnView]
		Pending  []*dataset.Job
		Newer    uint64
		Budget   *dataset.Budget
	}{Dataset: d, Cooldown: time.Duration(d.CooldownSeconds) * time.Second, Columns: pageOf(v, "page", columns)}
	if view.Budget, err = v.node.Budget(v.ctx, d); err != nil {
		return page{}, err
	}
	view.Pending, view.Newer, err = v.pendingJobs(d.Name)
	return page{Title: "Dataset " + d.Name, Section: "datasets", Live: d.Status == dataset.Uploading || d.Review || d.Private(), template: "dataset", data: view}, err
}

// pendingJobs also returns the last one's id, if there are newer ones.
func (v *visit) pendingJobs(name string) (jobs []*dataset.Job, last uint64, err error) {
	after, err := v.numberOr("after", 0)
	if err != nil {
		return nil, 0, err
	}
	ids, _, err := v.node.PendingJobs(v.ctx, name, uint64(after))
	if err != nil {
		return nil, 0, err
	}
	if len(ids) > blockRows {
		ids, last = ids[:blockRows], ids[blockRows-1]
	}
	jobs = make([]*dataset.Job, len(ids))
	for i, id := range ids {
		if jobs[i], err = v.node.Job(v.ctx, id); err != nil {
			return nil, 0, err
		}
	}
	return jobs, last, nil
}

func (v *visit) jobs() (page, error) {
	before, err := v.numberOr("before", 0)
	if err != nil {
		return page{}, err
	}
	var view struct {
		Jobs  []*dataset.Job
		Older uint64
	}
	view.Jobs, err = v.node.Jobs(v.ctx, uint64(before), blockRows)
	if n := len(view.Jobs); n > 0 && view.Jobs[n-1].ID > 1 {
		view.Older = view.Jobs[n-1].ID
	}
	return page{Title: "Jobs", Section: "jobs", Live: true, template: "jobs", data: view}, err
}

// round is one step of a job.
type round struct {
	Number   int
	Done     bool
	Reported []int
}

func (v *visit) job() (page, error) {
	id, err := parseNumber("job", v.request.PathValue("id"))
	if err != nil {
		return page{}, err
	}
	job, err := v.node.Job(v.ctx, uint64(id))
	if err != nil {
		return page{}, err
	}
	d, err := v.node.DatasetReader(v.ctx).DatasetByID(job.DatasetID)
	if err != nil {
		return page{}, err
	}
	view := struct {
		*dataset.Job
		Due      string
		Question []fact
		Rounds   paged[round]
		Filter   *listing
	}{Job: job, Due: unixClock(job.Deadline), Filter: newListing(filtervm.Disassemble(job.Spec.Filter))}
	if view.Question, err = question(job.Spec, d.Schema); err != nil {
		return page{}, err
	}
	rounds := make([]round, job.Steps())
	for step := range rounds {
		rounds[step] = round{step + 1, step < job.Step(), job.Reported(step)}
	}
	view.Rounds = pageOf(v, "page", rounds)
	return page{Title: fmt.Sprint("Job ", id), Section: "jobs", Live: !job.State.Final(), template: "job", data: view}, nil
}

func question(spec filtervm.Job, schema filtervm.Schema) ([]fact, error) {
	where, err := filtervm.Decompile(spec.Filter, schema)
	if err != nil {
		return nil, err
	}
	facts := []fact{{Label: "Operation", Text: spec.Op.String()}}
	add := func(set bool, label, text string) {
		if set {
			facts = append(facts, fact{Label: label, Text: text})
		}
	}
	var weights []string
	for field, column := range schema {
		add(spec.Op.HasField() && field == spec.Field, "Column", column.Name)
		if field < len(spec.Weights) && spec.Weights[field] != 0 {
			weights = append(weights, fmt.Sprintf("%d × %s", spec.Weights[field], column.Name))
		}
	}
	add(len(weights) > 0, "Weights", mention(weights, len(weights)))
	add(true, "Where", cmp.Or(where, "every row"))
	for _, setting := range jobspec.Describe(spec, schema) {
		add(true, setting.Label, setting.Text)
	}
	return facts, nil
}
