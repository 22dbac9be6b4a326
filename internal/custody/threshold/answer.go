package threshold

import (
	"fmt"
	"math/big"
)

const answerBytes = 32

// AnswerSize is the length of every sealed answer, whatever its value.
const AnswerSize = answerBytes + sealOverhead

func answerInfo(chainID string, job uint64, custodian int) []byte {
	return label("answer", chainID, job, uint64(custodian))
}

// SealAnswer seals a custodian's answer to the buyer's public key.
func SealAnswer(buyer [32]byte, chainID string, job uint64, custodian int, answer *big.Int) ([]byte, error) {
	if answer.BitLen() > 8*answerBytes {
		return nil, fmt.Errorf("the answer has more than %d bits", 8*answerBytes)
	}
	return seal(buyer, answerInfo(chainID, job, custodian), answer.FillBytes(make([]byte, answerBytes)))
}

// Unsealer opens an HPKE message with the buyer's secret.
type Unsealer func(info, sealed []byte) ([]byte, error)

// AcceptAnswer returns the value that more custodians give than may lie, or
// nil. It takes one entry for each custodian, nil where there is no answer.
func AcceptAnswer(open Unsealer, chainID string, job uint64, sealed [][]byte) *big.Int {
	votes := map[string]int{}
	for custodian, message := range sealed {
		if len(message) != AnswerSize {
			continue
		}
		plain, err := open(answerInfo(chainID, job, custodian), message)
		if err != nil {
			continue
		}
		if votes[string(plain)]++; votes[string(plain)] > Faults(len(sealed)) {
			return new(big.Int).SetBytes(plain)
		}
	}
	return nil
}
