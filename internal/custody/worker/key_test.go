package worker_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/worker"
)

func TestKeyFile(t *testing.T) {
	key, path := worker.NewKey(), filepath.Join(t.TempDir(), "key.json")
	file := must(key.Encode())
	check(t, os.WriteFile(path, file, 0o600))
	if loaded := must(worker.LoadKey(path)); loaded != key {
		t.Error("the key came back changed")
	}
	for _, c := range []struct {
		content []byte
		want    string
	}{
		{bytes.Replace(file, []byte(`"version": 1`), []byte(`"version": 2`), 1), "version 2"},
		{file[:len(file)/2], "damaged"},
		{[]byte(`{"version": 1}`), "damaged"},
	} {
		check(t, os.WriteFile(path, c.content, 0o600))
		if _, err := worker.LoadKey(path); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v, want %q", err, c.want)
		}
	}
}

func TestTheLargestReportFitsItsTransactionSize(t *testing.T) {
	report := record.Report{Job: math.MaxUint64, Step: 100, Sealed: make([]byte, dataset.MaxReportBytes)}
	tx := must(worker.NewKey().Transaction(strings.Repeat("c", 50), 1<<40, report))
	if limit := dataset.New().(interface{ ReportTxBytes() int }).ReportTxBytes(); len(tx) > limit {
		t.Errorf("%d bytes, and governance leaves room for %d", len(tx), limit)
	}
}
