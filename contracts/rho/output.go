package rho

import (
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/rholang"
)

// Output is what a deploy showed. Values are text, as stdout prints them.
type Output struct {
	Deploy   uint64   `json:"deploy"` // counts the chain's deploys from 1
	Stdout   []string `json:"stdout"`
	Stderr   []string `json:"stderr"`
	Returned []string `json:"returned"`       // the messages left on the deployId
	Events   uint64   `json:"communications"` // receives that fired
	Jobs     []uint64 `json:"jobs,omitempty"` // the ids of the jobs that it opened
}

// NewOutput returns the output of a run, on a chain or not. No list of lines is nil.
func NewOutput(result rholang.Result) Output {
	output := Output{
		Deploy: result.Deploy, Events: result.Events, Returned: []string{},
		Stdout: append([]string{}, result.Stdout...), Stderr: append([]string{}, result.Stderr...),
	}
	for _, message := range result.Returned {
		output.Returned = append(output.Returned, message.String())
	}
	return output
}

func (o *Output) lists() [3]*[]string { return [3]*[]string{&o.Stdout, &o.Stderr, &o.Returned} }

func (o *Output) encode() []byte {
	w := wire.Writer{version}
	w.Uint(o.Deploy)
	w.Uint(o.Events)
	for _, lines := range o.lists() {
		w.Uint(uint64(len(*lines)))
		for _, line := range *lines {
			w.Text(line)
		}
	}
	w.Uint(uint64(len(o.Jobs)))
	for _, job := range o.Jobs {
		w.Uint(job)
	}
	return w
}

// DecodeOutput reads what [Deploy] returned.
func DecodeOutput(returned []byte) (Output, error) {
	r, err := open(returned)
	if err != nil {
		return Output{}, err
	}
	o := Output{Deploy: r.Uint(), Events: r.Uint()}
	for _, lines := range o.lists() {
		*lines = make([]string, r.Count(1))
		for i := range *lines {
			(*lines)[i] = r.Text()
		}
	}
	for range r.Count(1) {
		o.Jobs = append(o.Jobs, r.Uint())
	}
	return o, finish(r)
}
