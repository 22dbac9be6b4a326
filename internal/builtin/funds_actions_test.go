package builtin_test

import (
	"fmt"
	"math"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/vil"
)

// action is a call, beside what the model makes of it.
type action struct {
	kind    string
	call    contracts.Call
	effect  effect
	reaches []string // the contracts that run
	// wants is the asset that the call is best sent.
	wants contracts.Asset
	// rholang spells the call for a deploy, up to its payment. It may be empty.
	rholang string
}

func escrow(job int) string { return fmt.Sprint("dataset/job.", job+1) }

func (w *world) vaultAction() action {
	a := action{reaches: []string{vault.Name}}
	args, spelt := []vil.Value(nil), ""
	switch w.random.IntN(3) {
	case 0:
		a.kind, a.effect = "join", func(m *model, in, _ string) bool {
			n := m.held[position{in, coin}]
			return m.move(in, pool, coin, n) && m.mint(in, share, n)
		}
	case 1:
		a.kind, a.wants, a.effect = "leave", share, func(m *model, in, _ string) bool {
			n := m.held[position{in, share}]
			return m.burn(in, share, n) && m.move(pool, in, coin, n)
		}
	default:
		n := w.amount()
		args, spelt = []vil.Value{vil.ScalarValue(vil.NewAmount(n))}, fmt.Sprint(n)
		a.kind, a.effect = "drain", func(m *model, in, _ string) bool { return m.move(pool, in, coin, n) }
	}
	a.call, a.rholang = vault.Call("pool", a.kind, args...), fmt.Sprintf(`call!(*me, "pool", %q, [%s], `, a.kind, spelt)
	return a
}

func (w *world) request(buyer contracts.Key) action {
	call, now := must(dataset.Request{Dataset: w.dataset, SealingKey: buyer, Job: filtervm.Job{Op: filtervm.Count}}.Call()), w.Time
	return action{
		kind: "request", call: call, reaches: []string{dataset.Name}, rholang: `request!(*me, "data", {"op": "count"}, `,
		effect: func(m *model, in, payer string) bool {
			m.jobs = append(m.jobs, modelJob{buyer: buyer, payer: payer, price: m.price, since: now, state: "pending"})
			return m.move(in, escrow(len(m.jobs)-1), coin, m.price)
		},
	}
}

// decision is about one of the latest jobs, and mostly by whom it should be.
func (w *world) decision() action {
	job, now := len(w.model.jobs)-1-w.random.IntN(4), w.Time
	if job < 0 || w.random.IntN(12) == 0 {
		price := w.amount() / 2
		call := dataset.Offer{Dataset: "data", Terms: dataset.Terms{Price: price, Review: true}}.Call()
		call.Caller = owner
		return action{kind: "offer", call: call, effect: func(m *model, _, _ string) bool { m.price = price; return true }}
	}
	id, a := uint64(job+1), action{reaches: []string{dataset.Name}}
	entitled, from, to, earns := owner, "pending", "ended", false
	switch choice := w.random.IntN(4); {
	case w.model.jobs[job].state == "running":
		report := []record.Report{{Sealed: make([]byte, threshold.AnswerSize)}, {}, {Failure: record.BadSealingKey}}[choice%3]
		report.Job, entitled, from, to, earns = id, datasettest.Custodian(0), "running", "reported", report.Failure == 0
		a.call = report.Call()
	case choice == 0:
		a.call = dataset.Reject{Job: id}.Call()
	case choice == 1:
		a.call, entitled = dataset.Cancel{Job: id}.Call(), w.model.jobs[job].buyer
	default:
		a.call, to = dataset.Accept{Job: id}.Call(), "running"
	}
	if a.kind, a.call.Caller = a.call.Method, entitled; w.random.IntN(8) == 0 {
		a.call.Caller = pick(w, keys)
	}
	a.effect = func(m *model, _, _ string) bool {
		j := &m.jobs[job]
		if a.call.Caller != entitled || j.state != from || to == "running" && now > j.since+dataset.ReviewSeconds {
			return false
		}
		j.state, j.earns = to, earns
		return to != "ended" || m.move(escrow(job), j.payer, coin, j.price)
	}
	return a
}

// primitive is a move, payment, mint or burn, spelt for both the bank and Rholang.
type primitive struct {
	op       string
	from, to string
	key      contracts.Key
	amount   contracts.Amount
}

// primitive draws from a contract's own accounts; "" is the attached funds.
func (w *world) primitive(accounts []string) primitive {
	all := append([]string{""}, accounts...)
	p := primitive{pick(w, []string{"move", "move", "pay", "mint", "burn"}), pick(w, all), pick(w, all), pick(w, keys), contracts.Amount{Asset: w.asset(), Amount: w.amount() / 4}}
	if p.op == "mint" || p.op == "burn" {
		p.from, p.to = accounts[0], accounts[0]
	} else if p.op == "move" && w.random.IntN(2) == 0 {
		p.from = ""
	}
	if p.op == "mint" && w.random.IntN(10) == 0 {
		p.amount.Amount = math.MaxUint64 // overflows, as some exist from the start
	}
	return p
}

func holder(contract, account, in string) string {
	if account == "" {
		return in
	}
	return contract + "/" + account
}

func (p primitive) effect(contract string, own contracts.Asset) effect {
	return func(m *model, in, _ string) bool {
		from, to := holder(contract, p.from, in), holder(contract, p.to, in)
		switch p.op {
		case "mint":
			return m.mint(to, own, p.amount.Amount)
		case "burn":
			return m.held[position{to, own}] >= p.amount.Amount && m.burn(to, own, p.amount.Amount)
		case "pay":
			to = wallet(p.key)
		}
		return m.move(from, to, p.amount.Asset, p.amount.Amount)
	}
}

// callee is an action for a contract to take, and the funds to send with it.
func (w *world) callee(caller contracts.Key, depth int) (action, contracts.Amount) {
	var a action
	switch choice := w.random.IntN(4); {
	case choice == 0 && depth == 0:
		a = w.deploy(caller, depth+1)
	case choice == 1:
		a = w.request(caller)
	default:
		a = w.vaultAction()
	}
	return a, contracts.Amount{Asset: a.wants, Amount: 1 + w.amount()/2}
}

func sequence(effects []effect) effect {
	return func(m *model, in, payer string) bool {
		for _, e := range effects {
			if !e(m, in, payer) {
				return false
			}
		}
		return true
	}
}

// bankAction stands for a contract of a user's, which may go on after a failure.
func (w *world) bankAction(caller contracts.Key) action {
	a, accounts := action{kind: "bank", reaches: []string{string(bank)}}, []string{"a", "b"}
	var steps []hosttest.Step
	var effects []effect
	for range 1 + w.random.IntN(3) {
		p := w.primitive(accounts)
		step, e := hosttest.Step{Op: p.op, From: p.from, To: p.to, Key: p.key, Name: "gold", Amount: p.amount}, p.effect(string(bank), gold)
		if w.random.IntN(2) == 0 {
			callee, funds := w.callee(caller, 0)
			callee.call.Funds, a.reaches = []contracts.Amount{funds}, append(a.reaches, callee.reaches...)
			step = hosttest.Step{Op: "call", From: p.from, Call: &callee.call}
			e = func(m *model, in, payer string) bool {
				return m.nested(holder(string(bank), p.from, in), in, payer, funds, callee.effect)
			}
		}
		// Carrying on would hide from the model that gas ran out.
		if step.Try = !w.short && w.random.IntN(2) == 0; step.Try {
			attempt := e
			e = func(m *model, in, payer string) bool {
				if trial := m.clone(); attempt(&trial, in, payer) {
					*m = trial
				}
				return true
			}
		}
		steps, effects = append(steps, step), append(effects, e)
	}
	a.call, a.effect = bank.Do(steps...), sequence(effects)
	return a
}

const channels = "new me(`rho:rchain:deployerId`), funds(`rho:funds:attached`), purse(`rho:funds:purse`), move(`rho:funds:move`), pay(`rho:funds:pay`)," +
	" mint(`rho:funds:mint`), burn(`rho:funds:burn`), call(`rho:vault:call`), request(`rho:job:request`), abort(`rho:execution:abort`) in "

// deploy takes its steps in order, and aborts on a refusal.
func (w *world) deploy(caller contracts.Key, depth int) action {
	a, text := action{kind: "deploy", reaches: []string{rho.Name}}, "Nil"
	names := map[string]string{"": "*funds", w.purses[0]: "first", w.purses[1]: "second"}
	var effects []effect
	for range 1 + w.random.IntN(2) {
		p := w.primitive(w.purses)
		e, amount := p.effect(rho.Name, w.token), fmt.Sprintf("BigInt(%d)", p.amount.Amount)
		send := fmt.Sprintf(`%s!(%s, "token", %s, `, p.op, names[p.from], amount)
		switch {
		case w.random.IntN(2) == 0:
			callee, funds := w.callee(caller, depth+1)
			send, a.reaches = fmt.Sprintf("%s%s, {%q: %d}, ", callee.rholang, names[p.from], funds.Asset, funds.Amount), append(a.reaches, callee.reaches...)
			e = func(m *model, in, payer string) bool {
				return m.nested(holder(rho.Name, p.from, in), in, payer, funds, callee.effect)
			}
		case p.op == "move":
			send = fmt.Sprintf("move!(%s, %s, %q, %s, ", names[p.from], names[p.to], p.amount.Asset, amount)
		case p.op == "pay":
			send = fmt.Sprintf("pay!(%s, %q.hexToBytes(), %q, %s, ", names[p.from], p.key, p.amount.Asset, amount)
		}
		text = fmt.Sprintf("new r in { %s*r) | for (@reply <- r) { match reply { (false, why) => abort!(why) _ => { %s } } } }", send, text)
		effects = append([]effect{e}, effects...)
	}
	a.call, a.effect = rho.Deploy(channels+`for (@first, @second <<- @"purses") { `+text+" }", caller), sequence(effects)
	return a
}
