package dataset

import (
	"fmt"
	"math/big"

	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
)

// Answer is a job's result for one of its groups, or for all its rows.
type Answer struct {
	Value *big.Int // nil for a group of fewer than k rows
	Empty bool     // no row counted; a job of version 1 never says so
	// Margin is how far noise may have moved a private job's value, at 95%.
	Margin *big.Int
}

func (j *Job) answerSize() int {
	if j.results == 0 {
		return threshold.AnswerSize
	}
	return threshold.OutcomesSize(j.sealedOutcomes())
}

// sealedOutcomes counts the margins of a private job too.
func (j *Job) sealedOutcomes() int {
	if j.Spec.Budget != 0 {
		return 2 * j.results
	}
	return j.results
}

// Answers returns what enough custodians have sealed to the buyer for it to be
// right, or nil: one answer, or one for each of the job's groups. The function
// opens an HPKE message with her secret.
func (r Reader) Answers(chainID string, j *Job, open func(info, sealed []byte) ([]byte, error)) (answers []Answer, err error) {
	sealed := make([][]byte, j.custodians)
	for custodian := range sealed {
		if !j.answered.has(custodian) {
			continue
		}
		if sealed[custodian], err = record.Sealed(r, j.ID, len(j.exchanges), custodian); err != nil {
			return nil, err
		}
	}
	if j.results > 0 {
		outcomes := threshold.AcceptOutcomes(open, chainID, j.ID, j.sealedOutcomes(), sealed)
		if j.Spec.Budget != 0 {
			outcomes = threshold.JoinMargins(outcomes)
		}
		for _, outcome := range outcomes {
			answers = append(answers, Answer(outcome))
		}
	} else if value := threshold.AcceptAnswer(open, chainID, j.ID, sealed); value != nil {
		answers = []Answer{{Value: value}}
	}
	return answers, nil
}

// Answer is [Reader.Answers] for the value of a job without groups.
func (r Reader) Answer(chainID string, j *Job, open func(info, sealed []byte) ([]byte, error)) (*big.Int, error) {
	if j.Spec.Grouped {
		return nil, fmt.Errorf("job %d has an answer for each of its groups", j.ID)
	}
	answers, err := r.Answers(chainID, j, open)
	if len(answers) == 0 {
		return nil, err
	}
	return answers[0].Value, nil
}
