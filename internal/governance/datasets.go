package governance

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/protocol"
)

// datasets is the dataset contract's side of governance, which it does not export.
var datasets = dataset.New().(interface {
	Upgrade(*contracts.Context) error
	Reseat(*contracts.Context, []dataset.Custodian) error
	Stranded(*contracts.Context, []dataset.Custodian) (names []string, count uint64, err error)
	InUse(*contracts.Context) (bool, error)
	ReportTxBytes() int
})

// StartCommittees runs once, on the dataset contract's context, when a chain
// upgrades to rules that have committees.
func StartCommittees(ctx *contracts.Context) error { return datasets.Upgrade(ctx) }

// Reseat gives new datasets to the members. It takes the dataset contract's context.
func Reseat(ctx *contracts.Context, members []gov.Member) error {
	return datasets.Reseat(ctx, custodiansOf(members))
}

func custodiansOf(members []gov.Member) (custodians []dataset.Custodian) {
	for _, member := range members {
		if member.Custodian != nil {
			custodians = append(custodians, *member.Custodian)
		}
	}
	return custodians
}

// checkNoneStranded overlooks what an earlier removal has stranded.
func checkNoneStranded(ctx *contracts.Context, before, after []gov.Member) error {
	ctx = ctx.Reader(dataset.Name)
	names, count, err := datasets.Stranded(ctx, custodiansOf(after))
	if err != nil || count == 0 {
		return err
	}
	if _, already, err := datasets.Stranded(ctx, custodiansOf(before)); err != nil || already == count {
		return err
	}
	return fmt.Errorf("%w: %d would have too few custodians among the members (%s); have their owners deal them again (a private one can only be deleted), or set strand_datasets",
		gov.ErrWouldStrand, count, strings.Join(names, ", "))
}

func checkDatasetsHosted(ctx *contracts.Context, hosted []string) error {
	if slices.Contains(hosted, dataset.Name) {
		return nil
	}
	return unlessUnused(ctx, "the chain must host the contract "+dataset.Name)
}

func checkReportsFit(ctx *contracts.Context, p params) error {
	switch free, all := reportGas(p.Prices); {
	case p.MaxTxBytes < datasets.ReportTxBytes():
		return unlessUnused(ctx, fmt.Sprintf("max_tx_bytes must be at least %d, to carry a custodian's report", datasets.ReportTxBytes()))
	case free > protocol.FreeGas:
		return unlessUnused(ctx, fmt.Sprintf("checking a custodian's report may take %d gas, and it could need %d", protocol.FreeGas, free))
	case all > p.BlockGas:
		return unlessUnused(ctx, fmt.Sprintf("block_gas must be at least %d at these prices, to carry a custodian's report", all))
	}
	return nil
}

func unlessUnused(ctx *contracts.Context, need string) error {
	if used, err := datasets.InUse(ctx.Reader(dataset.Name)); err != nil || !used {
		return err
	}
	return fmt.Errorf("%w: while any is sealed, %s", gov.ErrWouldStrand, need)
}
