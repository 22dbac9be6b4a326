package publish

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
)

// dealAttempts bounds how often a deal follows the committee to the next.
const dealAttempts = 3

// prepareRedeal describes the table as the chain has it, and checks that it is
// the one that was published: the key derives from it.
func (u *Upload) prepareRedeal(ctx context.Context) error {
	node, o := u.wallet.Client(), u.options
	d, err := node.Dataset(ctx, o.Name)
	switch {
	case err != nil:
		return err
	case d.Owner != u.wallet.Key().Identity():
		return fmt.Errorf("%w: %q belongs to %s", dataset.ErrNotOwner, d.Name, d.Owner)
	case d.Status != dataset.Ready:
		return fmt.Errorf("%w: %q has no deal yet; finish its upload, which deals it to the newest committee", dataset.ErrIncomplete, d.Name)
	case d.Private():
		return fmt.Errorf("%w: %q", dataset.ErrPrivateRedeal, d.Name)
	case o.Privacy != dataset.Privacy{}:
		return fmt.Errorf("%w: %q gives exact answers, and dealing it again cannot make it private", dataset.ErrSealed, d.Name)
	case o.K != 0 && o.K != d.K, o.CooldownSeconds != 0 && o.CooldownSeconds != d.CooldownSeconds, o.Profile != "" && !strings.HasPrefix(d.Profile+"-", o.Profile+"-"):
		return fmt.Errorf("%w: %q keeps its k of %d, cooldown of %d seconds and %s profile", dataset.ErrSealed, d.Name, d.K, d.CooldownSeconds, d.Profile)
	case o.Terms != dataset.Terms{}:
		return fmt.Errorf("%w: dealing %q again keeps its price, review and description; change its terms apart", contracts.ErrBadArguments, d.Name)
	}
	o.K, o.CooldownSeconds, o.Profile = d.K, d.CooldownSeconds, d.Profile
	if err := u.absorbTable(ctx, o); err != nil {
		return err
	}
	if u.derive(d.Fingerprint[:saltSize]); u.Description.Fingerprint != d.Fingerprint {
		return fmt.Errorf("%w: %q was published from other rows, columns or types; its key derives from exactly that table", dataset.ErrInvalidDeal, d.Name)
	}
	holder, err := node.CommitteeOf(ctx, d.ID)
	if err != nil {
		return err
	}
	if holder.Number >= u.Committee.Number {
		return fmt.Errorf("%w: %q, committee %d", dataset.ErrAlreadyDealt, d.Name, holder.Number)
	}
	u.id = d.ID
	_, u.digest, err = record.Deal(node.DatasetReader(ctx), d.ID)
	return err
}

// deal gives the key to the committee that is the newest once the upload is over,
// so that a custodian who has left meanwhile gets no piece.
func (u *Upload) deal(ctx context.Context, dealer *threshold.Dealer, hashes [][32]byte, result *Result) error {
	for attempt := 1; ; attempt++ {
		committee, err := u.readCommittee(ctx)
		if err != nil {
			return err
		}
		if committee.Faults() == 0 && u.Committee.Faults() > 0 {
			return fmt.Errorf("%w: the custodians have shrunk to %d meanwhile, and each would hold the whole key", dataset.ErrWrongCommittee, len(committee.Custodians))
		}
		dealer = dealer.For(committee.Number, committee.SealingKeys())
		noise, err := u.sendNoise(ctx, dealer, len(hashes), result)
		if err != nil {
			return err
		}
		call, err := u.dealCall(dealer, committee.Number, result.ID, slices.Concat(hashes, noise))
		if err != nil {
			return err
		}
		last := request(call)
		if u.id != 0 { // a resumed upload may have begun on other terms
			last = u.withTerms(call)
		}
		last.ID, last.Intent = u.options.ID, u.intent
		if u.options.Caps != (dataset.Caps{}) {
			last.Calls = append(last.Calls, dataset.Cap{Dataset: result.ID, Caps: u.options.Caps}.Call())
		}
		if result.Seal, err = u.wallet.Send(ctx, last); result.Seal != nil {
			result.add(result.Seal)
		}
		if result.Committee = committee; attempt == dealAttempts || !errors.Is(err, dataset.ErrWrongCommittee) {
			return err
		}
	}
}

// sendNoise uploads a private dataset's last chunks, and returns their hashes. They
// are masked for one committee, so they go with each attempt at a deal.
func (u *Upload) sendNoise(ctx context.Context, dealer *threshold.Dealer, first int, result *Result) (hashes [][32]byte, err error) {
	chunks := u.newPipeline(result, func(int) {})
	for data := range slices.Chunk(dealer.Noise(u.binding(result.ID, [32]byte{})), dataset.MaxChunkBytes) {
		if chunks.send(ctx, first+len(hashes), data) != nil {
			break
		}
		hashes = append(hashes, sha256.Sum256(data))
	}
	return hashes, chunks.finish(ctx)
}

func (u *Upload) binding(id uint64, digest [32]byte) threshold.Binding {
	return threshold.Binding{ChainID: u.chainID, Owner: u.wallet.Key().Identity(), Dataset: id, Digest: digest, Budget: u.Description.Privacy.Budget}
}

// dealCall seals as in protocol 1 while there has been only one committee. After
// that the uploaded correction may be another's, so the deal brings its own.
func (u *Upload) dealCall(dealer *threshold.Dealer, committee, id uint64, hashes [][32]byte) (contracts.Call, error) {
	digest, correction := u.digest, dealer.Correction()
	if !u.options.Redeal {
		parts, err := record.NewLayout(u.Description.Profile, u.Description.Rows, u.Description.Schema)
		if err != nil {
			return contracts.Call{}, err
		}
		hashes[parts.CorrectionChunk()] = sha256.Sum256(correction)
		digest = u.Description.Digest(hashes)
	}
	deal, err := dealer.Deal(u.binding(id, digest))
	if committee == 0 {
		return dataset.Seal{Dataset: id, Digest: digest, Deal: deal}.Call(), err
	}
	return dataset.Redeal{Dataset: id, Committee: committee, Digest: digest, Correction: correction, Deal: deal}.Call(), err
}
