package dataset

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/bits"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/internal/wire"
)

// State is where a job is in its life.
type State string

// The states. All but the first two are final.
const (
	Pending    State = "pending" // waiting for the owner's review
	Running    State = "running"
	Answered   State = "answered"
	Suppressed State = "suppressed" // the filter kept fewer than k rows
	Expired    State = "expired"
	Cancelled  State = "cancelled"
	Rejected   State = "rejected"
)

// Final reports whether a job in this state has ended.
func (s State) Final() bool { return s != Pending && s != Running }

// Earns reports whether a job that ends so pays its price to the dataset's owner.
// Every other ending refunds it.
func (s State) Earns() bool { return s == Answered || s == Suppressed }

// Job is a question to a dataset. All of it is public.
type Job struct {
	ID          uint64        `json:"job"`
	DatasetID   uint64        `json:"dataset_id"`
	Dataset     string        `json:"dataset"`
	Buyer       contracts.Key `json:"buyer"`
	SealingKey  contracts.Key `json:"sealing_key"`
	Spec        filtervm.Job  `json:"-"`
	PlanVersion int           `json:"plan_version"`
	Gas         uint64        `json:"job_gas"`
	Opened      int64         `json:"opened_height"`
	Ended       int64         `json:"ended_height,omitempty"`
	Deadline    uint64        `json:"deadline"` // unix seconds
	State       State         `json:"state"`
	Reason      string        `json:"reason,omitempty"` // why it ended without an answer
	// Price comes with a client's or a query's job. A [Reader] reads it apart.
	Price uint64 `json:"price,string"`

	custodians int
	results    int // in the answer to a job of version 2; otherwise 0
	// exchanges has the steps in which custodians send each other shares. The
	// step after them is the last, in which each gives its verdict.
	exchanges                    []exchange
	answered, suppressed, failed members
	// causes has a bit for each failure reported, so a liar cannot hide the true one.
	causes uint64
}

type exchange struct {
	samples int
	sent    members
}

// members is a set of custodians.
type members uint64

func (m members) has(custodian int) bool { return m>>custodian&1 == 1 }
func (m members) count() int             { return bits.OnesCount64(uint64(m)) }

// quorum is the number of reports among which the honest ones outnumber the rest.
func (j *Job) quorum() int { return 2*threshold.Faults(j.custodians) + 1 }

// Steps returns the number of rounds of reports that an answer takes.
func (j *Job) Steps() int { return len(j.exchanges) + 1 }

// Step returns how many of them are done.
func (j *Job) Step() int {
	if j.State == Answered || j.State == Suppressed {
		return j.Steps()
	}
	for step, e := range j.exchanges {
		if e.sent.count() < j.quorum() {
			return step
		}
	}
	return len(j.exchanges)
}

// Reported lists the custodians whose report for a step is on the chain.
func (j *Job) Reported(step int) []int {
	custodians := []int{}
	for custodian := range j.custodians {
		if j.senders(step).has(custodian) {
			custodians = append(custodians, custodian)
		}
	}
	return custodians
}

func (j *Job) senders(step int) members {
	if step < len(j.exchanges) {
		return j.exchanges[step].sent
	}
	return j.answered | j.suppressed | j.failed
}

// failureReason says why the custodians gave up.
func (j *Job) failureReason() string {
	var causes []string
	for cause := range record.Failure(bits.Len64(j.causes)) {
		if j.causes>>cause&1 == 1 {
			causes = append(causes, cause.String())
		}
	}
	return fmt.Sprintf("%d of %d custodians cannot run it: %s", j.failed.count(), j.custodians, strings.Join(causes, "; or "))
}

// MarshalJSON adds the job's progress and parameters to its tagged fields.
func (j *Job) MarshalJSON() ([]byte, error) {
	type tagged Job
	spec, err := j.Spec.MarshalBinary()
	if err != nil {
		return nil, err
	}
	return json.Marshal(struct {
		*tagged
		Op    filtervm.Aggregate `json:"op"`
		Spec  string             `json:"spec"`
		Step  int                `json:"step"`
		Steps int                `json:"steps"`
	}{(*tagged)(j), j.Spec.Op, "0x" + hex.EncodeToString(spec), j.Step(), j.Steps()})
}

func (s state) saveJob(j *Job) error {
	spec, err := j.encodeSpec()
	if err != nil {
		return err
	}
	w := record.New(j.DatasetID, uint64(j.PlanVersion), j.Gas, uint64(j.Opened), uint64(j.Ended), j.Deadline,
		uint64(j.custodians), uint64(j.answered), uint64(j.suppressed), uint64(j.failed), j.causes, uint64(len(j.exchanges)))
	for _, e := range j.exchanges {
		w.Uint(uint64(e.samples))
		w.Uint(uint64(e.sent))
	}
	for _, text := range []string{j.Dataset, string(j.State), j.Reason} {
		w.Text(text)
	}
	w.Fixed(j.Buyer[:])
	w.Fixed(j.SealingKey[:])
	w.Fixed(spec)
	return s.ctx.Set(jobKey(j.ID), w)
}

func (j *Job) decode(r *wire.Reader) (spec []byte) {
	j.DatasetID, j.PlanVersion, j.Gas = r.Uint(), int(r.Uint()), r.Uint()
	j.Opened, j.Ended, j.Deadline = int64(r.Uint()), int64(r.Uint()), r.Uint()
	j.custodians = int(min(r.Uint(), MaxCustodians))
	j.answered, j.suppressed, j.failed, j.causes = members(r.Uint()), members(r.Uint()), members(r.Uint()), r.Uint()
	j.exchanges = make([]exchange, r.Count(2))
	for i := range j.exchanges {
		j.exchanges[i] = exchange{int(r.Uint()), members(r.Uint())}
	}
	j.Dataset, j.State, j.Reason = r.Text(), State(r.Text()), r.Text()
	j.Buyer, j.SealingKey = r.Array32(), r.Array32()
	return r.Rest()
}
