// Package protocol lists what differs between protocol versions. One binary
// runs them all: consensus code asks the [Rules] of its block, and never
// compares version numbers.
package protocol

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/quintet-chain/quintet/gas"
)

// Newest is the version at which new chains start.
const Newest = 2

// Rules are the switches of one version. All are off in version 1.
type Rules struct {
	Version uint64
	// Governance lets members vote on settings and validators.
	Governance bool
	// Committees ties each dataset to the custodians that it was dealt to.
	Committees bool
	// Funds lets calls carry value, and contracts hold it and pay it out.
	Funds bool
	// RhoEdition gives Rholang its libraries, and its newer syntax and channels.
	RhoEdition bool
	// PolicyItems lets policies read the items of lists, and the caller's label.
	PolicyItems bool
	// Tables admits datasets and jobs of format 2: missing cells, signs, groups and more.
	Tables bool
	// Privacy admits datasets with a budget of differential privacy.
	Privacy bool

	// Prices names the operations that this version adds. A chain that upgrades
	// takes their default prices.
	Prices []string
	// Repriced has the former default of each price that this version changes. A
	// chain that upgrades takes the new default wherever it still has the former.
	Repriced map[string]gas.Price
}

// Versions holds the rules of each version, from 1.
var Versions = []Rules{
	{Version: 1},
	{
		Version:     2,
		Governance:  true,
		Committees:  true,
		Funds:       true,
		RhoEdition:  true,
		PolicyItems: true,
		Tables:      true,
		Privacy:     true,
		Prices: []string{
			"rho.payee", "rho.leftovers", "rho.guard", "rho.address",
			"funds.attach", "funds.move", "funds.asset", "funds.update", "funds.payout", "funds.record", "vil.param",
		},
		Repriced: map[string]gas.Price{
			"tx.fee":          {Base: 11_000},
			"tx.call":         {Base: 500, PerUnit: 1},
			"zkvm.point":      {Base: 2_100},
			"zkvm.commit":     {Base: 2_200},
			"zkvm.multiplier": {PerUnit: 2_000},
			"zkvm.encrypt":    {Base: 8_000},
			"zkvm.decrypt":    {Base: 2_600},
			"zkvm.flavor":     {Base: 11_000},
			"zkvm.output":     {Base: 4_000, PerUnit: 8},
			"zkvm.signtx":     {Base: 2_700},
			"zkvm.call":       {Base: 4_200, PerUnit: 3},
			"zkvm.branch":     {Base: 5_000},
			"zkvm.delegate":   {Base: 6_200, PerUnit: 3},
			"policy.eval":     {Base: 1_200, PerUnit: 10},
			"rho.build":       {Base: 100, PerUnit: 15},
			"rho.filter":      {Base: 1_200, PerUnit: 120},
		},
	},
}

// DefaultPrices returns the schedule of a new chain of this version. Upgrades write
// it into history, so it changes only through a later version's Prices and Repriced.
func (r Rules) DefaultPrices() *gas.Schedule {
	schedule := gas.Default()
	if r.Version == Newest {
		return schedule
	}
	prices := map[string]gas.Price{}
	for _, op := range gas.Ops() {
		prices[op.String()] = schedule.Price(op)
	}
	for _, later := range slices.Backward(Versions[r.Version:]) {
		maps.Copy(prices, later.Repriced)
		for _, op := range later.Prices {
			delete(prices, op)
		}
	}
	encoded, _ := json.Marshal(prices) // neither call fails on a map of prices
	_ = schedule.UnmarshalJSON(encoded)
	return schedule
}

// Lookup returns the rules of a version, or an error that names it.
func Lookup(version uint64) (Rules, error) {
	if version == 0 || version > uint64(len(Versions)) {
		return Rules{}, fmt.Errorf("this release runs protocols 1 to %d, not protocol %d; upgrade quintet", len(Versions), version)
	}
	return Versions[version-1], nil
}

// Latest returns the rules of [Newest], for work that has no chain.
func Latest() Rules { return Versions[Newest-1] }

// HeaderRoom is a block's space for its header, commit and evidence, and for the
// framing of its transactions.
const HeaderRoom = 2 << 20

// MaxEvidenceBytes is the part of [HeaderRoom] that evidence may take.
const MaxEvidenceBytes = HeaderRoom / 2

// FreeGas bounds each of the two checks of a transaction that pays no fee: that
// of its program, and its sponsor's look at the call.
const FreeGas = 20_000_000
