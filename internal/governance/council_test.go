package governance_test

import (
	"crypto/ecdh"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/testkit/apptest"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// council is a real state machine, and the keys of members present and future.
type council struct {
	*apptest.Chain
	t       *testing.T
	config  apptest.Config
	purse   *apptest.Purse // pays every fee
	spent   int
	keys    []zkvm.SecretKey
	members []gov.Member
}

// prepare makes keys for a genesis with that many members, and for two more.
func prepare(t *testing.T, members, coins int) *council {
	c := &council{t: t, purse: apptest.NewPurse(t, coins)}
	var custodians []dataset.Custodian
	for i := range members + 2 {
		key, sealing := zkvm.NewSecretKey(), must(ecdh.X25519().GenerateKey(rand.Reader)).PublicKey().Bytes()
		custodians = append(custodians, dataset.Custodian{SealingKey: contracts.Key(sealing), SigningKey: datasettest.Custodian(i)})
		c.keys, c.members = append(c.keys, key), append(c.members, gov.Member{
			Name: fmt.Sprint("member", i), Operator: contracts.Key(key.Predicate()),
			ConsensusKey: hosttest.Key(fmt.Sprint("validator ", i)), Custodian: new(custodians[i]),
		})
	}
	c.config.Genesis = api.Genesis{Params: api.DefaultParams(), Outputs: c.purse.Genesis, Contracts: map[string]json.RawMessage{
		gov.Name:     must(json.Marshal(gov.Genesis{Members: c.members[:members], VotingSeconds: votingSeconds})),
		dataset.Name: must(json.Marshal(dataset.DefaultParams(custodians[:min(members, dataset.MaxCustodians)]))),
	}}
	return c
}

const votingSeconds = 1000

func (c *council) start() *council {
	c.Chain = apptest.Start(c.t, c.config)
	return c
}

func (c *council) address(member int) []byte {
	hash := sha256.Sum256(c.members[member].ConsensusKey[:])
	return hash[:20]
}

// tx makes calls in a member's name, with a fee to spare for higher prices.
func (c *council) tx(member int, calls ...contracts.Call) []byte {
	b := c.purse.Pay(c.spent, ledger.Fee{Amount: 100_000, Gas: 150_000_000}).Nonce(c.keys[member].Predicate())
	c.spent++
	b.MaxTime = c.Now + 10 + uint64(c.spent) // a nonce is the key and the time
	for _, call := range calls {
		call.Caller = c.members[member].Operator
		b.Data(call.Encode())
	}
	return c.purse.Build(b, c.keys[member])
}

func propose(change gov.Change) contracts.Call { return must(gov.Propose(change)) }

func set(name string, value uint64) gov.Change {
	return gov.Change{Set: map[string]string{name: fmt.Sprint(value)}}
}

func (c *council) add(member int) gov.Change { return gov.Change{AddMember: &c.members[member]} }
func (c *council) remove(member int) gov.Change {
	return gov.Change{RemoveMember: &c.members[member].Operator}
}

func (c *council) check(result api.Result, want error, words string) {
	c.t.Helper()
	var got error
	if result.Code != 0 {
		got = fault.ByCode(result.Code)
	}
	if !errors.Is(got, want) || !strings.Contains(result.Log, words) {
		c.t.Errorf("got %d %q; want %v with %q", result.Code, result.Log, want, words)
	}
}

func (c *council) expect(want error, member int, call contracts.Call) {
	c.t.Helper()
	c.check(c.Block(c.tx(member, call))[0], want, "")
}

// ballots returns the transactions by which members propose a change and vote for it.
func (c *council) ballots(change gov.Change, voters ...int) [][]byte {
	txs := [][]byte{c.tx(voters[0], propose(change))}
	for _, voter := range voters[1:] {
		txs = append(txs, c.tx(voter, gov.Vote(c.council().Proposals+1)))
	}
	return txs
}

// carry has a change proposed and voted for in one block.
func (c *council) carry(change gov.Change, voters ...int) *app.BlockResult {
	c.t.Helper()
	block := c.Run(c.Next(c.ballots(change, voters...)...))
	for _, result := range block.Results {
		c.check(result, nil, "")
	}
	return block
}

func (c *council) council() gov.Council {
	return apptest.Query[gov.Council](c.Chain, api.PathContract+"gov/council", nil)
}

func (c *council) proposal(id uint64) gov.Proposal {
	return apptest.Query[gov.Proposal](c.Chain, api.PathContract+"gov/proposal", must(json.Marshal(gov.Query{Proposal: id})))
}

func (c *council) status() api.Status { return apptest.Query[api.Status](c.Chain, api.PathParams, nil) }

func (c *council) wantState(id uint64, want gov.State) {
	c.t.Helper()
	if got := c.proposal(id); got.State != want {
		c.t.Errorf("proposal %d is %s (%s), want %s", id, got.State, got.Cause, want)
	}
}

// publishCoins is how many coins [council.publish] spends, at most.
const publishCoins = 16

// publish seals the chain's first dataset, whose content and deal are blank.
func (c *council) publish(name string) {
	c.t.Helper()
	d := datasettest.Describe(name, filtervm.Schema{{Name: "adult", Width: 1}})
	c.expect(nil, 0, d.Call())
	layout := must(d.Layout())
	hashes := make([][32]byte, layout.Chunks())
	for chunk := range hashes {
		data := make([]byte, layout.ChunkBytes(chunk))
		hashes[chunk] = sha256.Sum256(data)
		c.expect(nil, 0, dataset.Upload{Dataset: 1, Chunk: chunk, Data: data}.Call())
	}
	deal := make([]byte, threshold.DealSize(min(len(c.council().Members), dataset.MaxCustodians)))
	c.expect(nil, 0, dataset.Seal{Dataset: 1, Digest: d.Digest(hashes), Deal: deal}.Call())
}
