package explorer_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
	"github.com/quintet-chain/quintet/policy"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

func search(query string) string { return "/search?q=" + url.QueryEscape(query) }

func testPayment(s site) {
	payment := wallet.Payment{To: wallet.NewKey().Address(), Amount: 7_654_321}
	receipt := must(s.alice.Send(s.Context(), wallet.Request{Payments: []wallet.Payment{payment}}))
	path := "/tx/" + receipt.Hash.String()
	tx := s.shows(path, "transfer 1 → 2", receipt.TxID.String(), "The amount and asset of 2 new values",
		fmt.Sprintf("Its fee of %d coin", receipt.Fee), "zkvm.", "ledger.output", "cloak:", "coin, the fee")
	if strings.Contains(tx.text(), "7,654,321") || strings.Contains(tx.text(), "of data in its log") {
		s.Errorf("a payment reveals too much: %s", tx.text())
	}
	outputs := tx.links("/output/")
	s.shows(outputs[0], "the genesis", "Spent by "+receipt.Hash.String())
	s.shows(outputs[1], "unspent", "Made by "+receipt.Hash.String())
	block := must(s.alice.Client().Block(s.Context(), receipt.Height))
	blockPath := fmt.Sprint("/block/", block.Height)
	s.shows(blockPath, block.Hash.String(), "Signed by validator 0", "transfer")
	s.shows("/blocks", "validator 0")
	alice := "/key/" + s.alice.Key().Identity().String()
	for query, want := range map[string]string{
		receipt.Hash.String(): path, " 0x" + receipt.TxID.String(): path,
		fmt.Sprint(block.Height): blockPath, block.Hash.String(): blockPath,
		strings.TrimPrefix(outputs[1], "/output/"): outputs[1],
		"alice": alice, s.alice.Key().Address().String(): alice, s.alice.Key().Identity().String(): alice,
		strings.Repeat("0", 64): "/search", "": "/",
	} {
		if got := s.shows(search(query)).path; got != want {
			s.Errorf("a search for %q leads to %s, want %s", query, got, want)
		}
	}
}

const hostile = `</pre></bdi>'><img src=x onerror=alert(1)>{{.}}`

func testHostileText(s site) {
	const reversed = "\u202eright to left"
	set := must(policy.Compile(fmt.Sprintf("policy P: %[1]q\n triggers when action.entry == %[1]q\n denies with reason %[1]q", hostile), policy.CompileOptions{}))
	schema := filtervm.Schema{{Name: hostile, Kind: filtervm.Category, Width: 1, Categories: []string{hostile, "plain"}}}
	private := datasettest.Describe("hostile-data", schema)
	private.Profile, private.Privacy = "standard-2", must(dataset.NewPrivacy(1.5, 1e-6))
	made := s.call(
		rho.Deploy(fmt.Sprintf("new out(`rho:io:stdout`) in { out!(%[1]q) | @\"board\"!(%[1]q) } // %s", hostile, reversed), [32]byte{}),
		guard.Deploy("hostile-set", set.Bytes()),
		private.Call(),
	)
	// With a gas limit there is no simulation, so calls that fail reach a block.
	failed, err := s.alice.Send(s.Context(), wallet.Request{Gas: 20_000_000, Calls: []contracts.Call{
		vault.Call(hostile, hostile), guard.Deploy(hostile, nil), dataset.Delete{Dataset: "x"}.Call(),
		{Contract: "vault", Method: "exec", Args: []byte{1, 200}}, {Contract: "rho", Method: "deploy", Args: []byte{1}},
		{Contract: "nothing", Method: "much", Args: []byte(hostile)},
	}})
	if failed == nil || err == nil {
		s.Fatalf("the bad calls gave %v, %v", failed, err)
	}
	s.shows("/tx/"+failed.Hash.String(), "vault.call failed", "policy.deploy not run", "Its payments and fee stand")
	s.shows("/tx/"+made.Hash.String(), "\ufffdright to left")
	for _, a := range []answer{
		s.shows("/tx/" + made.Hash.String()), s.shows("/tx/" + failed.Hash.String()),
		s.shows(search("HOSTILE-s")), s.shows(search("hostile-data"), "uploading"), s.shows(search("board")), s.shows(search(hostile)),
		s.request(http.MethodGet, "/tx/"+url.PathEscape(hostile), ""), s.request(http.MethodGet, "/vault/"+url.PathEscape(hostile), ""),
		s.request(http.MethodPost, "/faucet", "to="+url.QueryEscape(hostile), "Content-Type", "application/x-www-form-urlencoded"),
	} {
		if !strings.Contains(a.text(), hostile) || strings.Contains(a.body, "<img src=x") || strings.Contains(a.body, "\u202e") {
			s.Errorf("%s does not show the text as text:\n%s", a.path, a.body)
		}
		if !strings.HasPrefix(a.header.Get("Content-Security-Policy"), "default-src 'none'; script-src 'self';") {
			s.Errorf("%s has the headers %v", a.path, a.header)
		}
	}
	s.shows("/policies", "hostile-set alice")
	s.shows("/datasets", "hostile-data alice")
	s.shows("/dataset/hostile-data", "ε = 1.5 left of 1.5", "none for a job")
	s.shows(search("alice"), "hostile-set", "hostile-data")
}

func testLongLists(s site) {
	slots := vil.Slots{}
	for i := range 4010 {
		slots[vil.NewSlotID(uint64(i+1))] = vil.VectorValue()
	}
	s.call(vault.Create("long", vil.Spec), vault.Put("long", slots))
	first := s.shows("/vault/long?slots=2", "51 to 100 of 4,000", "Read on")
	if rest := s.shows("/vault/long" + first.links("?slots_after")[0]); len(rest.links("/vault/long/slot")) != 10 || strings.Contains(rest.text(), "Read on") {
		s.Errorf("the end of the list is %.2000s", rest.text())
	}

	// Together these deploys are more than a node sends in one page.
	code := must(policy.Compile(`policy P: "i" triggers when true requires true`, policy.CompileOptions{})).Bytes()
	padding := &wallet.Script{Open: func(b *zkvm.Builder) error {
		b.Data(make([]byte, 1_300_000))
		return nil
	}}
	for i := range 7 {
		deploy := guard.Deploy(fmt.Sprint("bulky", i), code)
		must(s.alice.Send(s.Context(), wallet.Request{Calls: []contracts.Call{deploy}, Script: padding, Gas: 50_000_000}))
	}
	s.shows("/policies", "bulky0", "bulky6")
}

func testLargeThings(s site) {
	amounts := make([]vil.Amount, 5000)
	for i := range amounts {
		amounts[i] = vil.NewAmount(uint64(1_000_001 + i))
	}
	slots := vil.Slots{must(vil.ParseSlotID("a/b+c")): vil.VectorValue(amounts...)}
	for i := range 60 {
		slots[vil.NewSlotID(uint64(i+1))] = vil.VectorValue(amounts[:i]...)
	}
	long := must(vil.Assemble(strings.Repeat("SWAP 1\n", 700), nil))
	receipt := s.call(vault.Create("big", vil.Spec), vault.Put("big", slots), vault.Expose("big", "long", long),
		rho.Deploy("Nil // "+strings.Repeat("x", 100_000), [32]byte{}))
	if tx := s.shows("/tx/"+receipt.Hash.String(), "vault.create +3", "(cut from 100.0 kB)", "Cut short: 200 more lines"); len(tx.body) > 100_000 {
		s.Errorf("the page has %d bytes", len(tx.body))
	}
	s.shows("/vaults", "big alice")
	s.shows("/vault/big", "1 to 50 of 61", "1000008 and 41 more]")
	s.shows("/vault/big/entry?name=long", "SWAP 1", "Cut short: 200 more lines")
	s.shows("/vault/big/slot?id=1", "It is empty")
	links := s.shows("/vault/big?slots=2", "51 to 61 of 61").links("/vault/big/slot")
	first := s.shows(links[len(links)-1], "1000200 1 to 200 of 5,000")
	s.shows(first.path+first.links("?")[0], "1000201", "1000400 201 to 400 of 5,000")
	s.shows(links[len(links)-1]+"&page=999", "1005000 4,801 to 5,000")
}

// testHistory compares the paged list, which skips empty blocks, with all blocks.
func testHistory(s site) {
	node, payment := s.alice.Client(), wallet.Request{Payments: []wallet.Payment{{To: s.alice.Key().Address(), Amount: 1}}}
	idle := 0
	for block, err := range node.Blocks(s.Context(), 0) {
		if idle += 1 - min(len(must(block, err).Receipts), 1); idle == 3 {
			break
		}
	}
	if err := s.alice.SendAll(s.Context(), func(yield func(wallet.Request, error) bool) {
		for i := 0; i < 22 && yield(payment, nil); i++ {
		}
	}, nil); err != nil {
		s.Fatal(err)
	}
	var want, got []string
	for height := range must(node.Status(s.Context())).Height {
		for _, receipt := range must(node.Block(s.Context(), height+1)).Receipts {
			want = append(want, "/tx/"+receipt.Hash.String())
		}
	}
	slices.Reverse(want)
	for next := []string{""}; len(next) > 0; {
		a := s.shows("/txs" + next[0])
		got, next = append(got, a.links("/tx/")...), a.links("?from=")
	}
	if latest := s.shows("/").links("/tx/"); !slices.Equal(got, want) || !slices.Equal(latest, want[:8]) {
		s.Errorf("the pages list\n%v\nthe overview\n%v\nand the blocks hold\n%v", got, latest, want)
	}
}

func testBadRequests(s site) {
	zeros := strings.Repeat("0", 64)
	for code, paths := range map[int][]string{
		http.StatusNotFound: {
			"/nothing", "/block/0", "/block/99999999", "/tx/" + zeros, "/output/" + zeros, "/vault/none", "/vault/none/slot?id=1",
			"/vault/none/entry", "/dataset/none", "/job/0", "/job/7", "/deploy/999", "/balances?contract=%27", "/policy/" + zeros + "/none", "/static/none.css",
		},
		http.StatusBadRequest: {
			"/block/-1", "/block/99999999999999999999", "/blocks?from=x", "/txs?index=-1", "/tx/abc", "/key/abc",
			"/vault/none/slot", "/jobs?before=x", "/deploy/1%27", "/balances?id=x", "/balances?after=x", "/balances?after=coin", search(strings.Repeat("x", 501)),
		},
		http.StatusOK: {"/policies?page=9", "/vaults?page=-1", "/jobs", "/txs?from=0", search("@(("), search("\x00\xff'"), "/static/live.js"},
	} {
		for _, path := range paths {
			s.expect(s.request(http.MethodGet, path, ""), code)
		}
	}
}

func testValidatorsDown(s site) {
	hung := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { <-s.Context().Done() }))
	s.Cleanup(hung.Close)
	dead := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }))
	s.Cleanup(dead.Close)
	s.with(dead.URL, hung.URL, s.network.RPC[0]).shows("/", "1 of 3", "validator 0 down", "validator 1 slow", "validator 2 up", "policy.deploy")
	if err := s.network.StopNode(0); err != nil {
		s.Fatal(err)
	}
	s.expect(s.request(http.MethodGet, "/", ""), http.StatusServiceUnavailable, "no validator answers")
}
