package devchain_test

import (
	"testing"

	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/internal/testkit/cputime"
)

func BenchmarkStart(b *testing.B) {
	defer cputime.Report(b)()
	for b.Loop() {
		check(b, must(devchain.Start(devchain.Config{})).Close())
	}
}

func BenchmarkRevert(b *testing.B) {
	chain := start(b, devchain.Config{})
	alice := chain.Wallet("alice")
	for range 20 {
		must(alice.Send(b.Context(), payDave(1)))
	}
	snapshot := must(chain.Snapshot())
	defer cputime.Report(b)()
	for b.Loop() {
		check(b, chain.Mine(1))
		check(b, chain.Revert(snapshot))
	}
}
