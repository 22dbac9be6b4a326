package explorer

import (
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

func deployedSets(txs []indexedTx) (sets []policyName) {
	for _, tx := range txs {
		for _, e := range tx.events {
			if e.Type == guard.Name+"_deploy" {
				sets = append(sets, policyName{keyAttribute(e, "owner"), attribute(e, "name"), tx.Height})
			}
		}
	}
	return sets
}

func (v *visit) policies() (page, error) {
	txs, err := v.searchPage(policyDeploys, "page", pageRows)
	return page{Title: "Policies", Section: "policies", template: "policies", data: paged[policyName]{deployedSets(txs.Items), txs.Pager}}, err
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
