package governance

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/gov"
)

// CheckMembers refuses a list that CometBFT or the dataset contract would.
func CheckMembers(members []gov.Member) error {
	for i, member := range members {
		if err := checkNewcomer(members[:i], member); err != nil {
			return err
		}
	}
	return nil
}

var keyRoles = []string{"operator", "consensus", "sealing", "signing"}

func keysOf(member gov.Member) []contracts.Key {
	keys := []contracts.Key{member.Operator, member.ConsensusKey}
	if member.Custodian != nil {
		keys = append(keys, member.Custodian.SealingKey, member.Custodian.SigningKey)
	}
	return keys
}

func checkNewcomer(members []gov.Member, newcomer gov.Member) error {
	if len(members) >= gov.MaxMembers {
		return fmt.Errorf("%w: a chain has at most %d members", gov.ErrBadProposal, gov.MaxMembers)
	}
	if err := contracts.CheckName(newcomer.Name); err != nil {
		return badProposal("the member's name", err)
	}
	for i, key := range keysOf(newcomer) {
		if key == (contracts.Key{}) {
			return fmt.Errorf("%w: %s has no %s key", gov.ErrBadProposal, newcomer.Name, keyRoles[i])
		}
		for _, member := range members {
			if slices.Contains(keysOf(member), key) {
				return fmt.Errorf("%w: the %s key of %s already belongs to the member %s", gov.ErrBadProposal, keyRoles[i], newcomer.Name, member.Name)
			}
		}
	}
	if newcomer.Custodian != nil {
		if err := dataset.DefaultParams([]dataset.Custodian{*newcomer.Custodian}).Validate(); err != nil {
			return badProposal(newcomer.Name, err)
		}
	}
	return nil
}

// badProposal keeps the cause's words, and drops its result code.
func badProposal(what string, cause error) error {
	return fmt.Errorf("%w: %s: %s", gov.ErrBadProposal, what, cause.Error())
}

func memberIndex(members []gov.Member, operator contracts.Key) int {
	return slices.IndexFunc(members, func(member gov.Member) bool { return member.Operator == operator })
}

// hasAddress reports whether one of CometBFT's validator addresses is the member's.
func hasAddress(addresses [][]byte, member gov.Member) bool {
	hash := sha256.Sum256(member.ConsensusKey[:])
	return slices.ContainsFunc(addresses, func(address []byte) bool { return bytes.Equal(address, hash[:20]) })
}

func without(ctx *contracts.Context, members []gov.Member, change gov.Change) ([]gov.Member, error) {
	i := memberIndex(members, *change.RemoveMember)
	if i < 0 {
		return nil, fmt.Errorf("%w: no member has the operator %s", gov.ErrBadProposal, change.RemoveMember)
	}
	if len(members) == 1 {
		return nil, fmt.Errorf("%w: %s is its last validator", gov.ErrWouldHalt, members[i].Name)
	}
	rest := slices.Delete(slices.Clone(members), i, i+1)
	if change.StrandDatasets {
		return rest, nil
	}
	return rest, checkNoneStranded(ctx, members, rest)
}
