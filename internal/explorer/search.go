package explorer

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/ledger"
)

// finder collects the matches of one query.
type finder struct {
	*visit
	query   string
	matches []fact
	further []fact // lead to the names that were not read
}

// found adds a match if the look-up succeeded, and passes on a real failure.
func (f *finder) found(lookUp error, kind, text, link string) error {
	if lookUp == nil {
		f.matches = append(f.matches, fact{kind, text, link})
	} else if !isAbsent(lookUp) {
		return lookUp
	}
	return nil
}

func (v *visit) search() (page, error) {
	f := &finder{visit: v, query: strings.TrimSpace(v.request.FormValue("q"))}
	switch {
	case f.query == "":
		return page{redirect: "/"}, nil
	case len(f.query) > queryBytes:
		return page{}, fmt.Errorf("%w: a search has at most %d bytes", errBadRequest, queryBytes)
	}
	err := errors.Join(f.byNumber(), f.byHash())
	exact := len(f.matches)
	if err := errors.Join(err, f.byName()); err != nil {
		return page{}, err
	}
	if address, err := v.names.address(f.query); err == nil {
		f.matches = append(f.matches, fact{"Key", f.query, "/key/" + address.Identity().String()})
	}
	messages, err := f.messages()
	if err != nil {
		return page{}, err
	}
	if len(f.matches) == 1 && len(messages) == 0 && (exact == 1 || len(f.further) == 0) {
		return page{redirect: f.matches[0].Link}, nil
	}
	view := struct {
		Query    string
		Matches  paged[fact]
		Messages paged[string]
		Further  []fact
	}{f.query, pageOf(v, "page", f.matches), pageOf(v, "messages", messages), f.further}
	return page{Title: "Search", Query: f.query, template: "search", data: view}, nil
}

func (f *finder) byNumber() error {
	n, err := strconv.ParseInt(strings.ReplaceAll(strings.TrimPrefix(f.query, "#"), ",", ""), 10, 64)
	if err != nil || n < 1 {
		return nil
	}
	_, block := f.header(n)
	_, job := f.node.Job(f.ctx, uint64(n))
	return errors.Join(f.found(block, "Block", number(n), fmt.Sprint("/block/", n)), f.found(job, "Job", number(n), fmt.Sprint("/job/", n)))
}

func (f *finder) byHash() error {
	hash, err := client.ParseHash(f.query)
	if err != nil {
		return nil
	}
	if receipt, err := f.node.Tx(f.ctx, hash); err == nil {
		return f.found(nil, "Transaction", f.query, "/tx/"+receipt.Hash.String())
	} else if !isAbsent(err) {
		return err
	}
	if _, err := f.findOutput(ledger.ID(hash)); !isAbsent(err) {
		return f.found(err, "Output", f.query, "/output/"+ledger.ID(hash).String())
	}
	block, err := f.source.rpc.HeaderByHash(f.ctx, hash[:])
	if err == nil && block.Header != nil {
		return f.found(nil, "Block", f.query, fmt.Sprint("/block/", block.Header.Height))
	}
	key := contracts.Key(hash)
	owned, err := f.estate(key)
	if err != nil || f.names.of(key) != "" || len(owned.Vaults.Items)+len(owned.Datasets.Items)+len(owned.Policies.Items) > 0 {
		return f.found(err, "Key", f.query, "/key/"+key.String())
	}
	return nil
}

// byName matches any part of a name, in either case.
func (f *finder) byName() error {
	match := func(kind, name, link string) {
		if strings.Contains(strings.ToLower(name), strings.ToLower(f.query)) {
			f.matches = append(f.matches, fact{kind, name, link})
		}
	}
	vaults, vaultsErr := f.someVaults("page")
	for _, vault := range vaults.items {
		match("Vault", vault.Name, vaultLink(vault.Name))
	}
	datasets, datasetsErr := f.someDatasets("page")
	for _, d := range datasets.items {
		match("Dataset", d.Name, link("/dataset/", d.Name))
	}
	for _, rest := range []fact{{Label: "vaults", Link: vaults.further}, {Label: "datasets", Link: datasets.further}} {
		if rest.Link != "" {
			f.further = append(f.further, rest)
		}
	}
	deploys, _, setsErr := f.searchRows(policyDeploys, 1, pageRows)
	sets := deployedSets(deploys)
	for _, set := range sets {
		match("Policy set", set.Name, policyLink(set.Owner.String(), set.Name))
	}
	return errors.Join(vaultsErr, datasetsErr, setsErr)
}

// messages reads the query as a Rholang name: a term after "@", or else a string.
func (f *finder) messages() (messages []string, err error) {
	name := f.query
	if !strings.HasPrefix(name, "@") {
		name = strconv.Quote(name)
	}
	channel, err := f.node.RhoChannel(f.ctx, name)
	if _, refused := errors.AsType[*client.Error](err); refused { // it is no name
		return nil, nil
	}
	for _, message := range channel.Messages {
		messages = append(messages, mention(message.Values, len(message.Values)))
	}
	return messages, err
}
