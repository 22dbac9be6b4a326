package explorer_test

import (
	"fmt"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/wallet/publish"
)

func paying(call contracts.Call, asset contracts.Asset, amount uint64) contracts.Call {
	call.Funds = []contracts.Amount{{Asset: asset, Amount: amount}}
	return call
}

func testFunds(s site) {
	expose := func(entry, program, arg string, returns ...string) contracts.Call {
		return vault.ExposeWith("pool", entry, must(vil.Assemble(program, nil)), vault.Signature{Args: vault.ParseParams(arg), Returns: vault.ParseParams(returns...)})
	}
	s.call(vault.Create("pool", vil.Spec), expose("join", "", "paid:coin", "mint:pool.share"), expose("leave", "LDD 0", "paid:pool.share", "pay:coin", "burn:pool.share"))
	s.shows("/vault/pool", "not frozen", "None has succeeded", "leave paid:pool.share pay:coin, burn:pool.share open to all")
	joined := s.call(vault.Freeze("pool"), paying(vault.Call("pool", "join"), contracts.Coin, 1200))
	tx := s.shows("/tx/"+joined.Hash.String(), "alice 1,200 coin vault", "alice 1,200 pool.share", "payee of 1 payout")
	s.shows("/output/"+joined.Payouts[0].Output.String(), "unspent", "Made by "+joined.Hash.String())
	if strings.Contains(tx.text(), "retires beside the fee") {
		s.Error("public funds are said to be hidden")
	}
	s.call(paying(vault.Call("pool", "leave"), vault.Account("pool").Asset("share"), 200))
	s.shows("/vault/pool", "can never change", "vault/pool 1,000 coin", "leave alice paid 200 coin, burnt 200 pool.share", "join alice minted 1,200 pool.share, took 1,200 coin")
	s.shows("/vault/pool/entry?name=join", "Returns mint:pool.share")
	failed, _ := s.alice.Send(s.Context(), wallet.Request{Gas: 20_000_000, Calls: []contracts.Call{paying(vault.Call("pool", "none"), contracts.Coin, 77)}})
	s.shows("/tx/"+failed.Hash.String(), "Its funds came back", "Funds out To Amount Output alice 77 coin")

	const keep = "new funds(`rho:funds:attached`), purse(`rho:funds:purse`), move(`rho:funds:move`), loop in { loop!(60) | contract loop(@n) = { " +
		`if (n > 0) new made in { purse!(*made) | for (@p <- made) { move!(*funds, p, "coin", 1, *made) | @"jars"!(p) | loop!(n - 1) } } } }`
	kept := s.call(paying(rho.Deploy(keep, [32]byte{}), contracts.Coin, 65))
	number := must(rho.DecodeOutput(kept.Returns[0])).Deploy
	deploy := s.shows(s.shows("/deploys", fmt.Sprintf("Deploy %d alice", number)).links("/deploy/")[0], "loop!(60)", "alice 65 coin rho", "alice 5 coin")
	if first, rest := deploy.links("/deploy/"), s.shows(deploy.links("/balances?")[0]).links("/deploy/"); len(first) != 50 || len(rest) != 10 {
		s.Errorf("the purses are listed as %d and %d", len(first), len(rest))
	}
	s.shows("/balances?contract=vault", "vault/pool 1,000 coin")

	table := filtervm.NewTable(filtervm.Schema{{Name: "n", Width: 1}}, []uint64{1, 0})
	upload := must(publish.Prepare(s.Context(), s.alice, table, publish.Options{Name: "sold", Terms: dataset.Terms{About: hostile, Price: 1500, Review: true}}))
	request := dataset.Request{Dataset: must(upload.Run(s.Context(), nil)).ID, SealingKey: s.alice.Key().Address().SealingKey(), Job: filtervm.Job{Op: filtervm.Count}}
	s.call(paying(must(request.Call()), contracts.Coin, 1500))
	s.shows("/balances", "dataset/job.1 1,500 coin")
	s.shows("/job/1", "1,500 coin in escrow")
	offered := s.shows("/dataset/sold", "1,500 coin a job", "Job 1 sold count alice 1,500 pending", hostile)
	s.call(dataset.Reject{Job: 1, Reason: hostile}.Call())
	if rejected := s.shows("/job/1", "1,500 coin refunded", hostile); strings.Contains(offered.body+rejected.body, "<img src=x") {
		s.Error("an owner's text became markup")
	}
}
