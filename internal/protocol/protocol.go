// Package protocol lists what differs between protocol versions. One binary
// runs them all: consensus code asks the [Rules] of its block, and never
// compares version numbers.
package protocol

import "fmt"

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
	// takes their default prices, which therefore never change once released.
	Prices []string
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
	},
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

// FreeGas bounds each of the two checks of a transaction that pays no fee: that
// of its program, and its sponsor's look at the call.
const FreeGas = 20_000_000
