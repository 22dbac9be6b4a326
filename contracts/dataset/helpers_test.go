package dataset_test

import (
	"encoding/json"
	"errors"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
)

var (
	alice, bob, carol = hosttest.Key("alice"), hosttest.Key("bob"), hosttest.Key("carol")

	schema = filtervm.Schema{{Name: "age", Width: 2}, {Name: "sex", Kind: filtervm.Category, Width: 1, Categories: []string{"f", "m"}}}
	count  = filtervm.Job{Op: filtervm.Count}
	sum    = filtervm.Job{Op: filtervm.Sum}
)

type chain struct {
	*hosttest.Chain
	t testing.TB
}

func newChain(t testing.TB, params dataset.Params) chain {
	return chain{hosttest.NewWithGenesis(t, datasettest.Genesis(t, params), dataset.New(), guard.New()), t}
}

// withPeople returns a chain on which alice has published "people", with id 1.
func withPeople(t testing.TB, params dataset.Params, cooldown uint64) chain {
	c, d := newChain(t, params), datasettest.Describe("people", schema)
	d.CooldownSeconds = cooldown
	datasettest.Publish(t, c.Chain, alice, d)
	return c
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// expect runs a call that must end with want, which is nil for success.
func (c chain) expect(want error, caller contracts.Key, call contracts.Call) hosttest.Outcome {
	c.t.Helper()
	call.Caller = caller
	outcome, err := c.Calls(call)
	if !errors.Is(err, want) {
		c.t.Fatalf("%s: %v, want %v", call.Method, err, want)
	}
	return outcome
}

func openCall(buyer contracts.Key, job filtervm.Job) contracts.Call {
	return must(dataset.Open{Dataset: 1, Buyer: buyer, SealingKey: buyer, Job: job}.Call())
}

func (c chain) open(job filtervm.Job) uint64 {
	c.t.Helper()
	return must(dataset.ReturnedID(c.expect(nil, alice, openCall(bob, job)).Returns[0]))
}

func (c chain) reader() dataset.Reader {
	return func(key string) (value []byte, err error) {
		err = c.Read(dataset.Name, func(ctx *contracts.Context) (err error) { value, err = ctx.Get(key); return err })
		return value, err
	}
}

func (c chain) expectState(id uint64, want dataset.State) *dataset.Job {
	c.t.Helper()
	job := must(c.reader().Job(id))
	if job.State != want {
		c.t.Fatalf("job %d is %s (%s), want %s", id, job.State, job.Reason, want)
	}
	return job
}

func query[T any](c chain, method string, q dataset.Query) (answer T) {
	c.t.Helper()
	if err := json.Unmarshal(must(c.Query(dataset.Name, method, must(json.Marshal(q)))), &answer); err != nil {
		c.t.Fatal(err)
	}
	return answer
}
