package worker_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// history returns the arguments of every call of a method so far, after their
// version byte, as anyone can read them from the blocks.
func (n *network) history(t *testing.T, method string) (calls []*wire.Reader) {
	for height := range must(n.client.Status(t.Context())).Height {
		for _, receipt := range must(n.client.Block(t.Context(), height+1)).Receipts {
			result, _, err := zkvm.Run(must(zkvm.ParseTx(receipt.Tx)), zkvm.Options{ChainID: n.ChainID})
			check(t, err)
			for _, entry := range result.Log {
				if data, ok := entry.(*zkvm.Data); ok {
					text, _ := data.Item.(zkvm.String)
					if call, err := contracts.DecodeCall(text); err == nil && call.Method == method {
						calls = append(calls, wire.NewReader(call.Args[1:]))
					}
				}
			}
		}
	}
	return calls
}

// testObserver looks for anything in the reports that depends on a count. Equal
// shares in the clear, or under a repeated key, would show as repeated bytes:
// each piece has three holders, and two of the jobs open the same samples.
func (n *network) testObserver(t *testing.T) {
	seen, sizes := map[[8]byte]bool{}, map[[2]uint64]int{}
	for _, report := range n.history(t, "report") {
		job, step, _, sealed := report.Uint(), report.Uint(), report.Byte(), report.Rest()
		sizes[[2]uint64{job, step}] = len(sealed)
		for i := 0; i+8 <= len(sealed); i++ {
			window := [8]byte(sealed[i:])
			if seen[window] || binary.LittleEndian.Uint64(window[:]) <= 1<<20 {
				t.Fatalf("step %d of job %d holds %x, which is repeated or a small number", step, job, window)
			}
			seen[window] = true
		}
	}
	// Jobs 3 and 4 count different rows; 1 and 6 are sums, one of them suppressed.
	for _, pair := range [][2][2]uint64{{{3, 0}, {4, 0}}, {{3, 1}, {4, 1}}, {{1, 0}, {6, 0}}, {{1, 2}, {5, 3}}} {
		if a, b := sizes[pair[0]], sizes[pair[1]]; a != b || a == 0 {
			t.Errorf("the reports %v have %d and %d bytes", pair, a, b)
		}
	}
}

// publishChunks publishes any content as carol, with the deal that she makes.
func (n *network) publishChunks(t *testing.T, d dataset.Description, chunks [][]byte, deal func(threshold.Binding) []byte) uint64 {
	id := must(dataset.ReturnedID(send(t, n.carol, d.Call()).Returns[0]))
	var hashes [][32]byte
	check(t, n.carol.SendAll(within(t), func(yield func(wallet.Request, error) bool) {
		for chunk, data := range chunks {
			hashes = append(hashes, sha256.Sum256(data))
			if !yield(wallet.Request{Calls: []contracts.Call{dataset.Upload{Dataset: id, Chunk: chunk, Data: data}.Call()}}, nil) {
				return
			}
		}
	}, nil))
	binding := threshold.Binding{ChainID: n.ChainID, Owner: n.carol.Key().Identity(), Dataset: id, Digest: d.Digest(hashes)}
	send(t, n.carol, dataset.Seal{Dataset: id, Digest: binding.Digest, Deal: deal(binding)}.Call())
	return id
}

func (n *network) expectExpiry(t *testing.T, id uint64, q question, failure record.Failure) {
	t.Helper()
	job := n.await(t, n.open(t, n.carol, id, q)[0], ended)
	if job.State != dataset.Expired || !strings.Contains(job.Reason, failure.String()) || len(job.Reported(0)) > 0 {
		t.Errorf("the job is %s (%s), with shares from %v", job.State, job.Reason, job.Reported(0))
	}
}

func (n *network) testCopy(t *testing.T) {
	original := must(n.client.Dataset(t.Context(), "people"))
	chunks := make([][]byte, must(original.Layout()).Chunks())
	for _, upload := range n.history(t, "upload") {
		_, chunk := upload.Uint(), upload.Uint()
		chunks[chunk] = upload.Rest()
	}
	deal, _, err := record.Deal(n.client.DatasetReader(t.Context()), people)
	check(t, err)
	copied := original.Description
	copied.Name = "copy"
	id := n.publishChunks(t, copied, chunks, func(threshold.Binding) []byte { return deal })
	count := ofMembers(filtervm.Count)
	n.expectExpiry(t, id, count, record.BadDeal)
	send(t, n.carol, dataset.Delete{Dataset: "copy"}.Call())
	n.expectAnswers(t, n.open(t, n.alice, people, count), count)
}

// testMalformed spoils a ciphertext, and in a long run each other part as well.
func (n *network) testMalformed(t *testing.T) {
	failures := []record.Failure{record.BadContent, record.BadDeal, record.BadContent}
	dealer := threshold.NewDealer(fhe.Standard, [32]byte{1}, must(n.client.DatasetReader(t.Context()).Params()).SealingKeys())
	for spoiled, failure := range failures {
		if spoiled < 2 && os.Getenv("QUINTET_LONG") == "" {
			continue
		}
		parts := [][]byte{dealer.Key.EvaluationKey(), dealer.Correction(), dealer.Key.Encrypt(members, 0, 0, 0)}
		copy(parts[spoiled][1000:], bytes.Repeat([]byte{0xff}, 100))
		var chunks [][]byte
		for _, part := range parts {
			chunks = slices.AppendSeq(chunks, slices.Chunk(part, dataset.MaxChunkBytes))
		}
		d := dataset.Description{Name: fmt.Sprint("spoiled", spoiled), Schema: schema[1:], Rows: rows, Profile: fhe.Standard.Name}
		id := n.publishChunks(t, d, chunks, func(binding threshold.Binding) []byte { return must(dealer.Deal(binding)) })
		n.expectExpiry(t, id, question{job: filtervm.Job{Op: filtervm.Sum}}, failure)
	}
}

// testDisks searches every file of every node for the first ages, as text, as
// bytes and as words.
func (n *network) testDisks(t *testing.T) {
	check(t, n.Stop())
	var narrow, wide []byte
	for _, age := range ages[:12] {
		narrow, wide = append(narrow, byte(age)), binary.LittleEndian.AppendUint64(wide, age)
	}
	patterns, searched := [][]byte{narrow, wide, []byte(strings.Trim(fmt.Sprint(ages[:12]), "[]"))}, 0
	check(t, filepath.WalkDir(n.Home, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(path)
		if searched += len(data); slices.ContainsFunc(patterns, func(pattern []byte) bool { return bytes.Contains(data, pattern) }) {
			return errors.New(path + " holds rows in the clear")
		}
		return err
	}))
	if searched < 4*fhe.Standard.EvaluationKeySize() {
		t.Errorf("only %d bytes were searched", searched)
	}
}
