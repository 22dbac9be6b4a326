package e2e

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/node"
)

// TestFourValidatorsLoseNothing is also the soak, with QUINTET_KILLS set. Only
// then does it publish a dataset under protocol 1.
func TestFourValidatorsLoseNothing(t *testing.T) {
	t.Parallel()
	s, backup := newSoak(t), t.TempDir()
	var parts []part
	if s.long {
		parts = []part{{"kills in an upload of protocol 1", func(t *testing.T) { s.testKillsInUpload(t, s.load.Publish) }}}
	}
	runParts(t, append(parts,
		part{"random kills up to and around the upgrade", func(t *testing.T) { s.testUpgrade(t, backup) }},
		part{"validators down, and one back from a backup", func(t *testing.T) { s.testValidatorsDown(t, backup) }},
		part{"kills in mid-upload", func(t *testing.T) { s.testKillsInUpload(t, s.load.PublishPrivate) }},
		part{"kills in mid-job", s.testKillsInJob},
		part{"random kills on protocol 2", s.testRandomKills},
		part{"all agree", func(t *testing.T) { s.verify(t, 0, s.nodes...) }},
		part{"the books balance", s.testBooks},
		part{"metrics", s.testMetrics},
	)...)
}

// bounce kills nodes, which must be running, and starts them again.
func (c *cluster) bounce(t *testing.T, victims ...int) {
	t.Helper()
	for _, i := range victims {
		if m := c.nodes[i]; m.hasExited() {
			t.Fatalf("%s stopped by itself: %v", m.home, m.err)
		}
		must(t, c.nodes[i].Process.Kill())
	}
	for _, i := range victims {
		<-c.nodes[i].exited
		c.nodes[i].start(t)
	}
}

func (c *cluster) testKillsInUpload(t *testing.T, publish stage) {
	chunk := newGate(t) // keeps the upload from finishing first
	c.load.OnChunk = chunk.wait
	upload := c.begin(t, publish)
	eventually(t, "a chunk is committed", func() bool { return upload.finished(t) || chunk.reached.Load() })
	c.bounce(t, 0, 1+int(c.seed%3))
	chunk.open()
	upload.wait(t)
}

// With two custodians at rest a job cannot end, so the kill is sure to be in it.
func (c *cluster) testKillsInJob(t *testing.T) {
	c.do(t, c.load.Request, c.load.Settle)
	key := node.CustodianKeyFile(c.nodes[2].home)
	must(t, os.Rename(key, key+".away"))
	c.bounce(t, 2)
	c.nodes[2].height(t)
	c.nodes[3].kill()
	c.do(t, c.load.Trade)
	id := c.load.Record.Sales[0].ID
	eventually(t, "a custodian has reported", func() bool {
		job, err := c.nodes[0].client.Job(t.Context(), id)
		must(t, err)
		return job.State == dataset.Running && len(job.Reported(0)) > 0
	})
	if queued := c.nodes[0].metric(t, "queued_jobs"); queued != 1 {
		t.Errorf("the metrics show %v queued jobs", queued)
	}
	must(t, os.Rename(key+".away", key))
	c.bounce(t, 0, 1, 2)
	c.nodes[3].start(t)
	c.do(t, c.load.Settle)
}

// stallWatch spans several blocks of a chain that runs.
const stallWatch = 4 * time.Second

// expectStall lets one block through, whose votes may have been cast already.
func (c *cluster) expectStall(t *testing.T) (pending *background) {
	t.Helper()
	before := c.nodes[0].height(t)
	pending = c.begin(t, func(ctx context.Context, to *client.Client) error {
		return errors.Join(c.load.Next(ctx, to), c.load.Next(ctx, to), c.load.Next(ctx, to))
	})
	time.Sleep(stallWatch)
	if after := c.nodes[0].height(t); after > before+1 || pending.finished(t) {
		t.Fatalf("half of the validators took the chain from block %d to %d", before, after)
	}
	return pending
}

// restore puts back a copy of data/, but for the record of what was signed.
func (m *machine) restore(t *testing.T, backup string) {
	const signed = "priv_validator_state.json"
	data := filepath.Join(m.home, "data")
	must(t, errors.Join(os.WriteFile(filepath.Join(backup, signed), readFile(t, data, signed), 0o600), os.RemoveAll(data)))
	must(t, os.CopyFS(data, os.DirFS(backup)))
}

func (c *cluster) testValidatorsDown(t *testing.T, backup string) {
	c.nodes[3].kill()
	first := c.nodes[0].height(t)
	c.do(t, c.load.Next)
	c.nodes[0].reach(t, first+5) // its turn to propose has passed
	c.nodes[2].kill()
	pending := c.expectStall(t)
	before := c.nodes[0].height(t)
	c.nodes[3].start(t)
	c.nodes[0].reach(t, before+2)
	c.nodes[2].restore(t, backup)
	c.nodes[2].start(t)
	pending.wait(t)
}

func (c *cluster) testMetrics(t *testing.T) {
	m := c.nodes[0]
	names := []string{"transactions_total", "gas_used_total", "verified_total", "verify_seconds_total", "height"}
	c.do(t, c.load.Settle)
	m.reach(t, c.load.Record.Height+1)
	before := map[string]float64{}
	for _, name := range names {
		before[name] = m.metric(t, name)
	}
	c.do(t, c.load.Step)
	tx := c.load.Record.Awaited[0]
	m.reach(t, tx.Height+1)
	exact := map[string]float64{"transactions_total": 1, "gas_used_total": float64(tx.GasUsed)}
	for _, name := range names {
		if grew := m.metric(t, name) - before[name]; grew <= 0 || exact[name] != 0 && grew != exact[name] {
			t.Errorf("%s grew by %v with %+v", name, grew, tx)
		}
	}
	eventually(t, "it shows three peers", func() bool { return m.metric(t, "peers") == 3 })
}

func TestEachHomeHoldsOnlyItsOwnSecrets(t *testing.T) {
	c := newClusterOn(t, []string{"192.0.2.1", "192.0.2.2:7000", "c.example", "d.example"})
	secretFiles := []string{"config/custodian_key.json", "config/node_key.json", "config/priv_validator_key.json"}
	wantFiles := append([]string{"config/genesis.json", "config/node.json", "data/priv_validator_state.json"}, secretFiles...)
	slices.Sort(wantFiles)
	contents := make([][]byte, len(c.nodes))
	for i, m := range c.nodes {
		var files []string
		must(t, fs.WalkDir(os.DirFS(m.home), ".", func(path string, entry fs.DirEntry, err error) error {
			must(t, err)
			info, err := entry.Info()
			if must(t, err); info.Mode().Perm()&0o077 != 0 {
				t.Errorf("%s has mode %v", path, info.Mode())
			}
			if !entry.IsDir() {
				files, contents[i] = append(files, path), append(contents[i], readFile(t, m.home, path)...)
			}
			return nil
		}))
		if !slices.Equal(files, wantFiles) || !strings.HasPrefix(m.config.RPC, "127.0.0.1:") || m.config.Metrics != "" || len(m.config.Peers) != 3 {
			t.Errorf("%s has %v and %+v", m.home, files, m.config)
		}
	}
	for i, m := range c.nodes {
		for _, file := range secretFiles {
			// The last long string of each file is secret.
			fields := slices.DeleteFunc(bytes.Split(readFile(t, m.home, file), []byte(`"`)), func(field []byte) bool { return len(field) < 43 })
			for j, content := range contents {
				if bytes.Contains(content, fields[len(fields)-1]) != (i == j) {
					t.Errorf("home %d has the secret of %s of home %d", j, file, i)
				}
			}
		}
	}
}

func readFile(t testing.TB, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return data
}
