package workload

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/crypto/privacy"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/internal/custody/worker"
	"github.com/quintet-chain/quintet/internal/txview"
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/zkvm"
)

// Draw is one count of a private job, and the noise that the chain granted it.
type Draw struct {
	privacy.Draw
	Job uint64
	// Dealt is the draw's value, and Seen the buyer's answer less the true count.
	Dealt, Seen int64
	// Split says that two custodians sent different shares for the job, so that one
	// of them, though outvoted, paired a sample with another draw.
	Split bool
}

// CheckDraws is the part of [Books.Check] that holds whoever else uses the chain.
func (l *Load) CheckDraws(ctx context.Context, node *client.Client, custodianKeys ...string) error {
	draws, err := l.readDraws(ctx, node, custodianKeys)
	return errors.Join(err, checkDraws(draws))
}

func checkDraws(draws []Draw) error {
	served := map[privacy.Draw]uint64{}
	for _, d := range draws {
		if job, twice := served[d.Draw]; twice {
			return fmt.Errorf("%w: jobs %d and %d were granted %+v", ErrNoise, job, d.Job, d.Draw)
		}
		if served[d.Draw] = d.Job; d.Seen != d.Dealt || d.Split {
			return fmt.Errorf("%w: %+v", ErrNoise, d)
		}
	}
	return nil
}

// collusion is all the custodians of the private dataset, with what they sent.
type collusion struct {
	profile *fhe.Profile
	holders []*threshold.Holder
	noise   []byte
	shares  map[uint64]map[int][]byte // by job and custodian
}

func (l *Load) readDraws(ctx context.Context, node *client.Client, keyFiles []string) (draws []Draw, err error) {
	c, err := l.collude(ctx, node, keyFiles)
	if err != nil {
		return nil, err
	}
	for _, sale := range l.Record.Sales {
		claim, err := record.LoadClaim(node.DatasetReader(ctx), sale.ID)
		if err != nil {
			return nil, err
		}
		exact := l.Record.exact(sale)
		if claim.Granted != (sale.State == dataset.Answered) || claim.Draws != (privacy.Tally{saleRung: uint64(len(exact))}) {
			return nil, mismatch("%+v has the claim %+v", sale, claim)
		} else if !claim.Granted {
			continue
		}
		granted := claim.First.Take(slices.Repeat([]int{saleRung}, len(exact)))
		values, split, err := c.open(sale.ID, granted)
		if err != nil {
			return nil, fmt.Errorf("opening the noise of job %d: %w", sale.ID, err)
		}
		for i, draw := range granted {
			draws = append(draws, Draw{draw, sale.ID, int64(c.profile.Centered(values[i], rows)), sale.Answer[i] - exact[i], split})
		}
	}
	return draws, nil
}

func (l *Load) collude(ctx context.Context, node *client.Client, keyFiles []string) (*collusion, error) {
	status, statusErr := node.Status(ctx)
	d, datasetErr := node.Dataset(ctx, privateName)
	committee, committeeErr := node.CommitteeOf(ctx, l.Record.Private)
	deal, digest, dealErr := record.Deal(node.DatasetReader(ctx), l.Record.Private)
	if err := errors.Join(statusErr, datasetErr, committeeErr, dealErr); err != nil {
		return nil, err
	}
	profile, profileErr := fhe.Named(d.Profile)
	layout, layoutErr := record.NewLayout(d.Profile, d.Rows, d.Schema)
	if err := errors.Join(profileErr, layoutErr); err != nil {
		return nil, err
	}
	c := &collusion{profile: profile, noise: make([]byte, threshold.NoiseSize(d.Privacy.Budget)), shares: map[uint64]map[int][]byte{}}
	binding := threshold.Binding{ChainID: status.ChainID, Owner: d.Owner, Dataset: d.ID, Digest: digest, Budget: d.Privacy.Budget}
	for i, file := range keyFiles {
		key, err := worker.LoadKey(file)
		if err != nil {
			return nil, err
		}
		// The correction plays no part in a sample of zeros.
		member := threshold.Member{Committee: committee.SealingKeys(), Index: i, Secret: key.Sealing}
		holder, err := member.Receive(profile, binding, deal, make([]byte, threshold.CorrectionSize(profile)))
		if err != nil {
			return nil, err
		}
		c.holders = append(c.holders, holder)
	}
	return c, l.eachDatasetCall(ctx, node, status.ChainID, func(call contracts.Call) error {
		switch call.Method {
		case "upload":
			return record.Decode(call.Args, func(in *wire.Reader) {
				if id, chunk, data := in.Uint(), record.ReadIndex(in)-layout.NoiseChunk(), in.Rest(); id == d.ID && chunk >= 0 {
					copy(c.noise[chunk*record.MaxChunkBytes:], data)
				}
			})
		case "report":
			var report record.Report
			if err := record.Decode(call.Args, report.Decode); err != nil || report.Step > 0 {
				return err
			}
			if c.shares[report.Job] == nil {
				c.shares[report.Job] = map[int][]byte{}
			}
			sender := slices.IndexFunc(committee.Custodians, func(c dataset.Custodian) bool { return c.SigningKey == call.Caller })
			c.shares[report.Job][sender] = report.Sealed
		}
		return nil
	})
}

// eachDatasetCall reads the blocks, since no query gives blobs or a past job's shares.
func (l *Load) eachDatasetCall(ctx context.Context, node *client.Client, chainID string, visit func(contracts.Call) error) error {
	for _, tx := range l.Record.Txs {
		receipt, err := node.Tx(ctx, tx.Hash)
		if err != nil {
			return err
		} else if receipt.Err != nil {
			continue
		}
		calls, err := callsOf(receipt.Tx, chainID)
		if err != nil {
			return err
		}
		for _, call := range calls {
			if call.Contract != dataset.Name {
				continue
			}
			if err := visit(call); err != nil {
				return err
			}
		}
	}
	return nil
}

func callsOf(raw []byte, chainID string) ([]contracts.Call, error) {
	parsed, err := zkvm.ParseTx(raw)
	if err != nil {
		return nil, err
	}
	result, _, err := zkvm.Run(parsed, zkvm.Options{ChainID: chainID})
	if err != nil {
		return nil, err
	}
	tx, err := txview.Read(result)
	if err != nil {
		return nil, err
	}
	return tx.Calls, nil
}

// open finds the values of draws by opening samples of zero with them, and
// compares the shares that were sent for the job.
func (c *collusion) open(job uint64, draws []privacy.Draw) (values []uint64, split bool, err error) {
	dealt, err := threshold.Pick(c.noise, draws)
	if err != nil {
		return nil, false, err
	}
	zeros := make([]uint64, c.profile.Slots())
	samples := slices.Repeat([]*fhe.Sample{{A: [...][]uint64{zeros, zeros}}}, len(draws))
	begin := func(custodian int) *threshold.Opening { return c.holders[custodian].Begin(job, 0, samples, dealt...) }
	first := begin(0)
	for other := 1; other < len(c.holders); other++ {
		sealed, err := begin(other).Seal()
		if err := errors.Join(err, first.Add(other, sealed)); err != nil {
			return nil, false, err
		}
	}
	values, _ = first.Counts()
	if threshold.Faults(len(c.holders)) != 1 {
		return values, false, nil
	}
	// The piece that a custodian lacks settles on two others' shares only if they are equal.
	sent := c.shares[job]
	if len(sent) < 2 {
		return nil, false, mismatch("the blocks have the shares of %d custodians", len(sent))
	}
	for a := range sent {
		for b := range sent {
			if a >= b {
				continue
			}
			judge := 0
			for judge == a || judge == b {
				judge++
			}
			opening := begin(judge)
			if err := errors.Join(opening.Add(a, sent[a]), opening.Add(b, sent[b])); err != nil {
				return nil, false, err
			}
			_, agreed := opening.Counts()
			split = split || !agreed
		}
	}
	return values, split, nil
}
