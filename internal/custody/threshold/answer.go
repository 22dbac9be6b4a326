package threshold

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

const answerBytes = 32

var errLongAnswer = fmt.Errorf("the answer has more than %d bits", 8*answerBytes)

// AnswerSize is the length of every sealed answer, whatever its value.
const AnswerSize = answerBytes + sealOverhead

func answerInfo(chainID string, job uint64, custodian int) []byte {
	return label("answer", chainID, job, uint64(custodian))
}

// SealAnswer seals a custodian's answer to the buyer's public key.
func SealAnswer(buyer [32]byte, chainID string, job uint64, custodian int, answer *big.Int) ([]byte, error) {
	if answer.BitLen() > 8*answerBytes {
		return nil, errLongAnswer
	}
	return seal(buyer, answerInfo(chainID, job, custodian), answer.FillBytes(make([]byte, answerBytes)))
}

// Unsealer opens an HPKE message with the buyer's secret.
type Unsealer func(info, sealed []byte) ([]byte, error)

// AcceptAnswer returns the value that more custodians give than may lie, or
// nil. It takes one entry for each custodian, nil where there is no answer.
func AcceptAnswer(open Unsealer, chainID string, job uint64, sealed [][]byte) *big.Int {
	plain := accept(open, chainID, job, AnswerSize, sealed)
	if plain == nil {
		return nil
	}
	return new(big.Int).SetBytes(plain)
}

func accept(open Unsealer, chainID string, job uint64, size int, sealed [][]byte) []byte {
	votes := map[string]int{}
	for custodian, message := range sealed {
		if len(message) != size {
			continue
		}
		plain, err := open(answerInfo(chainID, job, custodian), message)
		if err != nil {
			continue
		}
		if votes[string(plain)]++; votes[string(plain)] > Faults(len(sealed)) {
			return plain
		}
	}
	return nil
}

// The answer to a job of version 2 has, for each group, a byte of these flags
// and then the value's magnitude.
const (
	negative = 1 << iota
	empty
	withheld

	outcomeBytes = 1 + answerBytes
)

// OutcomesSize is the length of every sealed answer for so many groups.
func OutcomesSize(groups int) int { return groups*outcomeBytes + sealOverhead }

// WithMargins lists the outcomes of a private job as they are sealed: after them
// come their margins, in the same form.
func WithMargins(outcomes []fhe.Outcome) []fhe.Outcome {
	listed := slices.Clone(outcomes)
	for _, outcome := range outcomes {
		listed = append(listed, fhe.Outcome{Value: outcome.Margin})
	}
	return listed
}

// JoinMargins is the inverse of [WithMargins].
func JoinMargins(listed []fhe.Outcome) []fhe.Outcome {
	outcomes := listed[:len(listed)/2]
	for i := range outcomes {
		outcomes[i].Margin = listed[len(outcomes)+i].Value
	}
	return outcomes
}

// SealOutcomes is [SealAnswer] for a job of version 2.
func SealOutcomes(buyer [32]byte, chainID string, job uint64, custodian int, outcomes []fhe.Outcome) ([]byte, error) {
	plain := make([]byte, len(outcomes)*outcomeBytes)
	for i, outcome := range outcomes {
		entry := plain[i*outcomeBytes:][:outcomeBytes]
		if outcome.Value == nil {
			entry[0] = withheld
			continue
		}
		if outcome.Value.BitLen() > 8*answerBytes {
			return nil, errLongAnswer
		}
		if outcome.Value.FillBytes(entry[1:]); outcome.Value.Sign() < 0 {
			entry[0] |= negative
		}
		if outcome.Empty {
			entry[0] |= empty
		}
	}
	return seal(buyer, answerInfo(chainID, job, custodian), plain)
}

// AcceptOutcomes is [AcceptAnswer] for a job of version 2.
func AcceptOutcomes(open Unsealer, chainID string, job uint64, groups int, sealed [][]byte) []fhe.Outcome {
	return decodeOutcomes(accept(open, chainID, job, OutcomesSize(groups), sealed))
}

func decodeOutcomes(plain []byte) (outcomes []fhe.Outcome) {
	for ; len(plain) >= outcomeBytes; plain = plain[outcomeBytes:] {
		outcome := fhe.Outcome{Value: new(big.Int).SetBytes(plain[1:outcomeBytes]), Empty: plain[0]&empty != 0}
		if plain[0]&withheld != 0 {
			outcome = fhe.Outcome{}
		} else if plain[0]&negative != 0 {
			outcome.Value.Neg(outcome.Value)
		}
		outcomes = append(outcomes, outcome)
	}
	return outcomes
}
