package dataset

import (
	"encoding/json"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/wire"
)

// The calls made here have no caller yet; a wallet fills it in. Those that rely
// on a schema or a key name their dataset by id, since a name can be reused.

func call(method string, args []byte) contracts.Call {
	return contracts.Call{Contract: Name, Method: method, Args: args}
}

func jsonCall[T Description | Delete | Attach | Detach](method string, args T) contracts.Call {
	data, _ := json.Marshal(args) // these types always encode
	return call(method, data)
}

// Call creates the dataset, and returns its id to [ReturnedID].
func (d Description) Call() contracts.Call { return jsonCall("create", d) }

// Delete removes the caller's dataset and cancels its open jobs.
type Delete struct {
	Dataset string `json:"dataset"`
}

// Call returns the contract call.
func (a Delete) Call() contracts.Call { return jsonCall("delete", a) }

// Attach lets one of the caller's policy sets decide on [Request] calls.
type Attach struct {
	Dataset string `json:"dataset"`
	Policy  string `json:"policy"`
}

// Call returns the contract call.
func (a Attach) Call() contracts.Call { return jsonCall("attach", a) }

// Detach undoes [Attach].
type Detach struct {
	Dataset string `json:"dataset"`
}

// Call returns the contract call.
func (a Detach) Call() contracts.Call { return jsonCall("detach", a) }

// Upload stores one chunk of the caller's dataset. Chunks may come in any order,
// and until the dataset is sealed a later one replaces an earlier.
type Upload struct {
	Dataset uint64
	Chunk   int // numbered through all the parts of the [Layout]
	Data    []byte
}

// Call returns the contract call.
func (a Upload) Call() contracts.Call {
	return call("upload", append(record.New(a.Dataset, uint64(a.Chunk)), a.Data...))
}

func (a *Upload) decode(r *wire.Reader) { *a = Upload{r.Uint(), record.ReadIndex(r), r.Rest()} }

// Seal completes the caller's dataset with the deal of its key.
type Seal struct {
	Dataset uint64
	Digest  [32]byte // from [Description.Digest]
	Deal    []byte
}

// Call returns the contract call.
func (a Seal) Call() contracts.Call {
	w := record.New(a.Dataset)
	w.Fixed(a.Digest[:])
	w.Fixed(a.Deal)
	return call("seal", w)
}

func (a *Seal) decode(r *wire.Reader) { *a = Seal{r.Uint(), r.Array32(), r.Rest()} }

// Redeal deals the key of the caller's dataset to the newest committee, and
// cancels its open jobs. It also completes an upload, in place of [Seal].
type Redeal struct {
	Dataset   uint64
	Committee uint64 // the newest one's number
	// Digest is that of the first deal; for an upload it covers Correction.
	Digest     [32]byte
	Correction []byte // replaces the chunk that holds the deal's public part
	Deal       []byte
}

// Call returns the contract call.
func (a Redeal) Call() contracts.Call {
	w := record.New(a.Dataset, a.Committee)
	w.Fixed(a.Digest[:])
	w.Bytes(a.Correction)
	w.Fixed(a.Deal)
	return call("redeal", w)
}

func (a *Redeal) decode(r *wire.Reader) {
	*a = Redeal{r.Uint(), r.Uint(), r.Array32(), r.Bytes(), r.Rest()}
}

// Request opens a job for the caller, if the dataset's policy allows it. If the
// [Terms] ask for review, no policy is needed and the job is [Pending]. The call's
// Funds must cover the price; what is over comes back.
type Request struct {
	Dataset    uint64
	SealingKey [32]byte // the buyer's X25519 key, to which the answer is sealed
	Job        filtervm.Job
}

// Call returns the contract call, which returns the job's id to [ReturnedID].
func (a Request) Call() (contracts.Call, error) { return a.call("request", nil) }

func (a Request) call(method string, buyer []byte) (contracts.Call, error) {
	spec, err := a.Job.MarshalBinary()
	w := record.New(a.Dataset)
	w.Fixed(a.SealingKey[:])
	w.Bytes(spec)
	w.Fixed(buyer)
	return call(method, w), err
}

// Open opens a job for a buyer on the caller's dataset, whatever its policy and price.
type Open struct {
	Dataset    uint64
	Buyer      contracts.Key
	SealingKey [32]byte
	Job        filtervm.Job
}

// Call returns the contract call, which returns the job's id to [ReturnedID].
func (a Open) Call() (contracts.Call, error) {
	return Request{a.Dataset, a.SealingKey, a.Job}.call("open", a.Buyer[:])
}
