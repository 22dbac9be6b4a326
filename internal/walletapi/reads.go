package walletapi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/action"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
)

// readChain answers with what is public.
func readChain[T any](ctx context.Context, s *Server, read func(*connection) (T, error)) (*reply[T], error) {
	if err := tokenOf(ctx).allows("", Read); err != nil {
		return nil, err
	}
	body, err := withNode(ctx, s, read)
	return &reply[T]{body}, err
}

// convert never returns nil, which JSON would show as null.
func convert[From, To any](all []From, one func(From) To) []To {
	converted := make([]To, len(all))
	for i, item := range all {
		converted[i] = one(item)
	}
	return converted
}

// Vaults lists them all.
type Vaults struct {
	Vaults []vault.Info `json:"vaults"`
}

func (s *Server) vaults(ctx context.Context, _ *struct{}) (*reply[Vaults], error) {
	return readChain(ctx, s, func(node *connection) (Vaults, error) {
		all, err := node.Vaults(ctx)
		return Vaults{append([]vault.Info{}, all...)}, err
	})
}

// VaultPath names a vault.
type VaultPath struct {
	Vault string `path:"vault"`
}

// Vault is a vault without the content of its slots.
type Vault struct {
	vault.Info
	Slots    []vault.SlotInfo  `json:"slots"`
	Entries  []EntryPoint      `json:"entries"`
	Balances map[string]string `json:"balances"`
}

// EntryPoint is a program that a vault exposes.
type EntryPoint struct {
	Name      string   `json:"name"`
	Args      []string `json:"args" doc:"The kinds that the caller gives, bottom first."`
	Takes     []string `json:"takes,omitempty" doc:"The whole stack, with what the chain supplies."`
	Returns   []string `json:"returns,omitempty"`
	Policy    string   `json:"policy,omitempty"`
	OwnerOnly bool     `json:"owner_only,omitempty"`
}

func newEntryPoint(e vault.Entry) EntryPoint {
	p := EntryPoint{Name: e.Name, Args: convert(e.Args, vil.Kind.String), Policy: e.Policy}
	if s := e.Signature; s != nil {
		p.Takes, p.Returns, p.OwnerOnly = convert(s.Args, vault.Param.String), convert(s.Returns, vault.Param.String), s.OwnerOnly
	}
	return p
}

func (s *Server) vault(ctx context.Context, in *VaultPath) (*reply[Vault], error) {
	return readChain(ctx, s, func(node *connection) (Vault, error) {
		info, err := node.Vault(ctx, in.Vault)
		if err != nil {
			return Vault{}, err
		}
		slots, slotsErr := node.VaultSlotInfos(ctx, in.Vault)
		entries, entriesErr := node.VaultEntries(ctx, in.Vault)
		holdings, err := node.Holdings(ctx, vault.Account(in.Vault))
		if errors.Is(err, api.ErrUnknownQuery) { // a node from before vaults held money
			err = nil
		}
		v, name := Vault{info, append([]vault.SlotInfo{}, slots...), convert(entries, newEntryPoint), map[string]string{}}, s.names.AssetNamer()
		for _, holding := range holdings {
			v.Balances[name(holding.Asset)] = strconv.FormatUint(holding.Amount, 10)
		}
		return v, cmp.Or(slotsErr, entriesErr, err)
	})
}

type slotsInput struct {
	VaultPath
	Slots  []string `query:"slot,explode" required:"true" maxItems:"100" doc:"A slot's name or number; may be repeated."`
	Caller string   `query:"caller" doc:"A key, an address or an identity, to read its copies of per-caller slots."`
	Height int64    `query:"height" minimum:"0" doc:"The latest by default."`
}

// Slots are values of one vault at one height.
type Slots struct {
	Slots  map[string]vil.Value `json:"slots" doc:"By the names that were asked for."`
	Height int64                `json:"height"`
}

func (s *Server) slots(ctx context.Context, in *slotsInput) (*reply[Slots], error) {
	return readChain(ctx, s, func(node *connection) (result Slots, err error) {
		ids := make([]vil.SlotID, len(in.Slots))
		for i, name := range in.Slots {
			if err := ids[i].UnmarshalText([]byte(name)); err != nil {
				return result, fmt.Errorf("%w: slot: %w", wallet.ErrRequest, err)
			}
		}
		var values vil.Slots
		if in.Caller == "" {
			values, result.Height, err = node.VaultSlots(ctx, in.Vault, in.Height, ids...)
		} else {
			var caller contracts.Key
			if caller, err = s.names.Identity(in.Caller); err == nil {
				values, result.Height, err = node.VaultSlotsOf(ctx, caller, in.Vault, in.Height, ids...)
			}
		}
		result.Slots = map[string]vil.Value{}
		for i, name := range in.Slots {
			result.Slots[name] = values[ids[i]]
		}
		return result, err
	})
}

type channelInput struct {
	Name string `query:"name" required:"true" doc:"A name in Rholang. A bare word stands for that string."`
}

func (s *Server) channel(ctx context.Context, in *channelInput) (*reply[rho.Channel], error) {
	return readChain(ctx, s, func(node *connection) (rho.Channel, error) { return node.RhoChannel(ctx, action.ChannelName(in.Name)) })
}

// Dataset is what is public of an encrypted table.
type Dataset struct {
	Name        string            `json:"name"`
	Description string            `json:"description,omitempty"`
	Owner       contracts.Key     `json:"owner"`
	Status      dataset.Status    `json:"status"`
	Rows        int               `json:"rows"`
	Columns     []filtervm.Column `json:"schema,omitempty"`
	K           uint64            `json:"k"`
	Policy      string            `json:"policy,omitempty"`
	Price       string            `json:"price"`
	Review      bool              `json:"review"`
	Private     bool              `json:"private" doc:"Whether answers have noise, and a job needs an epsilon."`
	Budget      *dataset.Budget   `json:"budget,omitempty" doc:"Of a private dataset. The list leaves it out."`
}

func newDataset(d *dataset.Dataset) Dataset {
	return Dataset{d.Name, d.About, d.Owner, d.Status, d.Rows, d.Schema, d.K, d.Policy, strconv.FormatUint(d.Price, 10), d.Review, d.Private(), nil}
}

// Datasets lists them all.
type Datasets struct {
	Datasets []Dataset `json:"datasets"`
}

func (s *Server) datasets(ctx context.Context, _ *struct{}) (*reply[Datasets], error) {
	return readChain(ctx, s, func(node *connection) (Datasets, error) {
		all, err := node.Datasets(ctx)
		return Datasets{convert(all, newDataset)}, err
	})
}

type datasetInput struct {
	Name string `path:"dataset"`
}

func (s *Server) dataset(ctx context.Context, in *datasetInput) (*reply[Dataset], error) {
	return readChain(ctx, s, func(node *connection) (Dataset, error) {
		d, err := node.Dataset(ctx, in.Name)
		if err != nil {
			return Dataset{}, err
		}
		shown := newDataset(d)
		shown.Budget, err = node.Budget(ctx, d)
		return shown, err
	})
}

// Job is what is public of a job.
type Job struct {
	ID      uint64        `json:"job"`
	Dataset string        `json:"dataset"`
	Buyer   contracts.Key `json:"buyer"`
	Op      string        `json:"op"`
	State   dataset.State `json:"state" doc:"pending, running, answered, suppressed, expired, cancelled or rejected."`
	Reason  string        `json:"reason,omitempty" doc:"Why it ended without an answer."`
	Price   string        `json:"price"`
}

func newJob(j *dataset.Job) Job {
	return Job{j.ID, j.Dataset, j.Buyer, j.Spec.Op.String(), j.State, j.Reason, strconv.FormatUint(j.Price, 10)}
}

// Jobs are listed newest first.
type Jobs struct {
	Jobs []Job `json:"jobs"`
}

type jobsInput struct {
	Before uint64 `query:"before" doc:"Lists jobs older than this one."`
	Limit  int    `query:"limit" minimum:"1" maximum:"100" default:"20"`
}

func (s *Server) jobs(ctx context.Context, in *jobsInput) (*reply[Jobs], error) {
	return readChain(ctx, s, func(node *connection) (Jobs, error) {
		all, err := node.Jobs(ctx, in.Before, in.Limit)
		return Jobs{convert(all, newJob)}, err
	})
}

// JobPath names a job.
type JobPath struct {
	Job uint64 `path:"job"`
}

func (s *Server) job(ctx context.Context, in *JobPath) (*reply[Job], error) {
	return readChain(ctx, s, func(node *connection) (Job, error) {
		job, err := node.Job(ctx, in.Job)
		if err != nil {
			return Job{}, err
		}
		return newJob(job), nil
	})
}

// Answer is a job as its buyer sees it, with a result once it is answered.
type Answer struct {
	Job
	action.Answer
}

type answerInput struct {
	KeyPath
	JobPath
}

func (s *Server) answer(ctx context.Context, in *answerInput) (*reply[Answer], error) {
	return readKey(ctx, s, in.Key, func(w *wallet.Wallet) (Answer, error) {
		job, err := w.Client().Job(ctx, in.Job)
		switch {
		case err != nil:
			return Answer{}, err
		case job.SealingKey != w.Key().Address().SealingKey():
			return Answer{}, fmt.Errorf("job %d: %w", job.ID, dataset.ErrNotBuyer)
		case job.State != dataset.Answered:
			return Answer{Job: newJob(job)}, nil
		}
		witness, err := s.witness(ctx, w.Client())
		if err != nil {
			return Answer{}, err
		}
		result, err := cmp.Or(witness, w.Client()).JobResult(ctx, job.ID, w.Key(), nil)
		if err != nil {
			return Answer{}, err
		}
		return Answer{newJob(result.Job), action.NewAnswer(result.Job.Spec, result.Schema, result.Value, result.Empty, result.Groups, result.Margins)}, nil
	})
}
