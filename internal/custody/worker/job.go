package worker

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
)

// hopeless is a fault in what the chain holds, which no retry would mend.
type hopeless struct {
	failure record.Failure
	error
}

// unreadable is a fault of this node's own storage.
type unreadable struct{ error }

var errOtherCommittee = errors.New("the job is another committee's")

// session is one attempt at one job.
type session struct {
	*worker
	chainID string
	member  threshold.Member
	job     *dataset.Job
	data    *dataset.Dataset
	layout  record.Layout
	plan    *filtervm.Plan
	holder  *threshold.Holder
	profile *fhe.Profile
	begun   int // openings so far, which numbers the next
	// noise has a draw for each sample of each step, if the dataset is private.
	noise [][]threshold.Dealt
}

func (w *worker) attempt(ctx context.Context, id uint64) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	s := &session{worker: w}
	if err := w.Chain.Read(func(state *contracts.Context) error { return s.load(state, id) }); err != nil {
		return err
	}
	last := s.job.Steps() - 1
	if slices.Contains(s.job.Reported(last), s.member.Index) {
		return nil
	}
	verdict := record.Report{Job: id, Step: last}
	verdict.Sealed, err = s.answer(ctx)
	if fault, ok := errors.AsType[hopeless](err); ok {
		w.Log.Warn("cannot run a job", "job", id, "dataset", s.data.Name, "error", fault.error)
		verdict.Failure = fault.failure
	} else if err != nil {
		return err
	}
	return s.deliver(ctx, verdict, func(dataset.Reader, *dataset.Job) (bool, error) { return true, nil })
}

func (s *session) load(state *contracts.Context, id uint64) (err error) {
	r := dataset.Reader(state.Get)
	s.chainID = state.ChainID()
	if s.job, err = r.Job(id); err != nil {
		return err
	}
	committee, err := r.CommitteeOf(s.job.DatasetID)
	if err != nil {
		return err
	}
	s.member = threshold.Member{Committee: committee.SealingKeys(), Index: slices.Index(committee.Custodians, s.public), Secret: s.Key.Sealing}
	if s.member.Index < 0 {
		return errOtherCommittee
	}
	if s.data, err = r.DatasetByID(s.job.DatasetID); err != nil {
		return err
	}
	if s.layout, err = record.NewLayout(s.data.Profile, s.data.Rows, s.data.Schema); err != nil {
		return err
	}
	s.layout = s.layout.WithBudget(s.data.Privacy.Budget)
	s.plan, err = filtervm.NewPlan(s.job.Spec, s.data.Schema, filtervm.PlanOptions{Version: s.job.PlanVersion, K: s.data.K})
	return err
}

func (s *session) readPart(part int) (data []byte, err error) {
	err = s.Chain.Read(func(state *contracts.Context) (err error) {
		data, err = s.layout.ReadPart(state, s.data.ID, part)
		return err
	})
	if err != nil {
		return nil, unreadable{err}
	}
	return data, nil
}

func (s *session) receivePieces() (err error) {
	if s.profile, err = fhe.Named(s.data.Profile); err != nil {
		return err
	}
	var deal []byte
	binding := threshold.Binding{ChainID: s.chainID, Owner: s.data.Owner, Dataset: s.data.ID, Budget: s.data.Privacy.Budget}
	if err := s.read(func(r dataset.Reader) (err error) { deal, binding.Digest, err = record.Deal(r, s.data.ID); return err }); err != nil {
		return err
	}
	correction, err := s.readPart(record.CorrectionPart)
	if err != nil {
		return err
	}
	if s.holder, err = s.member.Receive(s.profile, binding, deal, correction); err != nil {
		return hopeless{record.BadDeal, err}
	}
	return nil
}

// answer returns the result sealed to the buyer, or nil if it is suppressed.
func (s *session) answer(ctx context.Context) ([]byte, error) {
	if err := s.receivePieces(); err != nil {
		return nil, err
	}
	if err := s.receiveNoise(); err != nil {
		return nil, err
	}
	opened := make([][]uint64, s.plan.Steps())
	groups := fhe.StepsOf(s.plan).Groups()
	var small []int // the groups of fewer than k rows
	for step := range opened {
		var openings []*threshold.Opening
		err := s.turns.take(ctx, s.job.ID, func(turn context.Context) (err error) {
			openings, err = s.evaluate(turn, opened[:step])
			return err
		})
		if err != nil {
			return nil, err
		}
		for _, opening := range openings {
			for _, group := range small {
				run := opening.Samples() / groups
				opening.Withhold(group*run, run)
			}
			counts, err := s.exchange(ctx, opening)
			if err != nil {
				return nil, err
			}
			if err := s.interpret(counts); err != nil {
				return nil, err
			}
			if opened[0] == nil {
				if small = below(s.data.K, counts); len(small) == groups {
					return nil, nil
				}
			}
			opened[step] = append(opened[step], counts...)
		}
	}
	outcomes, err := fhe.StepsOf(s.plan).Results(opened)
	if err != nil {
		return nil, err
	}
	for _, group := range small {
		outcomes[group] = fhe.Outcome{}
	}
	return s.seal(outcomes)
}

// interpret gives noisy counts their sign, and takes any: noise can make each of
// them. An exact count cannot exceed the rows.
func (s *session) interpret(counts []uint64) error {
	if s.data.Private() {
		for i, count := range counts {
			counts[i] = s.profile.Centered(count, s.data.Rows)
		}
	} else if slices.Max(counts) > uint64(s.data.Rows) {
		return hopeless{record.BadContent, errors.New("a count exceeds the number of rows")}
	}
	return nil
}

// below takes a count that noise has made negative for zero.
func below(k uint64, counts []uint64) (groups []int) {
	for group, count := range counts {
		if uint64(max(int64(count), 0)) < k {
			groups = append(groups, group)
		}
	}
	return groups
}

func (s *session) seal(outcomes []fhe.Outcome) (sealed []byte, err error) {
	if s.data.Private() {
		outcomes = threshold.WithMargins(outcomes)
	}
	if s.job.Spec.Version < 2 {
		sealed, err = threshold.SealAnswer(s.job.SealingKey, s.chainID, s.job.ID, s.member.Index, outcomes[0].Value)
	} else {
		sealed, err = threshold.SealOutcomes(s.job.SealingKey, s.chainID, s.job.ID, s.member.Index, outcomes)
	}
	if err != nil {
		return nil, hopeless{record.BadSealingKey, err}
	}
	return sealed, nil
}

// evaluate runs the plan's next step and computes this custodian's shares. The
// numbers of rows are an opening of their own, so the rest can wait for k.
func (s *session) evaluate(ctx context.Context, opened [][]uint64) (openings []*threshold.Opening, err error) {
	// The key is large, so a job does not keep it while it waits.
	key, err := s.readPart(record.EvaluationKeyPart)
	if err != nil {
		return nil, err
	}
	evaluator, err := s.profile.NewEvaluator(key)
	if err != nil {
		return nil, hopeless{record.BadContent, err}
	}
	circuit, err := fhe.StepsOf(s.plan).Circuit(opened)
	if err != nil {
		return nil, err
	}
	source := func(batch, column, bit int) ([]byte, error) {
		return s.readPart(s.layout.CiphertextPart(batch, column, bit))
	}
	samples, err := evaluator.Evaluate(ctx, circuit, s.data.Rows, source, fhe.Options{Workers: evaluationWorkers()})
	if _, local := errors.AsType[unreadable](err); local || ctx.Err() != nil {
		return nil, errors.Join(err, ctx.Err())
	} else if err != nil {
		return nil, hopeless{record.BadContent, err}
	}
	parts := [][]*fhe.Sample{samples}
	if groups := fhe.StepsOf(s.plan).Groups(); len(opened) == 0 && len(samples) > groups {
		parts = [][]*fhe.Sample{samples[:groups], samples[groups:]}
	}
	noise := s.noise[len(opened)]
	for _, part := range parts {
		taken := min(len(part), len(noise))
		openings, noise = append(openings, s.holder.Begin(s.job.ID, s.begun, part, noise[:taken]...)), noise[taken:]
		s.begun++
	}
	return openings, nil
}
