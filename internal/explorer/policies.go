package explorer

import (
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/policy"
)

// The contract lists sets only by owner, so the event index finds them.
const policyDeploys = guard.Name + "_deploy.name EXISTS"

type policyName struct {
	Owner  contracts.Key
	Name   string
	Height int64 // of the first revision
}

// deployedSets returns the sets of one page of deploying transactions, newest
// first, and how many such transactions there are.
func (v *visit) deployedSets(page int) (sets []policyName, total int, err error) {
	// Transactions carry their sets whole, so a page of them may be too large for one answer.
	for _, rows := range []int{pageRows, pageRows / 10, 1} {
		sets = nil
		for first := (page - 1) * pageRows; first < page*pageRows; first += rows {
			var some []policyName
			some, total, err = v.searchSets(first/rows+1, rows)
			if sets = append(sets, some...); err != nil || first+rows >= total {
				break
			}
		}
		if err == nil || !strings.Contains(err.Error(), "lower per_page") {
			break
		}
	}
	return sets, total, err
}

func (v *visit) searchSets(page, rows int) (sets []policyName, total int, err error) {
	found, err := v.searchEvents(policyDeploys, page, rows)
	if err != nil {
		return nil, 0, err
	}
	for _, tx := range found.Txs {
		for _, e := range tx.TxResult.Events {
			if e.Type != guard.Name+"_deploy" {
				continue
			}
			set := policyName{Height: tx.Height}
			for _, a := range e.Attributes {
				switch a.Key {
				case "name":
					set.Name = a.Value
				case "owner":
					if set.Owner, err = contracts.ParseKey(a.Value); err != nil {
						return nil, 0, err
					}
				}
			}
			sets = append(sets, set)
		}
	}
	return sets, found.TotalCount, nil
}

func (v *visit) policies() (page, error) {
	sets, total, err := v.deployedSets(1) // a page past the end is refused
	p := v.paginate("page", total, pageRows)
	if err == nil && p.First > 1 {
		sets, _, err = v.deployedSets(p.First/pageRows + 1)
	}
	return page{Title: "Policies", Section: "policies", template: "policies", data: paged[policyName]{sets, p}}, err
}

func (v *visit) policy() (page, error) {
	owner, err := v.pathKey("owner")
	if err != nil {
		return page{}, err
	}
	deployed, err := v.node.PolicySet(v.ctx, owner, v.request.PathValue("name"))
	if err != nil {
		return page{}, err
	}
	set, err := policy.Load(deployed.Code)
	if err != nil {
		return page{}, err
	}
	view := struct {
		guard.Summary
		Reads    string
		Policies paged[policy.Policy]
		Code     *listing
	}{deployed.Summary, mention(deployed.Fields, len(deployed.Fields)), pageOf(v, "page", deployed.Policies), newListing(policy.Disassemble(set), nil)}
	return page{Title: "Policy set " + deployed.Name, Section: "policies", template: "policy", data: view}, nil
}
