package testnet

import (
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/internal/node"
)

func TestTestnetsShareNoPortEvenWhileTheirValidatorsAreDown(t *testing.T) {
	taken := map[int]bool{}
	for range 40 {
		base, web, err := choosePorts(0, node.MaxValidators)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = web.Close() })
		for port := base; port < base+portSpan; port++ {
			if taken[port] {
				t.Fatalf("port %d was given twice", port)
			}
			taken[port] = true
		}
		if _, _, err := choosePorts(base, 1); err == nil || !strings.Contains(err.Error(), "--base-port") {
			t.Fatalf("asking for %d again gave %v", base, err)
		}
	}
}
