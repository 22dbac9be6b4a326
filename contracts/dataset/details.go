package dataset

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strconv"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/input/jobspec"
	"github.com/quintet-chain/quintet/internal/wire"
)

// DescribeCall implements [contracts.Describer]. Arguments in JSON need no help.
func (contract) DescribeCall(method string, args []byte) (details []contracts.Detail) {
	err := record.Decode(args, func(r *wire.Reader) {
		switch method {
		case "upload":
			var a Upload
			a.decode(r)
			details = []contracts.Detail{numberDetail("Dataset id", a.Dataset), numberDetail("Chunk", uint64(a.Chunk)), opaqueDetail("Ciphertext", a.Data)}
		case "seal":
			var a Seal
			a.decode(r)
			details = []contracts.Detail{numberDetail("Dataset id", a.Dataset), hexDetail("Digest", a.Digest), opaqueDetail("Deal", a.Deal)}
		case "redeal":
			var a Redeal
			a.decode(r)
			details = []contracts.Detail{
				numberDetail("Dataset id", a.Dataset), numberDetail("Committee", a.Committee), hexDetail("Digest", a.Digest),
				opaqueDetail("Correction", a.Correction), opaqueDetail("Deal", a.Deal),
			}
		case "open", "request":
			details = describeJobCall(r, method == "open")
		case "offer":
			var a Offer
			a.decode(r)
			details = []contracts.Detail{
				{Label: "Dataset", Text: a.Dataset}, {Label: "Price", Text: fmt.Sprint(a.Terms.Price, " coin")},
				{Label: "Review", Text: strconv.FormatBool(a.Terms.Review)}, {Label: "Description", Text: cmp.Or(a.Terms.About, "none")},
			}
		case "cap":
			var a Cap
			a.decode(r)
			details = []contracts.Detail{
				numberDetail("Dataset id", a.Dataset), capDetail("Most for a job", a.Caps.Job), capDetail("Most for a buyer", a.Caps.Buyer),
			}
		case "accept", "cancel":
			details = []contracts.Detail{jobDetail(r.Uint())}
		case "reject":
			var a Reject
			a.decode(r)
			details = []contracts.Detail{jobDetail(a.Job), {Label: "Reason", Text: cmp.Or(a.Reason, "none")}}
		case "report":
			var a record.Report
			a.Decode(r)
			details = []contracts.Detail{jobDetail(a.Job), numberDetail("Step", uint64(a.Step)), opaqueDetail("Sealed", a.Sealed)}
			if a.Failure != 0 {
				details = append(details, numberDetail("Failure", uint64(a.Failure)))
			}
		}
	})
	if err != nil {
		return nil
	}
	return details
}

// DescribeResult implements [contracts.Describer].
func (contract) DescribeResult(method string, returned []byte) []contracts.Detail {
	switch id, err := ReturnedID(returned); {
	case err != nil:
		return nil
	case method == "create":
		return []contracts.Detail{numberDetail("Dataset id", id)}
	default:
		return []contracts.Detail{jobDetail(id)}
	}
}

// describeJobCall gives columns by index and numbers as they are stored, since a
// call does not carry its dataset's schema.
func describeJobCall(r *wire.Reader, namesBuyer bool) []contracts.Detail {
	details := []contracts.Detail{numberDetail("Dataset id", r.Uint()), hexDetail("Sealing key", r.Array32())}
	var job filtervm.Job
	if job.UnmarshalBinary(r.Bytes()) != nil {
		return nil
	}
	where, err := filtervm.Decompile(job.Filter, nil)
	if err != nil {
		return nil
	}
	if namesBuyer {
		details = append(details, hexDetail("Buyer", r.Array32()))
	}
	operation := job.Op.String()
	if job.Op.HasField() {
		operation += fmt.Sprintf(" of field[%d]", job.Field)
	}
	if len(job.Weights) > 0 {
		operation += fmt.Sprint(" with weights ", job.Weights)
	}
	details = append(details, contracts.Detail{Label: "Operation", Text: operation}, contracts.Detail{Label: "Where", Text: cmp.Or(where, "every row")})
	for _, setting := range jobspec.Describe(job, nil) {
		details = append(details, contracts.Detail{Label: setting.Label, Text: setting.Text})
	}
	return details
}

func numberDetail(label string, n uint64) contracts.Detail {
	return contracts.Detail{Label: label, Text: strconv.FormatUint(n, 10)}
}

func capDetail(label string, most uint64) contracts.Detail {
	if most == 0 {
		return contracts.Detail{Label: label, Text: "no cap"}
	}
	return contracts.Detail{Label: label, Text: jobspec.Rho(most)}
}

func jobDetail(id uint64) contracts.Detail {
	return contracts.Detail{Label: "Job", Text: strconv.FormatUint(id, 10), Kind: contracts.DetailJob}
}

func hexDetail(label string, data [32]byte) contracts.Detail {
	return contracts.Detail{Label: label, Text: hex.EncodeToString(data[:])}
}

// opaqueDetail stands for encrypted bytes, which would tell a reader nothing.
func opaqueDetail(label string, data []byte) contracts.Detail {
	return contracts.Detail{Label: label, Text: fmt.Sprintf("%d bytes with SHA-256 %x", len(data), sha256.Sum256(data))}
}
